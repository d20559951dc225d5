"""From the times of a forest's nodes to histories, and from its roots to the edges' directions."""

import numpy as np

from .._jit import inner
from .._types import Floats, Ints
from .lineage import Lineage, over_descendants


def histories_by(tree: Lineage, times: Floats) -> Ints:
    """For each row of `times`, the nodes in order of arrival, component after component.

    A child whose time is before its parent's comes right after it. `times` is changed to say so.
    """
    _follow_parents(times, tree.top_down, tree.parent)
    orders = np.argsort(times, axis=1)
    if len(tree.roots) > 1:
        orders = np.take_along_axis(orders, tree.component[orders].argsort(1, kind="stable"), 1)
    return orders.astype(np.int32)


@inner
def _follow_parents(times: Floats, top_down: Ints, parent: Ints) -> None:
    for row in range(len(times)):
        for v in top_down:
            if parent[v] >= 0 and times[row, v] <= times[row, parent[v]]:
                times[row, v] = np.nextafter(times[row, parent[v]], np.inf)


def ranks_in(tree: Lineage, orders: Ints) -> Ints:
    """By history and node, its place within its component."""
    sizes, ranks = np.bincount(tree.component), np.empty(orders.shape, np.int32)
    places = np.arange(len(tree)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    np.put_along_axis(ranks, orders, places, axis=1)
    return ranks


def parents_of(tree: Lineage, orders: Ints) -> Ints:
    return np.tile(tree.parent.astype(np.int32), (len(orders), 1))


def joined(tree: Lineage, root_chances: Floats, sources: Ints, targets: Ints) -> Floats:
    """A target joined its source if the root lies on the source's side."""
    below = over_descendants(tree.parent, root_chances).clip(0, 1)
    return np.where(tree.parent[targets] == sources, 1 - below[targets], below[sources])
