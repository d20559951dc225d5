"""One node's mean arrival time and its deviation, by a route that the library does not take.

Given the root, the node's time t is the rank of z = 1 − ∏(1 − B) among n uniforms. There is one
B ~ Beta(1, s) for each node on the path between them, with s the size of its subtree. So
E[z] = E[t + 1] / (n + 1) and E[z²] = E[(t + 1)(t + 2)] / ((n + 1)(n + 2)). The walk goes outward
from the node to every possible root, and adds only positive terms, so early nodes lose no digits.
"""

import numba
import numpy as np


@numba.njit
def _step(state: np.ndarray, beyond: int, n: int) -> tuple[float, float, float]:
    """Move the root to a neighbour with `beyond` nodes on its side: (weight, E[z], E[z²])."""
    weight, first, second = state
    s = float(n - beyond)
    return (
        weight * beyond / s,
        (1 + s * first) / (s + 1),
        (2 + 2 * s * first + s * (s + 1) * second) / ((s + 1) * (s + 2)),
    )


@numba.njit
def _by_root(parent: np.ndarray, node: int) -> np.ndarray:
    n = len(parent)
    size = np.ones(n, np.int32)
    for t in range(n - 1, 0, -1):
        size[parent[t]] += size[t]
    state = np.zeros((n, 3))
    state[node] = 1.0, 1 / (n + 1), 2 / ((n + 1.0) * (n + 2.0))
    while node > 0:
        state[parent[node]] = _step(state[node], n - size[node], n)
        node = parent[node]
    for t in range(1, n):
        if state[t, 1] == 0:
            state[t] = _step(state[parent[t]], size[t], n)
    return state


def arrival_moments(parent: np.ndarray, node: int) -> tuple[float, float]:
    """`parent` is by order of arrival, so each node's parent comes before it."""
    n = len(parent)
    weight, first, second = _by_root(parent, node).T
    rank = (n + 1) * (weight * first).sum() / weight.sum()
    rising = (n + 1.0) * (n + 2.0) * (weight * second).sum() / weight.sum()
    return float(rank - 1), float(np.sqrt(rising - rank - rank**2))
