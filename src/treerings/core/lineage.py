"""Trees hung from their roots, or from the best guess that the dates allow.

All in numpy, by pointer doubling: nothing is compiled, and depth costs only its logarithm.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._types import Bools, Floats, Ints
from ..graphs.arrays import least_in_each
from ..graphs.graph import undirected
from .data import Data

# A scale of time takes this many different dates, and is a guess below this many dated nodes.
LEAST_DATES, ENOUGH_DATES = 3, 8


def hang(edges: Ints, roots: Ints, n: int) -> Ints:
    return breadth_first(edges, roots, n)[1]


def breadth_first(edges: Ints, roots: Ints, n: int) -> tuple[Ints, Ints]:
    """The nodes in the order of a search from the roots, and each node's parent or −1."""
    from scipy.sparse import coo_array, csgraph

    # Node n stands above all the roots, so that one search covers every component.
    ends = np.vstack([edges, np.column_stack([np.full(len(roots), n), roots])])
    links = coo_array((np.ones(len(ends)), tuple(ends.T.astype(np.int32))), (n + 1, n + 1))
    order, parent = csgraph.breadth_first_order(links.tocsr(), n, directed=False)
    return order[1:], np.where(parent == n, -1, parent)[:n].astype(np.int64)


def _leaps(parent: Ints) -> Iterator[tuple[Ints, Ints]]:
    """The nodes with an ancestor 1, 2, 4... steps up, and those ancestors."""
    above = parent.copy()
    while len(nodes := np.flatnonzero(above >= 0)):
        yield nodes, above[nodes]
        above[nodes] = above[above[nodes]]


def over_ancestors(parent: Ints, values: np.ndarray, combine: np.ufunc = np.add) -> np.ndarray:
    """Combine each node's row of `values` with those of all its ancestors."""
    values = values.copy()
    for nodes, above in _leaps(parent):
        values[nodes] = combine(values[nodes], values[above])
    return values


def over_descendants(parent: Ints, values: np.ndarray, combine: np.ufunc = np.add) -> np.ndarray:
    """Combine each node's value with those of all its descendants."""
    values = values.copy()
    for nodes, above in _leaps(parent):
        combine.at(values, above, values[nodes])
    return values


@dataclass(frozen=True)
class Lineage:
    """All parts of the data as one forest. Undated nodes hold (−inf, inf).

    `part` and `component` are by node. `roots`, and whether each was `given`, are by component.
    """

    edges: Ints
    part: Ints
    component: Ints
    earliest: Floats
    latest: Floats
    roots: Ints
    given: Bools

    def __len__(self) -> int:
        return len(self.part)

    @cached_property
    def parent(self) -> Ints:
        return hang(self.edges, self.roots, len(self))

    @cached_property
    def children(self) -> Ints:
        return np.bincount(self.parent[self.parent >= 0], minlength=len(self))

    @cached_property
    def depth(self) -> Ints:
        return over_ancestors(self.parent, (self.parent >= 0).astype(np.int64))

    @cached_property
    def top_down(self) -> Ints:
        """The nodes, each after its parent."""
        return np.argsort(self.depth, kind="stable")

    @cached_property
    def sizes(self) -> Ints:
        return over_descendants(self.parent, np.ones(len(self), np.int64))

    @cached_property
    def dated(self) -> Bools:
        return np.isfinite(self.earliest) & np.isfinite(self.latest)

    @cached_property
    def different_dates(self) -> int:
        return len(np.unique(self.earliest[self.dated]))

    @cached_property
    def early(self) -> Bools:
        """Whether a node is dated before one of its ancestors."""
        return over_ancestors(self.parent, self.earliest, np.maximum) > self.latest

    def nearest_above(self, marked: Bools) -> Ints:
        """Each node's nearest marked ancestor, or −1."""
        n = len(self)
        code = np.where(marked, self.depth * n + np.arange(n), -1)
        code = over_ancestors(self.parent, code, np.maximum)[self.parent]
        return np.where((code >= 0) & (self.parent >= 0), code % n, -1)

    def likeliest_roots(self, score: np.ndarray) -> "Lineage":
        """Hung from the nodes of highest score, where no root was given."""
        roots = np.where(self.given, self.roots, least_in_each(-score, self.component))
        return self if np.array_equal(roots, self.roots) else replace(self, roots=roots)

    def could_be_root(self, slack: int = 0) -> Bools:
        """Whether at most `slack` nodes on the way from the root are dated after the first date."""
        first = self.latest[least_in_each(self.latest, self.component)][self.component]
        passed = over_ancestors(self.parent, (self.earliest > first).astype(np.int64))
        return (self.parent < 0) | ((passed <= slack) & ~self.given[self.component])


def lineage_of(data: Data) -> Lineage:
    return data.derive(_pool)


def _pool(data: Data) -> Lineage:
    pieces, nodes, components = [], 0, 0
    for number, (graph, roots, dates) in enumerate(data.parts):
        n = len(graph)
        ends = (dates.earliest, dates.latest) if dates else np.outer([-1, 1], np.full(n, np.inf))
        places = undirected(graph) + nodes, np.full(n, number), graph.component + components
        pieces.append((*places, *ends, roots + nodes, roots >= 0))
        nodes, components = nodes + n, components + len(roots)
    lineage = Lineage(*map(np.concatenate, zip(*pieces, strict=True)))
    return lineage if lineage.given.all() else _guess_roots(lineage)


def _guess_roots(tree: Lineage) -> Lineage:
    """Of the nodes that turn the fewest edges back in time, one near the first date and central."""
    tree = tree.likeliest_roots(-tree.latest)
    if tree.early.any():
        above, below = tree.parent, tree.parent >= 0
        forward = below & (tree.earliest > tree.latest[above])
        turned = over_ancestors(above, forward * 1 - (below & (tree.earliest[above] > tree.latest)))
        tree = tree.likeliest_roots(-turned * len(tree) - tree.latest.argsort().argsort())
    # A step towards a node changes the sum of distances by those behind less those ahead.
    whole = tree.sizes[tree.roots][tree.component]
    distance = over_ancestors(tree.parent, whole - 2 * tree.sizes)
    return tree.likeliest_roots(np.where(tree.could_be_root(), -distance, -np.inf))
