"""What every reader takes and gives."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError, name_some
from .._types import Ints
from ..graphs.arrays import component_numbers
from ..graphs.date_text import parse_dates
from ..graphs.dates import Dates

TEXT = pa.large_string()
Column = str | int


@dataclass(frozen=True)
class Options:
    """The keywords of `read`, and the notices gathered on the way."""

    tree: int | None = None
    parent_column: Column | None = None
    child_column: Column | None = None
    date_column: Column | Sequence[Column] | None = None
    date_format: str | None = None
    header: bool | None = None
    sheet: Column | None = None
    encoding: str | None = None
    use_dates: bool = True
    notices: list[str] = field(default_factory=list)

    def notice(self, message: str) -> None:
        self.notices.append(message)


@dataclass
class Reading:
    """Edges as (m, 2) positions in distinct labels, parent first if directed."""

    edges: Ints
    labels: pa.Array
    directed: bool = True
    dates: Dates | None = None

    def index(self) -> pd.Index:
        return pd.Index(self.labels.to_pandas())

    def roots(self) -> Ints:
        """The nodes without a parent that are the only such node in their component."""
        if not self.directed:
            return np.empty(0, np.int32)
        parent, child = self.edges.T
        loops = parent == child
        orphan = np.ones(len(self.labels), bool)
        orphan[child[~loops] if loops.any() else child] = False
        roots = np.flatnonzero(orphan)
        if len(roots) > 1:
            edges = np.ascontiguousarray(self.edges, np.int32)
            component = component_numbers(edges, len(self.labels))[roots]
            roots = roots[np.bincount(component)[component] == 1]
        return roots


def option(name: str) -> str:
    """Name an option to users of the library and of the command line alike."""
    flag = "input-format" if name == "format" else name.replace("_", "-")
    return f"{name} (--{flag})"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some(texts: pa.Array) -> str:
    return name_some(texts[:3].to_pylist(), len(texts), 3)


def position(data: bytes, offset: int) -> str:
    """Name the place of a byte."""
    line, start = data.count(b"\n", 0, offset) + 1, data.rfind(b"\n", 0, offset) + 1
    return f"line {line:,}, column {len(data[start:offset].decode(errors='replace')) + 1:,}"


@contextmanager
def library_errors(kind: str) -> Iterator[None]:
    """On a damaged file, other libraries raise errors of every type."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"is not valid {kind}, or is cut off: {cause}") from None


def mask(flags: pa.Array) -> np.ndarray:
    """Arrow's booleans for numpy, with null as false."""
    return pc.fill_null(flags, False).to_numpy(zero_copy_only=False)


def choose_tree(count: int, options: Options, noun: str = "tree") -> int:
    """The position of the one that the user asked for."""
    if options.tree is None and count > 1:
        raise InputError(
            f"holds {count:,} different {noun}s; say which with tree=N (--tree N), from 1"
        )
    if (options.tree or 1) > count:
        raise InputError(f"holds {counted(count, noun)}, so there is no {noun} {options.tree}")
    return (options.tree or 1) - 1


def node_dates(cells: pa.Array, options: Options, place: Callable[[int], str]) -> Dates | None:
    """Read a text for each node, if any has one."""
    dates = Dates(*parse_dates(cells, options.date_format, place))
    return dates if dates.known.any() else None


def distinct_labels(names: pa.Array, options: Options) -> pa.Array:
    """Label every node apart: "node_7" if the seventh has no name, "a#1" and "a#2" if two share."""
    unnamed = ~mask(pc.not_equal(names, ""))
    code = pc.fill_null(names, "").dictionary_encode().indices.to_numpy()
    shared = (np.bincount(code)[code] > 1) & ~unnamed
    if shared.any():
        repeated = names.filter(shared)
        turn = pd.Series(code[shared]).groupby(code[shared]).cumcount().to_numpy() + 1
        fresh = _numbered(repeated, "#", turn, names)
        options.notice(
            f"{len(fresh):,} nodes share their name with another and were kept apart: {some(fresh)}"
        )
        names = pc.replace_with_mask(names, pa.array(shared), fresh)
    if unnamed.any():
        fresh = _numbered(pa.scalar("node", TEXT), "_", np.flatnonzero(unnamed) + 1, names)
        names = pc.replace_with_mask(names, pa.array(unnamed), fresh)
    return names


def _numbered(stems: pa.Array, joint: str, numbers: Ints, taken: pa.Array) -> pa.Array:
    """Join stems and numbers, by a longer joint if need be to avoid the names that are taken."""
    taken = taken.filter(pc.match_substring(taken, joint))
    digits = pa.array(numbers).cast(TEXT)
    while True:
        fresh = pc.binary_join_element_wise(stems, digits, pa.scalar(joint, TEXT))
        if not pc.any(pc.is_in(fresh, taken)).as_py():
            return fresh
        joint += joint[0]
