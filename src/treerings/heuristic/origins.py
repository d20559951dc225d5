"""Where the root is, from the shape alone: a mixture of three scores, none of which is trusted.

The constants were chosen on real trees. docs/branching.md gives each, and what it is worth.
"""

import numpy as np

from .._types import Bools, Floats, Ints
from ..core.distances import uniform_distance
from ..core.lineage import Lineage, over_ancestors

# The weight of the branching score in a shallow and in a deep tree.
IN_SHALLOW, IN_DEEP = 0.1, 0.7
# A tree is deep if log(mean distance / that under uniform attachment) is above this.
DEEP = 0.3
# The neutral score's share of the remaining weight.
NEUTRAL = 0.25
# A node with e^−REACH times the centre's histories counts as half central.
REACH = 4
HUB_POWER = 2.5
# The prior of the number of children, 1 / ((c + 1)(c + 2)), weighs as much as this many nodes.
PRIOR_NODES = 0.5


def root_scores(tree: Lineage) -> Floats:
    """By node, shares that sum to 1 in each component."""
    component, is_root, size = tree.component, tree.parent < 0, tree.sizes
    n = np.bincount(component)
    degree, whole = tree.children + ~is_root, n[component]

    def shares(weights: Floats) -> Floats:
        return weights / np.bincount(component, weights)[component]

    # The log of the number of histories from each root, against the most in its component.
    from_parent = np.where(is_root, 0, np.log(size / np.maximum(whole - size, 1)))
    log_histories, most = over_ancestors(tree.parent, from_parent), np.zeros(len(n))
    np.maximum.at(most, component, log_histories)
    log_histories -= most[component]
    # A leaf is about as central as its neighbour, which has n − 1 times its histories.
    for_leaves = np.where(degree == 1, np.log(np.maximum(whole - 1, 1)), 0)
    central = 1 / (1 - np.minimum(log_histories + for_leaves, 0) / REACH)

    branching = shares(_as_a_parent(component, degree) * central)
    hub = shares(np.maximum(degree, 2) ** HUB_POWER * central**2)
    rest = NEUTRAL * shares(np.exp(log_histories)) + (1 - NEUTRAL) * hub
    weight = np.where(_is_deep(tree, n), IN_DEEP, IN_SHALLOW)[component]
    return np.where(tree.given[component], is_root, weight * branching + (1 - weight) * rest)


def _as_a_parent(component: Ints, degree: Ints) -> Floats:
    """In a branching process that is over, a root of degree d has the likelihood d p(d) / p(d − 1).

    Elsewhere it would have had a child less. The other nodes' numbers of children give p.
    """
    key = component.astype(np.int64) * (len(degree) + 2) + degree
    ranked, d = np.sort(key), np.maximum(degree, 1.0)
    same, more = (ranked.searchsorted(k, "right") - ranked.searchsorted(k) for k in (key, key + 1))
    return d * (more + PRIOR_NODES / (d + 1) / (d + 2)) / (same - 1 + PRIOR_NODES / d / (d + 1))


def _is_deep(tree: Lineage, n: Ints) -> Bools:
    """By component. An edge lies on the path of every pair that it separates."""
    m, whole = np.maximum(n, 2), n[tree.component].astype(float)
    distance = np.bincount(tree.component, tree.sizes * (whole - tree.sizes)) / (m * (m - 1.0) / 2)
    return distance > np.exp(DEEP) * uniform_distance(m)
