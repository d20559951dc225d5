"""Results go out: which format, where to, and with which diagnostics."""

import shutil
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .. import __version__, _progress
from . import encoders
from .files import STANDARD_OUTPUT, send
from .messages import say
from .options import Output

TERMINAL_ROWS = 20
WIDEST_LABEL = 32
DIAGNOSTICS = ("model", "method", "ess", "r_hat", "reliable", "seed")


# Chooses the rows of a long table that a terminal shows, and says which they are.
Excerpt = Callable[[pd.DataFrame], tuple[pd.DataFrame, str]]


def first_rows(table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    if "component" not in table:
        return table.head(TERMINAL_ROWS), ""
    each = TERMINAL_ROWS // min(table["component"].nunique(), 4)
    return table.groupby("component").head(each).head(TERMINAL_ROWS), ", by component"


def spaced_rows(table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    return table.iloc[np.linspace(0, len(table) - 1, TERMINAL_ROWS).round().astype(int)], ""


def least_certain_rows(table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    certainty = np.abs(table["probability"].to_numpy() - 0.5)
    rows = np.argsort(certainty, kind="stable")[:TERMINAL_ROWS]
    return table.iloc[rows], ", the least certain"


def show_table(
    table: pd.DataFrame,
    output: Output,
    about: Mapping[Any, Any] = {},
    excerpt: Excerpt = first_rows,
) -> None:
    """Write `table`. `about` is the `attrs` of the result that it came from."""
    facts = {name: fact for name, fact in diagnostics(about).items() if name not in table}
    announce(table, output, about)
    if output.kind != "table":
        send(_for_programs(table.assign(**facts), output.kind), output.path)
    elif output.is_terminal:
        send(_for_terminal(table, facts, excerpt), output.path)
    else:
        send(_for_reading(table, facts), output.path)


def announce(table: pd.DataFrame, output: Output, about: Mapping[Any, Any]) -> None:
    if "reason" in about:
        say("model", about["reason"])
    if "variant" in about:
        say("variant", about["variant"])
    if len(table) > encoders.ROWS_AT_ONCE and output.path != STANDARD_OUTPUT:
        _progress.report(f"Writing {output.path}")


def show_record(record: dict[str, Any], output: Output) -> None:
    if output.kind == "table":
        send(encoders.listing(record, 200 if output.is_terminal else None), output.path)
    elif output.kind == "json":
        send(encoders.json_record(record), output.path)
    else:
        send(_for_programs(encoders.as_row(record), output.kind), output.path)


def provenance(given: Mapping[str, Any], inputs: Mapping[str, str]) -> dict[str, Any]:
    """With the seed, all that it takes to make a result again. Options go by their flags."""
    no_effect = ("files", "path", "format", "threads", "seed")
    options = {
        f"--{name.replace('_', '-')}": value
        for name, value in given.items()
        if name not in no_effect
        and value is not None
        and value is not False
        and value not in ([], ())
    }
    if given.get("header") is False:
        options["--no-header"] = True
    files = [{"file": name, "sha256": checksum} for name, checksum in inputs.items()]
    return {"version": __version__, "inputs": files, "options": dict(sorted(options.items()))}


def diagnostics(about: Mapping[Any, Any]) -> dict[str, Any]:
    """What a reader needs to judge a result. One that is exact needs only its model."""
    exact = about.get("method") == "exact" and about.get("reliable", True)
    names = ("model", "seed") if exact else DIAGNOSTICS
    return {name: about[name] for name in names if about.get(name) is not None}


def _for_programs(table: pd.DataFrame, kind: str) -> Iterator[bytes]:
    if kind == "json":
        return encoders.json_rows(table)
    if kind == "xlsx":
        return encoders.workbook(table)
    return encoders.delimited(table, "\t" if kind == "tsv" else ",")


def _for_reading(table: pd.DataFrame, facts: dict[str, Any]) -> Iterator[bytes]:
    yield from encoders.aligned(table)
    yield _footer(facts).encode()


def _for_terminal(table: pd.DataFrame, facts: dict[str, Any], excerpt: Excerpt) -> Iterator[bytes]:
    shown, which = excerpt(table) if len(table) > TERMINAL_ROWS else (table, "")
    width = shutil.get_terminal_size().columns
    text = b"".join(encoders.aligned(shown, WIDEST_LABEL))
    if "standard_error" in table and max(map(len, text.decode().splitlines())) > width:
        text = b"".join(encoders.aligned(shown.drop(columns="standard_error"), WIDEST_LABEL))
        facts = facts | {"largest standard_error": float(table["standard_error"].max())}
    yield text
    if len(shown) < len(table):
        yield f"({len(shown)} of {len(table):,} rows{which}; -o FILE or a pipe gets all)\n".encode()
    yield _footer(facts, width).encode()


def _footer(facts: dict[str, Any], width: int = 100) -> str:
    lines: list[str] = []
    for pair in (f"{name}: {encoders.readable(fact)}" for name, fact in facts.items()):
        if lines and len(joined := f"{lines[-1]}, {pair}") <= width:
            lines[-1] = joined
        else:
            lines.append(pair)
    return "".join(f"{line}\n" for line in ["", *lines]) if lines else ""
