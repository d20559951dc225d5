"""A table as columns of trimmed text, wherever it came from."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from itertools import zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError, name_some
from . import column_names
from .reading import TEXT, Column, Options, counted

MISSING = ["", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "None", "\\N"]
SAMPLE_ROWS = 200


@dataclass
class Table:
    """A missing cell is null. `place` names a row for a message.

    With `headed` None it is not yet known whether the first row is a header.
    """

    columns: list[pa.ChunkedArray]
    place: Callable[[int], str]
    names: list[str]
    headed: bool | None

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def first_row(self) -> list[str]:
        return [column[0].as_py() or "" for column in self.columns]

    def settle_header(self, headed: bool) -> None:
        if headed:
            place, self.names = self.place, self.first_row()
            self.columns = [column[1:] for column in self.columns]
            self.place = lambda row: place(row + 1)
        self.headed = headed

    def title(self, column: int) -> str:
        return repr(self.names[column]) if self.names[column] else str(column + 1)

    def listing(self) -> str:
        if not self.headed:
            return f"it has {counted(len(self.columns), 'column')} and no header"
        return f"its columns are {name_some(self.names, len(self.names), 12)}"

    def find(self, wanted: Column) -> int:
        """A column by its name, or by its number from 1."""
        plain = [" ".join(column_names.words(name)) for name in self.names]
        if isinstance(wanted, str):
            if wanted in self.names:
                return self.names.index(wanted)
            if (name := " ".join(column_names.words(wanted))) and name in plain:
                return plain.index(name)
        if re.fullmatch("[0-9]{1,9}", str(wanted)) and 1 <= int(wanted) <= len(plain):
            return int(wanted) - 1
        raise InputError(f"there is no column {wanted!r}; {self.listing()}")


def make_table(
    columns: list[pa.ChunkedArray], place: Callable[[int], str], headed: bool | None
) -> Table:
    """A table of which the first row may be a header."""
    table = Table(columns, place, [""] * len(columns), None)
    if headed is not None:
        table.settle_header(headed)
    return table


def from_rows(rows: Sequence[Sequence[str]]) -> list[pa.ChunkedArray]:
    return [tidy(pa.array(cells, TEXT)) for cells in zip_longest(*rows)]


def from_records(records: Sequence[dict[str, Any]], noun: str = "record") -> Table:
    names = list(dict.fromkeys(name for record in records for name in record))[:1000]
    cells = ([as_text(record.get(name)) for record in records] for name in names)
    columns = [tidy(pa.array(column, TEXT)) for column in cells]
    return Table(columns, lambda row: f"{noun} {row + 1:,}", names, True)


def tidy(column: pa.Array | pa.ChunkedArray) -> pa.ChunkedArray:
    trimmed = pc.utf8_trim(column, " \t\r\n\xa0\u200b\u202f\u3000\ufeff")
    missing = pc.is_in(trimmed, pa.array(MISSING, TEXT))
    cleaned = pc.if_else(missing, pa.scalar(None, TEXT), trimmed)
    return cleaned if isinstance(cleaned, pa.ChunkedArray) else pa.chunked_array([cleaned])


def as_text(value: Any) -> str:
    """A typed cell as text. A float too large to be a whole number keeps its exponent."""
    if value is None or isinstance(value, list | dict):
        return ""
    if isinstance(value, float) and abs(value) >= 2**53:
        return f"{value:.16e}"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return str(value).encode(errors="replace").decode()


def holds(column: pa.ChunkedArray, characters: bytes) -> bool:
    """Whether a cell may hold one of these characters: far quicker than a pattern."""
    buffers = (chunk.buffers()[2] for chunk in column.chunks)
    texts = (np.frombuffer(buffer, np.uint8) for buffer in buffers if buffer)
    return any((text == character).any() for text in texts for character in characters)


def find_header(rows: Sequence[Sequence[str]], options: Options) -> int | None:
    """The first row that names the columns, by the usual names or by those that the user gave."""
    if options.header is False:
        return None
    given = [options.parent_column, options.child_column, options.date_column]
    wanted = [column_names.words(c) for c in given if isinstance(c, str) and not c.isdigit()]
    for i, row in enumerate(rows[:50]):
        if sum(bool(cell.strip()) for cell in row) < 2:
            continue
        if column_names.is_header(row) or any(column_names.words(c) in wanted for c in row):
            return i
    return None


def first_of_body(widths: Sequence[int]) -> int:
    """The first row that is no title, judged by the number of cells in each."""
    usual = int(np.bincount([width for width in widths if width > 1] or [1]).argmax())
    return next((i for i, width in enumerate(widths) if width == usual), 0)


def notice_title(lines: Sequence[str], options: Options) -> None:
    if lines:
        shown = name_some((line[:60] for line in lines), len(lines), 2)
        options.notice(f"skipped {counted(len(lines), 'line')} above the table: {shown}")
