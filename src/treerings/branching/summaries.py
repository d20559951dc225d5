"""From draws in equal batches to estimates, and what their spread says of the draws."""

from collections.abc import Iterator

import numpy as np

from .._resources import pieces
from .._types import Floats, Ints
from ..core.averages import quantiles
from ..core.effort import CHAINS
from ..core.lineage import Lineage, over_descendants
from ..core.posterior import Estimate, interval_levels
from .solution import TOLERANCE

# Each chain has an earlier and a later batch on each of the two grids.
BATCHES = 4 * CHAINS
# The median of so many first draws is a usual one.
FIRST = 5
# Two bytes hold a distance's logarithm in steps of 1 / STEPS, up to 10¹⁴.
STEPS = 980
_UNPACKED = np.sinh(np.arange(2**16, dtype=np.uint16).view(np.int16) / STEPS).round()


def _packed(distances: Floats) -> Ints:
    return (np.arcsinh(distances, dtype=np.float32) * STEPS).round().astype(np.int16)


def ranks_in(orders: Ints, tree: Lineage) -> Ints:
    """By history and node, its place within its component."""
    component, ranks = np.sort(tree.component), np.empty(orders.shape, np.int32)
    np.put_along_axis(ranks, orders, np.arange(len(tree)) - component.searchsorted(component), 1)
    return ranks


def joined(tree: Lineage, root_chances: Floats, sources: Ints, targets: Ints) -> Floats:
    """A target joined its source if the root lies on the source's side."""
    below = over_descendants(tree.parent, root_chances).clip(0, 1)
    return np.where(tree.parent[targets] == sources, 1 - below[targets], below[sources])


class Kept:
    """`count` draws of one quantity, in equal batches. Without `levels`, only sums are kept.

    A `rough` one keeps whole numbers in two bytes: their distance from a usual draw, to 3 digits.
    """

    def __init__(self, count: int, levels: Floats | None, rough: bool = False) -> None:
        self.count, self.levels, self.rough, self.added = count, levels, rough, 0
        self.first: list[np.ndarray] | None = []

    def _begin(self, rows: np.ndarray) -> None:
        width, self.type = rows.shape[1], rows.dtype
        self.rough &= self.type.kind == "i"
        self.origin = np.nan_to_num(np.median(rows[:FIRST], axis=0), posinf=0, neginf=0).round()
        self.least = self.most = rows[0, 0] if width else 0
        self.sums = np.zeros((BATCHES, width), np.float32 if self.rough else float)
        self.squares = np.zeros(width)
        shape = self.count * (self.levels is not None), width
        self.rows = np.empty(shape, np.int16 if self.rough else rows.dtype)

    def add(self, rows: np.ndarray) -> None:
        if self.first is not None:
            self.first.append(rows)
            if sum(map(len, self.first)) < FIRST:
                return
            rows, self.first = np.concatenate(self.first), None
            self._begin(rows)
        apart, first = rows - self.origin, self.added
        self.added += len(rows)
        batch = np.arange(first, self.added) * BATCHES // self.count
        for number in np.unique(batch):
            self.sums[number] += apart[batch == number].sum(axis=0)
        self.squares += np.einsum("ij,ij->j", apart, apart)
        self.least, self.most = rows.min(initial=self.least), rows.max(initial=self.most)
        if self.levels is not None:
            self.rows[first : self.added] = _packed(apart) if self.rough else rows

    def _columns(self) -> Iterator[np.ndarray]:
        for piece in pieces(max(self.rows.shape[1], 1), self.count):
            rows = self.rows[:, piece]
            if self.rough:
                rows = self.origin[piece] + _UNPACKED[rows.view(np.uint16)]
                rows = rows.clip(self.least, self.most).astype(self.type)
            yield rows

    def estimate(self, alike: Ints | None = None) -> Estimate:
        """Columns with the same number in `alike` are known to have the same mean."""
        means = self.sums / (self.count / BATCHES)
        own = means.mean(axis=0, dtype=float)
        mean, variance = self.origin + own, np.maximum(self.squares / self.count - own**2, 0)
        if alike is not None:
            size = np.bincount(alike)
            means = np.array([(np.bincount(alike, self.origin + m) / size)[alike] for m in means])
            variance += (means.mean(axis=0) - mean) ** 2
            mean = means.mean(axis=0)
        found = None
        if self.levels is not None:
            found = np.hstack([quantiles([rows], self.levels) for rows in self._columns()])
        error = means.std(axis=0, ddof=1).astype(float) / BATCHES**0.5
        return Estimate(mean, variance**0.5, error, found)

    def moved_by_grid(self) -> float:
        """The share of values whose centre or spread differs between the grids, if over a few."""
        count, width = sum(map(_count_moved, self._columns())), self.rows.shape[1]
        return count / width if count > 0.01 * width else 0.0


def effective_size(found: Estimate) -> float:
    """Of a typical value: the harmonic mean over those that vary."""
    assert found.sd is not None and found.standard_error is not None
    varies = found.sd > 0
    noise = (found.standard_error[varies] / found.sd[varies]) ** 2
    return 1 / max(float(noise.mean()), 1e-12) if varies.any() else np.inf


def _count_moved(rows: np.ndarray) -> int:
    lower, median, upper = quantiles([rows], interval_levels(0.95))
    scaled = (rows.clip(lower, upper) - median) / (upper - lower + 1.0)
    # An interval is about five mean deviations wide, and each end moves by half of that.
    shape = 2, BATCHES // 2, 2, len(rows) // BATCHES, len(median)
    means = np.array([scaled, 2.5 * np.abs(scaled)]).reshape(shape).mean(axis=3)
    error = np.sqrt(means.var(axis=1, ddof=1).sum(axis=1) / (BATCHES // 2))
    difference = np.abs((means[:, :, 0] - means[:, :, 1]).mean(axis=1))
    return int((difference > TOLERANCE + 3 * error).any(axis=0).sum())
