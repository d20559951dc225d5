"""Where to draw each node, in O(n log n).

networkx's layouts are quadratic or need Graphviz. Here each component is a disc: its earliest
node is at the centre, a ring holds the nodes at one distance from it, and leaves share the angles.
"""

from dataclasses import dataclass

import numpy as np

from .._jit import occasional
from .._types import Floats, Ints
from ..core.lineage import hang, over_ancestors
from ..graphs import arrays
from ..graphs.graph import Graph

_CROWDED = 150
_ARC_STEP = 0.06
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Layout:
    """By node: its disc's `centre` (n, 2), its polar place there, and its `parent` or −1."""

    centre: Floats
    radius: Floats
    angle: Floats
    parent: Ints

    @property
    def points(self) -> Floats:
        return self.centre + _cartesian(self.radius, self.angle)

    def branches(self) -> list[Floats]:
        """A line from each parent to its child. Straight in polar terms, no two of them cross."""
        child = np.flatnonzero(self.parent >= 0)
        parent = self.parent[child]
        turn = np.where(self.parent[parent] < 0, 0, self.angle[parent] - self.angle[child])
        rise = self.radius[parent] - self.radius[child]
        pieces = 2 ** np.ceil(np.log2(np.maximum(np.abs(turn) / _ARC_STEP, 1))).astype(int)
        lines: list[Floats] = []
        for count in np.unique(pieces):
            chosen, along = pieces == count, np.linspace(0, 1, count + 1)
            nodes = child[chosen, None]
            radius = self.radius[nodes] + rise[chosen, None] * along
            angle = self.angle[nodes] + turn[chosen, None] * along
            lines.extend(self.centre[nodes] + _cartesian(radius, angle))
        return lines


def lay_out(graph: Graph, arrival: Floats) -> Layout:
    """Place the nodes along a breadth-first tree from each component's earliest node."""
    n, component = len(graph), graph.component
    parent = hang(graph.edges, arrays.least_in_each(arrival, component), n)
    depth = over_ancestors(parent, (parent >= 0).astype(np.int64))
    # Node n stands above all the roots, and index −1 reaches it.
    order = np.append(n, np.argsort(depth, kind="stable"))
    place = np.argsort(order).astype(np.int32)
    up = np.concatenate([[-1], place[parent[order[1:]]]]).astype(np.int32)
    size = arrays.subtree_sizes(up)
    angle = _angles(up, np.lexsort((size, up)))[place[:n]]
    radius = _radii(depth, size[place[:n]] == 1, component, angle)
    reach = np.sqrt(np.bincount(component))
    centre = _pack(reach + 0.06 * reach[0] / len(reach) ** 0.25)
    return Layout(centre[component], radius * reach[component], angle, parent)


def _cartesian(radius: Floats, angle: Floats) -> Floats:
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=-1)


@occasional
def _angles(up: Ints, by_parent: Ints) -> Floats:
    """Space the leaves under each child of place 0 round a circle; centre parents on children.

    With small subtrees first in `by_parent`, a ladder becomes a spiral of short edges.
    """
    n = len(up)
    leaves = np.zeros(n)
    for t in range(n - 1, 0, -1):
        leaves[t] = max(leaves[t], 1)
        leaves[up[t]] += leaves[t]
    share, angle, free = np.zeros(n), np.zeros(n), np.zeros(n)
    for t in by_parent[1:]:
        if up[t] == 0:
            share[t] = 2 * np.pi / leaves[t]
        else:
            share[t] = share[up[t]]
            angle[t] = free[t] = free[up[t]]
            free[up[t]] += leaves[t] * share[t]
    low, high = np.full(n, np.inf), np.full(n, -np.inf)
    for t in range(n - 1, 0, -1):
        if low[t] <= high[t]:
            angle[t] = (low[t] + high[t]) / 2
        low[up[t]], high[up[t]] = min(low[up[t]], angle[t]), max(high[up[t]], angle[t])
    return angle


def _radii(depth: Ints, is_leaf: np.ndarray, component: Ints, angle: Floats) -> Floats:
    """Radii from 0 to 1: midway between even rings and rings with room for their nodes."""
    sizes = np.bincount(component)
    deepest = np.zeros(len(sizes), np.int64)
    np.maximum.at(deepest, component, depth)
    key = component.astype(np.int64) * len(depth) + depth
    ranked, before = np.sort(key), (np.cumsum(sizes) - sizes)[component]

    def ring(inward: int) -> Floats:
        within = np.maximum(np.searchsorted(ranked, key - inward, "right") - before - 1, 0)
        roomy = np.sqrt(within / np.maximum(sizes - 1, 1)[component])
        return (roomy + (depth - inward) / np.maximum(deepest, 1)[component]) / 2

    # Crowded leaves are staggered inwards, or they would hide each other on a thin ring.
    stagger = np.argsort(np.lexsort((angle, component))) * _GOLDEN % 1
    stagger *= 0.6 * (is_leaf & (sizes[component] > _CROWDED))
    return ring(0) * (1 - stagger) + ring(1) * stagger


def _pack(reach: Floats) -> Floats:
    """The centres of discs of falling radius `reach`, in columns as tall as the page is wide."""
    height = max(2 * reach[0], 1.6 * float(np.sqrt(np.sum(reach**2))))
    centre = np.empty((len(reach), 2))
    left = top = 0.0
    width = 2 * reach[0]
    for i, radius in enumerate(reach):
        if top + 2 * radius > height:
            left, top, width = left + width, 0.0, 2 * radius
        centre[i] = left + width / 2, -top - radius
        top += 2 * radius
    return centre
