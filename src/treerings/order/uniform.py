"""Independent uniform histories in O(n) each.

A node's key is its parent's plus an exponential with the node's subtree size as its rate. Sorted,
the keys are a uniform history. A new root changes sizes only along the path to it.
"""

from typing import Any, NamedTuple

import numpy as np

from .._jit import kernel, occasional
from .._types import Bools, Floats, Ints
from ..graphs.arrays import subtree_sizes
from .exact.roots import root_weights
from .sorting import count_below, sort_places

_NEXT_FLOAT = 1 + 2.0**-51


class Stages(NamedTuple):
    """Runs of places whose nodes arrive together, after those of the run before.

    `up` and `size` are within the stage, with −1 for a parent in an earlier one. `root_cdf` draws
    the stage's first node; it starts at 1 where no new root is to be drawn.
    """

    starts: Ints
    order: Ints
    up: Ints
    size: Ints
    root_cdf: Floats


@occasional
def make_stages(order: Ints, up: Ints, starts: Ints, fixed: Bools, stage_starts: Ints) -> Stages:
    """Cut components, which begin at `starts`, into stages, which begin at `stage_starts`."""
    n, component = len(up), 0
    stages = Stages(stage_starts, order, np.empty(n, np.int32), np.ones(n, np.int32), np.ones(n))
    for stage in range(len(stage_starts) - 1):
        first, stop = stage_starts[stage], stage_starts[stage + 1]
        component += first == starts[component + 1]
        local, size = stages.up[first:stop], stages.size[first:stop]
        for t in range(stop - first):
            local[t] = max(up[first + t] - (first - starts[component]), -1)
        for t in range(stop - first - 1, 0, -1):
            if local[t] >= 0:
                size[local[t]] += size[t]
        if first == starts[component] and not fixed[component]:
            total, weight = 0.0, root_weights(local, size, False)
            for t in range(stop - first):
                total += weight[t]
                stages.root_cdf[first + t] = total
    return stages


@kernel
def draw_histories(stages: Stages, rng: Any, out: Ints) -> None:
    """Fill each row of `out` with the nodes in order of arrival."""
    starts, order, up, size, root_cdf = stages
    keys = np.empty(len(order))
    for i in range(len(out)):
        for stage in range(len(starts) - 1):
            a, b = starts[stage], starts[stage + 1]
            row, nodes = out[i, a:b], order[a:b]
            root = count_below(root_cdf[a:b], rng.random() * root_cdf[b - 1])
            _draw_order(up[a:b], size[a:b], root, rng, keys[a:b], row)
            for t in range(b - a):
                row[t] = nodes[np.uint32(row[t])]


@kernel
def uniform_order(up: Ints, fixed: bool, rng: Any) -> Ints:
    """One uniform history of a tree as places, from place 0 if `fixed`."""
    size, root = subtree_sizes(up), 0
    if not fixed:
        weight, left = root_weights(up, size, False), rng.random()
        while left >= weight[root] and root < len(up) - 1:
            left -= weight[root]
            root += 1
    out = np.empty(len(up), np.int32)
    _draw_order(up, size, root, rng, np.empty(len(up)), out)
    return out


@kernel
def _draw_order(up: Ints, size: Ints, root: int, rng: Any, keys: Floats, out: Ints) -> None:
    n = len(up)
    for t in range(n):
        keys[t] = rng.standard_exponential()
    # Keys start from 1/n, not 0, so that they span few powers of two and sort fast.
    origin = 1.0 / n
    # Until the sort, `out` lists the path from the root up to place 0.
    keys[root] = origin + keys[root] / (n if root else size[0])
    out[0], last = root, 0
    while root > 0:
        # These keys must rise strictly, because a tie is sorted by place, and places fall here.
        keys[up[root]] = keys[root] * _NEXT_FLOAT + keys[up[root]] / (n - size[root])
        root, last = up[root], last + 1
        out[last] = root
    for on_path in range(last, -1, -1):
        for t in range(np.uint64(out[on_path] + 1), np.uint64(out[on_path - 1] if on_path else n)):
            above = keys[np.uint32(up[t])] if up[t] >= 0 else origin
            keys[t] = above + keys[t] / size[t]
    sort_places(keys, False, out)
