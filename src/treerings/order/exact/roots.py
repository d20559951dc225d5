"""History counts and root probabilities in O(n)."""

import math

import numpy as np

from ..._jit import occasional
from ..._types import Floats, Ints
from ...graphs.arrays import centroid

# Smaller probabilities are set to zero, which keeps arithmetic off slow subnormal numbers.
NEGLIGIBLE = 1e-290


@occasional
def root_weights(up: Ints, size: Ints, fixed: bool) -> Floats:
    """The root's probability by place: place 0 if `fixed`, else the paper's Eq. 2.

    Ratios are taken outward from the centroid, where all are at most 1, so nothing overflows.
    """
    n = len(up)
    weight = np.zeros(n)
    if fixed:
        weight[0] = 1.0
        return weight
    place = centroid(size)
    weight[place] = 1.0
    while place > 0:
        value = weight[place] * (n - size[place]) / size[place]
        place = up[place]
        weight[place] = value if value > NEGLIGIBLE else 0.0
    total = weight[0]
    for t in range(1, n):
        if size[t] <= n // 2:
            value = weight[up[t]] * size[t] / (n - size[t])
            weight[t] = value if value > NEGLIGIBLE else 0.0
        total += weight[t]
    for t in range(n):
        weight[t] /= total
    return weight


def log_orders(size: Ints) -> float:
    """Log of the number of orders of a rooted forest: n! / ∏ size."""
    return math.lgamma(len(size) + 1) - float(np.log(size[size > 1]).sum())


def log_count(up: Ints, size: Ints, fixed: bool) -> float:
    """Log of the number of histories, from place 0 if `fixed`, else from any root."""
    if fixed:
        return log_orders(size)
    n, centre = len(up), centroid(size)
    # Moving the root to the centroid changes sizes only along the path to it.
    path = size[size > n // 2][1:]
    moved = float(np.log(path / (n - path)).sum())
    return log_orders(size) + moved - math.log(root_weights(up, size, False)[centre])


@occasional
def weight_below(up: Ints, root_weight: Floats) -> Floats:
    """By place, the probability that the root lies in its subtree."""
    below = root_weight.copy()
    for t in range(len(up) - 1, 0, -1):
        below[up[t]] += below[t]
    return below
