"""Every p_i(t) in O(n²) time, one time after another, with O(n) state.

For each edge and direction the state is the probability that the near end is present and the far
end is not. The far end then arrives at t with probability (nodes on its side) / (n − t).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ... import _progress
from ..._jit import kernel
from ..._resources import pieces
from ..._types import Floats, Ints
from .roots import NEGLIGIBLE

# A cumulative probability this close below a level has reached it: the gap is rounding.
ROUNDING = 1e-11


class _State(NamedTuple):
    """Arrays by node. The top node is its own parent. A leaf can stand for several `copies`."""

    parent: Ints
    size: Floats
    copies: Ints
    largest_first: Ints
    waits_for_node: Floats
    waits_for_parent: Floats
    from_below: Floats


@kernel
def _advance(state: _State, first_time: int, rows: Floats) -> None:
    parent, size, copies, largest_first, waits_for_node, waits_for_parent, from_below = state
    n, active = size[largest_first[0]], len(parent)
    for i in range(len(rows)):
        t, row = first_time + i, rows[i]
        left = n - t
        per_node = 1.0 / left
        for v in range(len(parent)):
            row[v] = waits_for_node[v] * size[v] * per_node if size[v] <= left else 0.0
            waits_for_node[v] -= row[v]
        # A parent can follow its child only while t <= the child's size, so few edges take part.
        while size[largest_first[active - 1]] < t:
            active -= 1
        for rank in range(active - 1, -1, -1):
            v = largest_first[rank]
            upward = waits_for_parent[v] * (n - size[v]) * per_node
            waiting = waits_for_parent[v] + from_below[v] - upward
            waits_for_parent[v] = waiting if waiting > NEGLIGIBLE else 0.0
            waits_for_node[v] -= upward
            row[v] += from_below[v]
            from_below[v] = 0.0
            from_below[parent[v]] += upward * copies[v]
        for v in range(len(parent)):
            waiting = waits_for_node[v] + row[parent[v]]
            waits_for_node[v] = waiting if waiting > NEGLIGIBLE else 0.0


@kernel
def _count_below(rows: Floats, total: Floats, levels: Floats, counts: Ints) -> None:
    for i in range(len(rows)):
        row = rows[i]
        for v in range(len(total)):
            total[v] += row[v]
        for j in range(len(levels)):
            level, count = levels[j], counts[j]
            for v in range(len(total)):
                count[v] += total[v] < level


def probability_rows(
    order: Ints, up: Ints, size: Ints, root_weight: Floats, out: Floats | None = None,
    copies: Ints | None = None,
) -> Iterator[tuple[slice, Floats]]:  # fmt: skip
    """Yield some times and their (times, nodes) rows, which lie in `out` or a reused buffer.

    `order` must number the places from 0 on, and `copies` is by place.
    """
    n, width = int(size[0]), len(order)
    place = np.argsort(order)
    state = _State(
        parent=order[np.maximum(up, 0)][place].astype(np.uint32),
        size=size[place].astype(float),
        copies=np.ones(width, np.int64) if copies is None else copies[place],
        largest_first=order[np.argsort(-size, kind="stable")].astype(np.uint32),
        waits_for_node=np.zeros(width),
        waits_for_parent=np.zeros(width),
        from_below=root_weight[place],
    )
    spans = pieces(n, 8 * width if out is None else n // 16)
    buffer = np.empty((spans[0].stop if out is None else 0, width))
    for times in spans:
        rows = buffer[: times.stop - times.start] if out is None else out[times]
        _advance(state, times.start, rows)
        _progress.report("Arrival probabilities", times.stop / n)
        yield times, rows


def arrival_quantiles(size: Ints, up: Ints, root_weight: Floats, levels: Floats) -> Ints:
    """By level and place, the first time at which the cumulative probability reaches the level."""
    n = len(up)
    # Leaves of one parent have one distribution, so the first stands for them all.
    kinds = np.where(size == 1, n + up, np.arange(n))
    _, kept, kind, copies = np.unique(kinds, True, True, True)
    fewer = np.arange(len(kept)), np.append(-1, kind[up[kept[1:]]]), size[kept], root_weight[kept]
    total, counts = np.zeros(len(kept)), np.zeros((len(levels), len(kept)), np.int32)
    for _, rows in probability_rows(*fewer, copies=copies):
        _count_below(rows, total, np.maximum(levels - ROUNDING, levels / 2), counts)
    return np.minimum(counts, n - 1)[:, kind]
