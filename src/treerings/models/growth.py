"""Grow random trees, and networks from them."""

from typing import Any

import numpy as np
import pandas as pd

from .. import _progress
from .._errors import InputError, whole_number
from .._jit import inner, kernel
from .._resources import NODES_PER_CALL, require_memory
from .._types import Floats, Ints
from ..graphs.dates import Dates
from ..graphs.graph import Network, Tree, build, require_tree
from .rules import Model, Redirection, as_model


def grow(model: Model, n: int, *, seed: int | None = None) -> Tree:
    """Grow a tree of `n` nodes, labelled and dated 0..n−1 in order of arrival."""
    n = whole_number("n", n, 1)
    require_memory(64 * n, f"a tree of {n:,} nodes", "grow a smaller one")
    seed = None if seed is None else whole_number("seed", seed, 0)
    up = grow_parents(as_model(model), n, np.random.default_rng(seed))
    edges = np.column_stack([up[1:], np.arange(1, n, dtype=np.int32)])
    times = np.arange(float(n))
    graph = build(edges, pd.RangeIndex(n), roots=[0], dates=Dates(times, times), directed=True)
    return require_tree(graph, "grow")


def grow_parents(model: Model, n: int, rng: np.random.Generator) -> Ints:
    """The parent of each of n nodes, which are numbered in order of arrival."""
    up, degree = np.zeros(n, np.int32), np.ones(n, np.int32)
    up[0] = -1
    redirects = isinstance(model, Redirection)
    links = np.full((n if redirects else 0, 2), -1, np.int32)
    sums = np.zeros(0 if redirects else 2 << (n - 1).bit_length())
    table, t = model._table(2), min(n, 2)
    while t < n:
        stop = min(n, t + NODES_PER_CALL)
        if isinstance(model, Redirection):
            t = _redirect(up, degree, links, model.probability, t, stop, rng)
        else:
            t = _attach(up, degree, sums, table, t, stop, rng)
            # The kernel is tabulated only as far as degrees reach: it may overflow further out.
            if degree[up[t - 1]] == len(table) - 1:
                table = model._table(min(n - 1, 2 * len(table)))
        if n > NODES_PER_CALL:
            _progress.report("Growing", t / n)
    return up


def add_random_edges(tree: Tree, count: int, seed: Any) -> Tree | Network:
    """The tree plus `count` edges, uniform among the pairs that it does not join."""
    n, rng = len(tree), np.random.default_rng(seed)
    if count > (n - 1) * (n - 2) // 2:
        raise InputError(f"a tree of {n:,} nodes has no room for {count:,} more edges")
    edges = np.sort(tree.edges, axis=1).astype(np.int64)
    while len(edges) < n - 1 + count:
        pairs = np.sort(rng.integers(n, size=(2 * count, 2)), axis=1)
        edges = np.concatenate([edges, pairs[pairs[:, 0] != pairs[:, 1]]])
        edges = edges[~pd.Index(edges[:, 0] * n + edges[:, 1]).duplicated()][: n - 1 + count]
    return build(rng.permutation(edges), tree.labels, roots=tree._roots, dates=tree._dates)


@inner
def _set_weight(sums: Floats, node: int, weight: float) -> None:
    """`sums` is a binary tree of partial sums, recomputed on the way up so that it never drifts."""
    at = len(sums) // 2 + node
    while at > 0:
        sums[at] = weight
        weight += sums[at ^ 1]
        at //= 2


@kernel
def _attach(
    up: Ints, degree: Ints, sums: Floats, table: Floats, first: int, stop: int, rng: Any
) -> int:
    """Add nodes until `stop`, or until a degree reaches the table's end. Return the next node."""
    leaves = len(sums) // 2
    if first == 2:
        _set_weight(sums, 0, table[1])
        _set_weight(sums, 1, table[1])
    for t in range(first, stop):
        target, at = rng.random() * sums[1], 1
        while at < leaves:
            right = (target >= sums[2 * at]) & (sums[2 * at + 1] > 0.0)
            target -= sums[2 * at] * right
            at = 2 * at + right
        joined = at - leaves
        up[t] = joined
        degree[joined] += 1
        _set_weight(sums, joined, table[degree[joined]])
        _set_weight(sums, t, table[1])
        if degree[joined] == len(table) - 1:
            return t + 1
    return stop


@kernel
def _redirect(
    up: Ints, degree: Ints, links: Ints, probability: float, first: int, stop: int, rng: Any
) -> int:
    """`links[v]` is v's newest child and next older sibling. Nodes 0 and 1 are mutual parents."""
    for t in range(first, stop):
        joined = int(rng.random() * t)
        if rng.random() < probability:
            # A node is picked about log n times, so walking its list costs O(n log n) in all.
            steps = int(rng.random() * degree[joined])
            if steps == 0:
                joined = up[joined] if joined > 0 else 1
            else:
                joined = links[joined, 0]
                for _ in range(steps - 1):
                    joined = links[joined, 1]
        up[t] = joined
        degree[joined] += 1
        links[t, 1], links[joined, 0] = links[joined, 0], t
    return stop
