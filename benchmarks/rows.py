"""What a case yields: rows of the table and points of the plot."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

# Two Monte Carlo estimates agree if they are within this many standard errors.
MOST_STANDARD_ERRORS = 5


@dataclass(frozen=True)
class Figure:
    """One side of a comparison. A fixed limit has no `threads` and no `runs`."""

    name: str
    value: float
    threads: int | None = None
    runs: int | None = None


@dataclass(frozen=True)
class Check:
    """A comparison of results."""

    passed: bool
    text: str

    def __and__(self, other: "Check") -> "Check":
        return Check(self.passed and other.passed, f"{self.text}; {other.text}")


def close(what: str, ours: Any, theirs: Any, tolerance: float, *, relative: bool = False) -> Check:
    if np.shape(ours) != np.shape(theirs):
        return Check(False, f"{what}: shape {np.shape(ours)} against {np.shape(theirs)}")
    gap = float(np.max(np.abs(np.subtract(ours, theirs)) / (np.abs(theirs) if relative else 1)))
    kind = "relative" if relative else "absolute"
    return Check(gap <= tolerance, f"{what}: {kind} gap {gap:.1e} (limit {tolerance:g})")


def within_error(what: str, gap: Any, standard_error: Any) -> Check:
    worst = float(np.max(np.abs(gap) / standard_error))
    text = f"{what}: {worst:.1f} standard errors apart (limit {MOST_STANDARD_ERRORS})"
    return Check(worst <= MOST_STANDARD_ERRORS, text)


def same(what: str, ours: Any, theirs: Any) -> Check:
    equal = np.array_equal(ours, theirs)
    return Check(equal, f"{what}: {'identical' if equal else 'different'}")


@dataclass(frozen=True)
class Row:
    """The ratio is other / ours if `faster`, and must reach `target`.

    Otherwise it is ours / other, and must not pass `target`.
    """

    work: str
    n: int
    unit: str = ""
    ours: Figure | None = None
    other: Figure | None = None
    faster: bool = False
    target: float | None = None
    check: Check | None = None
    skipped: str = ""

    @property
    def ratio(self) -> float:
        if not (self.ours and self.other and self.ours.value > 0 and self.other.value > 0):
            return math.nan
        cost = self.ours.value / self.other.value
        return 1 / cost if self.faster else cost

    @property
    def verdict(self) -> str:
        if self.skipped:
            return "skipped"
        if self.check and not self.check.passed:
            return "check failed"
        if self.target is None:
            return "met" if self.check and not self.other else "no target"
        if math.isnan(self.ratio):
            return "not measured"
        met = self.ratio >= self.target if self.faster else self.ratio <= self.target
        return "met" if met else "missed"


@dataclass(frozen=True)
class Point:
    panel: str
    tree: str
    n: int
    threads: int
    nanoseconds_per_node: float
