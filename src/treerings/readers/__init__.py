"""Files in, graphs out. A format's module, and its library, are imported only when it is met."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import Any

import pandas as pd
import pyarrow as pa

from .._errors import InputError, InputWarning, warn, whole_number
from ..graphs.date_text import check_date_format
from ..graphs.dates import Dates, resolve_dates
from ..graphs.graph import Graph, Network, Tree, build
from .cells import Table
from .detect import binary_format, text_format
from .reading import TEXT, Column, Options, Reading, option
from .source import Source, load, name_of, to_utf8

# The module and function for each format. Those of tables give a Table, the others a Reading.
_READERS = {
    "newick": ("newick", "read_newick"),
    "nexus": ("nexus", "read_nexus"),
    "json": ("json_kinds", "read_json"),
    "pajek": ("pajek", "read_pajek"),
    "table": ("delimited", "read_delimited"),
    "xlsx": ("sheets", "read_xlsx"),
    "parquet": ("sheets", "read_parquet"),
    "graphml": ("libraries", "read_graphml"),
    "gml": ("libraries", "read_gml"),
    "matrix-market": ("libraries", "read_matrix_market"),
    "cascade": ("cascade", "read_cascade"),
}
_ALIASES = {"csv": "table", "tsv": "table", "auspice": "json", "twitter": "json"}
_ALIASES |= {"jsonl": "json", "mtx": "matrix-market"}
_TABLES = ("table", "xlsx", "parquet")
FORMATS = tuple(_READERS)


def read(
    source: Source,
    *,
    dates: Any = None,
    format: str | None = None,
    tree: int | None = None,
    parent_column: Column | None = None,
    child_column: Column | None = None,
    date_column: Column | Sequence[Column] | None = None,
    date_format: str | None = None,
    header: bool | None = None,
    sheet: Column | None = None,
    encoding: str | None = None,
) -> Tree | Network:
    """Read a `Tree`, or a `Network` if the file has cycles or several components.

    Labels are text. Whatever was merged, left out or assumed is warned of with `InputWarning` and
    kept in `notices`. A file that cannot be read raises `InputError`.

    Args:
        source: A path, "-" for standard input, or a file object. It may be compressed.
        dates: A second file (a table or augur's node data), or a mapping from label to date.
            These replace the dates in `source`.
        format: "newick", "nexus", "json", "pajek", "table", "xlsx", "parquet", "graphml", "gml",
            "matrix-market" or "cascade". By default it is told from the content.
        tree: Which of several trees to take, from 1.
        parent_column, child_column: The two columns of ids, by name or by number from 1.
        date_column: The column of dates, or a pair of columns for the earliest and the latest.
            With a second file it is a column of that file.
        date_format: "day-first", "month-first", "number" or a pattern such as "%d.%m.%y".
        header: Whether a table's first row names its columns.
        sheet: The sheet of a workbook, by name or by number from 1.
        encoding: The encoding of a text file that has no byte-order mark.
    """
    check_date_format(date_format)
    options = Options(
        tree=None if tree is None else whole_number("tree", tree, 1),
        parent_column=parent_column,
        child_column=child_column,
        date_column=date_column,
        date_format=date_format,
        header=header,
        sheet=sheet,
        encoding=encoding,
    )
    with _naming(source) as name:
        own = options if dates is None else replace(options, date_column=None, use_dates=False)
        reading = _read_graph(source, format, own)
    labels, found = reading.index(), _signed(reading.dates, name)
    if isinstance(dates, str | os.PathLike) or hasattr(dates, "read"):
        second = replace(options, header=None, sheet=None)
        found = _read_dates(dates, reading.labels, second)
    elif dates is not None:
        found = resolve_dates(dates, labels)
    return build(
        reading.edges,
        labels,
        roots=reading.roots(),
        dates=found,
        directed=reading.directed,
        notices=options.notices,
    )


def read_dates(source: Source, graph: Graph, **keywords: Any) -> pd.Series:
    """The dates in a table or in augur's node data, by label of `graph`. Keywords as for `read`."""
    options = Options(**keywords)
    check_date_format(options.date_format)
    dates = _read_dates(source, pa.array(graph.labels.astype(str).tolist(), TEXT), options)
    for notice in options.notices:
        warn(notice, InputWarning)
    return dates.to_series(graph.labels)


@contextmanager
def _naming(source: Source) -> Iterator[str]:
    name = name_of(source)
    try:
        yield name
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: is too large for the memory of this computer") from None


def _signed(dates: Dates | None, name: str) -> Dates | None:
    return replace(dates, problem=f"{name}: {dates.problem}") if dates and dates.problem else dates


def _open(source: Source, format: str | None, options: Options) -> tuple[bytes, str]:
    if format is not None:
        format = _ALIASES.get(str(format).lower(), str(format).lower())
        if format not in _READERS:
            raise InputError(f"{option('format')} is one of {', '.join(FORMATS)}, not {format!r}")
    data = load(source)
    binary = binary_format(data)
    if format in ("xlsx", "parquet") or (binary and format in (None, "table")):
        return data, binary or str(format)
    data = to_utf8(data, options)
    return data, format or text_format(data)


def _parse(data: bytes, format: str, options: Options) -> Any:
    module, function = _READERS[format]
    return getattr(import_module(f".{module}", __name__), function)(data, options)


def _read_graph(source: Source, format: str | None, options: Options) -> Reading:
    data, format = _open(source, format, options)
    _refuse_unused(format, options)
    reading = _parse(data, format, options)
    del data
    if isinstance(reading, Table):
        from .table import read_table

        reading = read_table(reading, options)
    if not len(reading.labels):
        raise InputError("holds no nodes")
    return reading


def _refuse_unused(format: str, options: Options) -> None:
    """An option that would do nothing points to a misunderstanding."""
    formats = {
        "parent_column": (*_TABLES, "json"),
        "child_column": (*_TABLES, "json"),
        "date_column": (*_TABLES, "json", "graphml", "gml"),
        "sheet": ("xlsx",),
    }
    if options.tree != 1:
        formats["tree"] = ("newick", "nexus", "json", "pajek", "graphml")
    for name, fitting in formats.items():
        if getattr(options, name) is not None and format not in fitting:
            raise InputError(f"{option(name)} does not apply to its format, which is {format}")


def _read_dates(source: Source, labels: pa.Array, options: Options) -> Dates:
    from .date_files import dates_for, json_dates
    from .json_text import parse_json

    own = replace(options, notices=[])
    with _naming(source) as name:
        data, format = _open(source, None, own)
        if format not in (*_TABLES, "json"):
            raise InputError(f"dates come from a table or from JSON, not from {format}")
        table = json_dates(parse_json(data)) if format == "json" else _parse(data, format, own)
        dates = dates_for(table, labels, own)
    options.notices.extend(f"{name}: {notice}" for notice in own.notices)
    return _signed(dates, name) or dates
