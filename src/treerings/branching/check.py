"""Statistics by which the branching model is checked.

A replicate keeps every node's date, and draws anew how many children each has, and after what
delays. Whole trees grown afresh would differ in size so much that nothing could be seen.
"""

import numpy as np

from .._types import Floats, Ints
from ..core.model import Model
from .draws import Completed
from .engine.setting import Setting
from .likelihood import draw_children, rate

COUNTS = ("no children", "1 child", "2 children", "3 to 7 children", "8 or more children")
FAMILIES = (*COUNTS, "most children", "likeness to the parent")
DELAYS = (
    "shortest tenth of delays",
    "median delay",
    "longest tenth of delays",
    "likeness of siblings",
)
MOST_PAIRS, LEAST_PAIRS = 2000, 10


class FamilyCheck:
    def __init__(self, setting: Setting, draws: list[Completed]) -> None:
        self.setting, self.draws, tree, clock = setting, draws, setting.tree, setting.clock
        pairs = np.flatnonzero(clock.pinned & (tree.parent >= 0) & clock.pinned[tree.parent])
        # Siblings lie side by side, in an order that owes nothing to the file's.
        pairs = np.random.default_rng(0).permutation(pairs)[:MOST_PAIRS]
        self.pairs = pairs[np.argsort(tree.parent[pairs], kind="stable")]
        self.names: tuple[str, ...] = FAMILIES + DELAYS if len(pairs) >= LEAST_PAIRS else FAMILIES
        self.since = clock.first[tree.parent[self.pairs]]
        self.observed = self._statistics(tree.children, clock.first[self.pairs] - self.since)

    def simulate(self, model: Model, rng: np.random.Generator) -> Floats:
        draw, bins = self.draws[rng.integers(len(self.draws))], self.setting.bins
        children = draw_children(draw.expected, draw.parameters[0].dispersion, rng)
        # For each pair, one delay from each bin, and then a bin by the rate there.
        tried = np.floor(
            bins.edges[:-1] + rng.random((len(self.pairs), len(bins.widths))) * bins.widths
        )
        weights, groups = np.empty(tried.shape), self.setting.ends.group[self.pairs]
        for group in np.unique(groups):
            born, own = self.since[groups == group, None], tried[groups == group]
            weights[groups == group] = rate(born, born + own, draw.parameters[group]) * bins.widths
        chosen = np.argmax(weights / rng.standard_exponential(weights.shape), axis=1)
        return self._statistics(children, tried[np.arange(len(tried)), chosen])

    def even_out(self, rows: Floats) -> Floats:
        rows = rows.copy()
        rows[:, : len(COUNTS)] **= 0.5
        rows[:, len(COUNTS)] = np.log1p(rows[:, len(COUNTS)])
        delays = slice(len(FAMILIES), len(FAMILIES) + 3)
        rows[:, delays] = np.arcsinh(
            rows[:, delays] / (np.abs(rows[:, delays]).mean(axis=0) + 1e-300)
        )
        return rows

    def _statistics(self, children: Ints, delays: Floats) -> Floats:
        tree, clock = self.setting.tree, self.setting.clock
        below = tree.parent >= 0
        counts = np.bincount(np.searchsorted([1, 2, 3, 8], children, "right"), minlength=5)
        parents = np.log1p(tree.children[tree.parent[below]])
        found = [*counts, children.max(), _correlation(parents, np.log1p(children[below]))]
        if len(self.names) > len(FAMILIES):
            from scipy.stats import rankdata

            tenths = [np.sort(delays)[: len(delays) // 10].mean(), np.median(delays)]
            tenths.append(np.sort(delays)[-(len(delays) // 10) :].mean())
            ranks, twins = rankdata(delays), np.diff(tree.parent[self.pairs]) == 0
            found += [*np.multiply(tenths, clock.tick / clock.unit)]
            found.append(_correlation(ranks[1:][twins], ranks[:-1][twins]))
        return np.array(found, float)


def _correlation(a: Floats, b: Floats) -> float:
    return float(np.corrcoef(a, b)[0, 1]) if len(a) > 2 and np.ptp(a) and np.ptp(b) else 0.0
