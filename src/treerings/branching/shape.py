"""The branching family's answers when there are no dates, and so no scale of time.

A node follows its parent after an exponential wait, at the rate (size of its subtree)^α. At α = 1
all histories are equally likely, and at 0 nodes arrive by generation. Each history draws its own α.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .. import _progress
from .._errors import InputWarning, option, warn
from .._resources import require_memory
from .._types import Floats, Ints
from ..core.data import Data
from ..core.effort import Effort, Stream
from ..core.lineage import Lineage, lineage_of, over_ancestors, over_descendants
from ..core.posterior import Estimate
from ..core.results import Diagnostics
from ..core.verdict import judge
from .model import Branching
from .origins import root_chances
from .solution import check_shape
from .summaries import BATCHES, Kept, joined, ranks_in
from .times import histories

# Ticks to a unit of waiting: so many that ties are rare.
TICKS = 1e9


@dataclass
class ShapePosterior:
    data: Data
    effort: Effort
    model: Branching

    def __post_init__(self) -> None:
        check_shape(self.data, self.effort)
        if self.model != Branching():
            unused = f"without {option('dates', None)}, {self.model} answers as Branching() does"
            warn(unused, InputWarning)
        self.tree = lineage_of(self.data)
        self.chances = root_chances(self.tree)

    def roots(self) -> tuple[Estimate, Diagnostics]:
        # A file's order often follows the arrivals, and must not decide between equal nodes.
        lots = np.random.default_rng(len(self.tree)).permutation(len(self.tree))
        return Estimate(self.chances, lots=lots), judge(self.effort, "exact", Branching.name)

    def edges(self, sources: Ints, targets: Ints) -> tuple[Estimate, Diagnostics]:
        found = joined(self.tree, self.chances, sources, targets)
        return Estimate(found), judge(self.effort, "exact", Branching.name)

    def arrivals(self, levels: Floats | None) -> tuple[Estimate, None, Diagnostics]:
        def ranks(orders: Ints, _: Ints) -> Ints:
            return ranks_in(orders, self.tree)

        found, diagnostics = self._summarise(ranks, levels, _alike(self.tree))
        return found, None, diagnostics

    def histories(self, count: int) -> tuple[Ints, Diagnostics]:
        out = np.empty((count, len(self.tree)), np.int32)
        for number, (orders, _) in enumerate(self._draws(count, 1, Stream.HISTORIES)):
            out[number] = orders[0]
        return out, judge(self.effort, "independent", Branching.name, ess=count)

    def course(
        self, of: Callable[[Ints, Ints], Floats], width: int, levels: Floats, costly: bool
    ) -> tuple[Estimate, Diagnostics]:
        return self._summarise(of, levels, costly=costly)

    def _summarise(
        self, of: Callable[[Ints, Ints], np.ndarray], levels: Floats | None,
        alike: Ints | None = None, costly: bool = False,
    ) -> tuple[Estimate, Diagnostics]:  # fmt: skip
        n, count = len(self.tree), BATCHES * -(-self.effort.ess // BATCHES)
        each = 1 if costly else int(np.clip(2**22 / (n * count), 1, 16))
        require_memory(12 * n * count * each, "these histories", f"lower {option('ess')}")
        kept = Kept(count * each, levels)
        for drawn in self._draws(count, each, Stream.QUANTITIES):
            kept.add(of(*drawn))
        found = kept.estimate(alike)
        ess, error = count * (each if self.tree.given.all() else 1), found.worst_error
        return found, judge(self.effort, "independent", Branching.name, ess=ess, error=error)

    def _draws(self, count: int, each: int, stream: Stream) -> Iterator[tuple[Ints, Ints]]:
        """For `count` draws of the roots, `each` histories and their parents."""
        rng, n = self.effort.rng(stream), len(self.tree)
        for number in range(count):
            _progress.report("Drawing histories", number / count)
            tree = self.tree.likeliest_roots(self.chances / rng.standard_exponential(n))
            waits = rng.standard_exponential((n, each)) / tree.sizes[:, None] ** _alphas(each, rng)
            orders = histories(tree, TICKS * over_ancestors(tree.parent, waits), rng)
            yield np.ascontiguousarray(orders), np.tile(tree.parent.astype(np.int32), (each, 1))


def _alphas(count: int, rng: np.random.Generator) -> Floats:
    return rng.random(count) ** 2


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
