"""Roots and orders with no dates, and so no scale of time.

A node follows its parent after an exponential wait, at the rate (size of its subtree)^α. At α = 1
all histories are equally likely, and at 0 nodes arrive by generation. Each history draws α evenly.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .. import _progress
from .._errors import option
from .._resources import require_memory
from .._types import Floats, Ints
from ..core.arrivals import histories_by, joined, parents_of, ranks_in
from ..core.effort import CHAINS, Effort, Stream
from ..core.lineage import Lineage, over_ancestors, over_descendants
from ..core.posterior import Estimate
from ..core.results import Diagnostics
from ..core.tally import Tally
from ..core.verdict import judge
from .origins import root_scores

VARIANT = "no dates: a heuristic that was tuned on real trees, and no model's posterior"


class Heuristic:
    """It answers as a `Posterior` does, under the `name` of the model that it stands in for."""

    def __init__(self, tree: Lineage, effort: Effort, name: str) -> None:
        self.tree, self.effort, self.name = tree, effort, name
        self.chances = root_scores(tree)

    def roots(self) -> tuple[Estimate, Diagnostics]:
        # A file's order often follows the arrivals, and must not decide between equal nodes.
        lots = np.random.default_rng(len(self.tree)).permutation(len(self.tree))
        return Estimate(self.chances, lots=lots), self._of_roots()

    def edges(self, sources: Ints, targets: Ints) -> tuple[Estimate, Diagnostics]:
        return Estimate(joined(self.tree, self.chances, sources, targets)), self._of_roots()

    def arrivals(self, levels: Floats | None) -> tuple[Estimate, None, Diagnostics]:
        found, diagnostics = self._summarise(lambda orders, _: ranks_in(self.tree, orders), levels)
        alike = _alike(self.tree)

        def pooled(values: Floats) -> Floats:
            return (np.bincount(alike, values) / np.bincount(alike))[alike]

        assert found.sd is not None
        mean = pooled(found.mean)
        sd = np.sqrt(pooled(found.sd**2 + (found.mean - mean) ** 2))
        return replace(found, mean=mean, sd=sd), None, diagnostics

    def histories(self, count: int) -> tuple[Ints, Diagnostics]:
        out = np.empty((count, len(self.tree)), np.int32)
        for number, (_, orders) in enumerate(self._draws(count, 1, Stream.HISTORIES)):
            out[number] = orders[0]
        return out, self._judge(count, 0.0)

    def course(
        self, of: Callable[[Ints, Ints], Floats], width: int, levels: Floats, costly: bool
    ) -> tuple[Estimate, Diagnostics]:
        return self._summarise(of, levels, costly)

    def _summarise(
        self, of: Callable[[Ints, Ints], np.ndarray], levels: Floats | None, costly: bool = False
    ) -> tuple[Estimate, Diagnostics]:
        n, count = len(self.tree), max(self.effort.ess, 2 * CHAINS)
        each = 1 if costly else int(np.clip(2**22 / (n * count), 1, 16))
        require_memory(12 * n * count * each, "these histories", f"lower {option('ess')}")
        tally = Tally(levels, count * each)
        for number, (tree, orders) in enumerate(self._draws(count, each, Stream.QUANTITIES)):
            tally.add(number % CHAINS, of(orders, parents_of(tree, orders)))
        found = tally.estimate()
        # Histories are independent but for a root that they share.
        return found, self._judge(
            count * each if self.tree.given.all() else count, found.worst_error
        )

    def _draws(self, count: int, each: int, stream: Stream) -> Iterator[tuple[Lineage, Ints]]:
        """For `count` draws of the roots, `each` histories."""
        rng, n = self.effort.rng(stream), len(self.tree)
        for number in range(count):
            _progress.report("Drawing histories", number / count)
            tree = self.tree.likeliest_roots(self.chances / rng.standard_exponential(n))
            waits = rng.standard_exponential((n, each)) / tree.sizes[:, None] ** _alphas(each, rng)
            yield tree, histories_by(tree, over_ancestors(tree.parent, waits).T.copy())

    def _of_roots(self) -> Diagnostics:
        if self.tree.given.all():
            return judge(self.effort, "exact", self.name)
        return replace(self._judge(np.nan, 0.0), seed=None)  # nothing is drawn

    def _judge(self, ess: float, error: float) -> Diagnostics:
        return judge(self.effort, "heuristic", self.name, ess=ess, error=error, variant=VARIANT)


def _alphas(count: int, rng: np.random.Generator) -> Floats:
    return rng.random(count)


def _alike(tree: Lineage) -> Ints:
    """The same number for nodes that a symmetry exchanges. Their means then tie exactly."""
    rng = np.random.default_rng(0)

    def scrambled(values: np.ndarray) -> np.ndarray:
        codes = np.unique(values, return_inverse=True)[1]
        return rng.integers(2**64, size=len(values), dtype=np.uint64)[codes]

    marks = scrambled(tree.sizes * len(tree) + tree.depth)
    for _ in range(2):
        marks = scrambled(over_descendants(tree.parent, marks))
    marks = over_ancestors(tree.parent, marks) + scrambled(tree.component)
    return np.unique(marks, return_inverse=True)[1]
