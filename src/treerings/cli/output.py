"""Results go out: which format, where to, and with which diagnostics."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from . import encoders
from .files import send
from .options import Output

TERMINAL_ROWS = 20
DIAGNOSTICS = ("model", "method", "ess", "r_hat", "reliable", "seed")


def show_table(table: pd.DataFrame, output: Output, about: Mapping[Any, Any] = {}) -> None:
    """Write `table`. `about` is the `attrs` of the result that it came from."""
    facts = {name: fact for name, fact in diagnostics(about).items() if name not in table}
    if output.kind == "table":
        send(_for_reading(table, facts, short=output.is_terminal), output.path)
    else:
        send(_for_programs(table.assign(**facts), output.kind), output.path)


def show_record(record: dict[str, Any], output: Output) -> None:
    if output.kind == "table":
        send(encoders.listing(record), output.path)
    elif output.kind == "json":
        send(encoders.json_record(record), output.path)
    else:
        send(_for_programs(encoders.as_row(record), output.kind), output.path)


def diagnostics(about: Mapping[Any, Any]) -> dict[str, Any]:
    """What a reader needs to judge a result. One that is exact needs only its model."""
    exact = about.get("method") == "exact" and about.get("reliable", True)
    names = ("model",) if exact else DIAGNOSTICS
    return {name: about[name] for name in names if about.get(name) is not None}


def _for_programs(table: pd.DataFrame, kind: str) -> Iterator[bytes]:
    if kind == "json":
        return encoders.json_rows(table)
    if kind == "xlsx":
        return encoders.workbook(table)
    return encoders.delimited(table, "\t" if kind == "tsv" else ",")


def _for_reading(table: pd.DataFrame, facts: dict[str, Any], short: bool) -> Iterator[bytes]:
    shown = _first_rows(table) if short else table
    yield from encoders.aligned(shown, widest_label=32 if short else None)
    if len(shown) < len(table):
        yield f"({len(shown)} of {len(table):,} rows; -o FILE or a pipe gets them all)\n".encode()
    if facts:
        pairs = (f"{name}: {encoders.readable(fact)}" for name, fact in facts.items())
        yield f"\n{', '.join(pairs)}\n".encode()


def _first_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Leave room for the start of each of the first few components."""
    if "component" in table and len(table) > TERMINAL_ROWS:
        shares = min(table["component"].nunique(), 4)
        table = table.groupby("component").head(TERMINAL_ROWS // shares)
    return table.head(TERMINAL_ROWS)
