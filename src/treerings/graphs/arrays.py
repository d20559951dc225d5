"""Kernels on edge arrays.

A tree is held as two arrays in an order in which parents come first: `order[t]` is the node in
place t, and `up[t] < t` is the place of its parent (−1 in place 0).
"""

import numpy as np

from .._jit import occasional, prefetch
from .._types import Ints


def peel(edges: Ints, n: int) -> tuple[Ints, Ints, bool]:
    """Return `order` and `up` from the centroid, and whether the n − 1 edges form a tree."""
    # numpy asks the system for huge pages and numba does not, which triples the cost of a miss.
    order, up = np.empty((2, n), np.int32)
    return order, up, _peel(edges, np.zeros((n, 3), np.int32), order, up)


@occasional
def _peel(edges: Ints, node: Ints, order: Ints, up: Ints) -> bool:
    """Remove leaves until one node is left.

    A node holds its degree, the exclusive-or of its neighbours, which for a leaf is its
    neighbour, and the size of what it has absorbed.
    """
    n, flat = len(node), node.reshape(-1)
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        node[a, 0] += 1
        node[a, 1] ^= b
        node[b, 0] += 1
        node[b, 1] ^= a
    # `order` is the queue of leaves, filled from the back. Writes are unconditional so that the
    # loops do not branch on memory that is still being fetched.
    free = n - 1
    for v in range(n):
        order[free] = v
        free -= node[v, 0] <= 1
    for place in range(n - 1, 0, -1):
        if place - 16 > free:
            prefetch(flat, 3 * np.int64(order[place - 16]))
            prefetch(flat, 3 * np.int64(node[order[place - 8], 1]))
        v = order[place]
        if place <= free or node[v, 0] != 1:
            return False
        parent = node[v, 1]
        up[place] = parent
        node[v, 0], node[v, 1] = 0, place
        node[parent, 0] -= 1
        node[parent, 1] ^= v
        node[parent, 2] += node[v, 2] + 1
        if free >= 0:
            # A leaf with over half of the tree behind it is the centroid, and waits to be last.
            order[free] = parent
            free -= (node[parent, 0] == 1) & (node[parent, 2] < n // 2)
    up[0] = -1
    if n > 1:
        order[0] = up[1]
        node[order[0], 1] = 0
    for place in range(1, n):
        up[place] = node[up[place], 1]
    return True


@occasional
def adjacency(edges: Ints, n: int, both_ways: bool) -> tuple[Ints, Ints]:
    """Node v's edges lead to `neighbours[start[v]:start[v + 1]]`."""
    start = np.zeros(n + 2, np.int64)
    for edge in range(len(edges)):
        start[edges[edge, 0] + 2] += 1
        start[edges[edge, 1] + 2] += both_ways
    for v in range(n):
        start[v + 2] += start[v + 1]
    neighbours = np.empty(start[n + 1], np.int32)
    for edge in range(len(edges)):
        for end in range(1 + both_ways):
            v = edges[edge, end]
            neighbours[start[v + 1]] = edges[edge, 1 - end]
            start[v + 1] += 1
    return start[: n + 1], neighbours


@occasional
def component_numbers(edges: Ints, n: int) -> Ints:
    """Number the components in order of their first node, by union–find."""
    link = np.arange(n, dtype=np.int32)
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        while link[a] != a:
            link[a] = link[link[a]]
            a = link[a]
        while link[b] != b:
            link[b] = link[link[b]]
            b = link[b]
        link[max(a, b)] = min(a, b)
    number = np.empty(n, np.int32)
    count = 0
    for v in range(n):
        if link[v] == v:
            number[v] = count
            count += 1
        else:
            number[v] = number[link[v]]
    return number


@occasional
def breadth_first_parents(start: Ints, neighbours: Ints, roots: Ints, priority: Ints) -> Ints:
    """Give each node the neighbour of lowest `priority` (one per entry) a step nearer the root."""
    n = len(start) - 1
    depth = np.full(n, -1, np.int32)
    parent = np.full(n, -1, np.int32)
    queue = np.empty(n, np.int32)
    end = len(roots)
    for i in range(end):
        queue[i], depth[roots[i]] = roots[i], 0
    for i in range(n):
        v, best = queue[i], -1
        for entry in range(start[v], start[v + 1]):
            u = neighbours[entry]
            if depth[u] < 0:
                depth[u], queue[end] = depth[v] + 1, u
                end += 1
            elif depth[u] < depth[v] and (best < 0 or priority[entry] < priority[best]):
                best, parent[v] = entry, u
    return parent


@occasional
def subtree_sizes(up: Ints) -> Ints:
    size = np.ones(len(up), np.int32)
    for t in range(len(up) - 1, 0, -1):
        size[up[t]] += size[t]
    return size


@occasional
def centroid(size: Ints) -> int:
    """The place whose removal leaves no part with over half of the nodes."""
    place = len(size) - 1
    while size[place] <= len(size) // 2:
        place -= 1
    return place


@occasional
def reroot(order: Ints, up: Ints, place: int) -> tuple[Ints, Ints]:
    """Make the node in `place` the root, by moving the path to it to the front."""
    n = len(up)
    new_place = np.full(n, -1, np.int32)
    new_order, new_up = np.empty(n, np.int32), np.empty(n, np.int32)
    count = 0
    while place >= 0:
        new_place[place], new_order[count], new_up[count] = count, order[place], count - 1
        count, place = count + 1, up[place]
    for t in range(n):
        if new_place[t] < 0:
            new_place[t], new_order[count], new_up[count] = count, order[t], new_place[up[t]]
            count += 1
    return new_order, new_up


def least_in_each(values: np.ndarray, component: Ints) -> Ints:
    """For each component, its node with the least value."""
    ranked = np.argsort(values, kind="stable")
    return ranked[np.unique(component[ranked], return_index=True)[1]].astype(np.int32)
