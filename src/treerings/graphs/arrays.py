"""Kernels on edge arrays.

A tree is held as two arrays in an order in which parents come first: `order[t]` is the node in
place t, and `up[t] < t` is the place of its parent (−1 in place 0). A history is such a pair too.
"""

import numpy as np

from .._jit import kernel
from .._types import Ints


@kernel
def peel(edges: Ints, n: int) -> tuple[Ints, Ints, bool]:
    """Return `order`, `up` and whether the n − 1 edges form a tree, by removing leaves.

    A node holds its degree and the exclusive-or of its neighbours, which for a leaf is its
    neighbour, so no adjacency lists are built.
    """
    node = np.zeros((n, 2), np.int32)
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        node[a, 0] += 1
        node[a, 1] ^= b
        node[b, 0] += 1
        node[b, 1] ^= a
    # `order` is the queue of leaves, filled from the back. Writes are unconditional so that the
    # loops do not branch on memory that is still being fetched.
    order = np.empty(n, np.int32)
    up = np.empty(n, np.int32)
    free = n - 1
    for v in range(n):
        order[free] = v
        free -= node[v, 0] <= 1
    for place in range(n - 1, 0, -1):
        v = order[place]
        if place <= free or node[v, 0] != 1:
            return order, up, False
        parent = node[v, 1]
        up[place] = parent
        node[v, 0] = 0
        node[parent, 0] -= 1
        node[parent, 1] ^= v
        if free >= 0:
            order[free] = parent
            free -= node[parent, 0] == 1
    place_of = np.empty(n, np.int32)
    for place in range(n):
        place_of[order[place]] = place
    up[0] = -1
    for place in range(1, n):
        up[place] = place_of[up[place]]
    return order, up, True


@kernel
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


@kernel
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


@kernel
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


@kernel
def subtree_sizes(up: Ints) -> Ints:
    size = np.ones(len(up), np.int32)
    for t in range(len(up) - 1, 0, -1):
        size[up[t]] += size[t]
    return size


@kernel
def depths(up: Ints) -> Ints:
    depth = np.zeros(len(up), np.int32)
    for t in range(1, len(up)):
        depth[t] = depth[up[t]] + 1
    return depth


@kernel
def reorder(order: Ints, up: Ints, moved: Ints) -> None:
    """Put place `moved[t]` at place t, in a first part of a tree. The root may change."""
    n = len(moved)
    new_place = np.empty(n, np.int32)
    for t in range(n):
        new_place[moved[t]] = t
    old_order, old_up = order[:n].copy(), up[:n].copy()
    order[new_place[0]] = old_order[0]
    for old in range(1, n):
        a, b = new_place[old], new_place[old_up[old]]
        order[a] = old_order[old]
        up[max(a, b)] = min(a, b)
    up[0] = -1
    for t in range(n, len(up)):
        if up[t] < n:
            up[t] = new_place[up[t]]


@kernel
def reroot(order: Ints, up: Ints, place: int) -> None:
    """Make the node in `place` the root, by moving the path to it to the front."""
    moved = np.empty(len(up), np.int32)
    on_path = np.zeros(len(up), np.bool_)
    count = 0
    while place >= 0:
        moved[count], on_path[place] = place, True
        count, place = count + 1, up[place]
    for t in range(len(up)):
        if not on_path[t]:
            moved[count] = t
            count += 1
    reorder(order, up, moved)
