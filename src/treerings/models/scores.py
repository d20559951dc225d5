"""log P(G, H) of a history under many models at once.

A history is `order`, the nodes from first to last, and `parent` by node (−1 for a root).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._jit import inner, kernel
from .._types import Floats, Ints
from .rules import Model, Redirection


class Rules(NamedTuple):
    """Several kernels, or several redirection probabilities, with one column each.

    `step[k]` is how much the sum of f grows when a node of degree k is joined, and `inverse[k]`
    is 1 / f(k). `stride` factors can be multiplied before a logarithm must be taken.
    """

    step: Floats
    inverse: Floats
    redirection: Floats
    stride: int


def tabulate(models: Sequence[Model], largest_degree: int, n: int) -> Rules:
    """The models must be all `Redirection` or none. They will score trees of up to n nodes."""
    redirection = np.array([m.probability for m in models if isinstance(m, Redirection)], float)
    # Under redirection, ages are those of uniform attachment: one column serves for all.
    kernels = models[:1] if len(redirection) else models
    table = np.column_stack([model._table(max(largest_degree, 2)) for model in kernels])
    return rules_from_table(table, n, redirection)


def rules_from_table(table: Floats, n: int, redirection: Floats) -> Rules:
    """`table[k, g]` is f(k) / f(1) of model g."""
    largest_factor = math.log(2 * n * table.max()) - math.log(table.min(initial=1, where=table > 0))
    largest_factor *= 2 if len(redirection) else 1
    with np.errstate(divide="ignore"):
        inverse = 1 / table
    step = np.diff(table, axis=0, append=table[-1:]) + 1
    return Rules(step, inverse, redirection, max(1, int(690 / largest_factor)))


@inner
def column_count(rules: Rules) -> int:
    return max(rules.step.shape[1], len(rules.redirection))


@kernel
def one_rule(rules: Rules, column: int) -> Rules:
    if column_count(rules) == 1:
        return rules
    at = min(column, rules.step.shape[1] - 1)
    return Rules(
        rules.step[:, at : at + 1].copy(),
        rules.inverse[:, at : at + 1].copy(),
        rules.redirection[column : column + 1].copy(),
        rules.stride,
    )


@kernel
def add_scores(
    order: Ints, parent: Ints, rules: Rules, degree: Ints, share: Floats, scores: Floats
) -> None:
    """Add log P(G, H) of one tree to `scores`. `degree` and `share` are scratch, by node."""
    n, columns = len(order), len(scores)
    if n < 3:
        return
    for t in range(2):
        degree[order[t]] = 1
    redirects = len(rules.redirection) > 0
    if redirects:
        for t in range(2):
            share[order[t]] = 0.0
    total, product = np.full(columns, 2.0), np.ones(columns)
    for first in range(2, n, rules.stride):
        arrivals = order[first : first + rules.stride]
        if redirects:
            _redirection_factors(arrivals, first, order, parent, rules, degree, share, product)
        else:
            _kernel_factors(arrivals, parent, rules, degree, total, product)
        for g in range(columns):
            scores[g] -= np.log(product[g])
            product[g] = 1.0


@inner
def _kernel_factors(
    arrivals: Ints, parent: Ints, rules: Rules, degree: Ints, total: Floats, product: Floats
) -> None:
    """Multiply `product` by Z_t / f(k_t) for each arrival."""
    for v in arrivals:
        k = degree[parent[v]]
        degree[parent[v]], degree[v] = k + 1, 1
        step, inverse = rules.step[k], rules.inverse[k]
        for g in range(len(product)):
            product[g] *= total[g] * inverse[g]
            total[g] += step[g]


@inner
def _redirection_factors(
    arrivals: Ints,
    t: int,
    order: Ints,
    parent: Ints,
    rules: Rules,
    degree: Ints,
    share: Floats,
    product: Floats,
) -> None:
    """Multiply `product` by t / (1 − r + r Σ 1/k_u) for each arrival, over the neighbours u.

    `share` holds the part of that sum from a node's children. The parent's part is looked up, so
    that a hub never has to tell its children.
    """
    for v in arrivals:
        joined = parent[v]
        above = parent[joined] if joined != order[0] else order[1]
        k = degree[joined]
        reach = share[joined] + 1.0 / degree[above]
        for g in range(len(product)):
            product[g] *= t / (1.0 - rules.redirection[g] + rules.redirection[g] * reach)
        if joined != order[0] and joined != order[1]:
            share[above] -= 1.0 / (k * (k + 1.0))
        share[joined] += 1.0
        degree[joined], degree[v], share[v] = k + 1, 1, 0.0
        t += 1


@kernel
def score_histories(orders: Ints, parents: Ints, starts: Ints, rules: Rules) -> Floats:
    """(histories, models) scores, summed over the components that begin at `starts`."""
    scores = np.zeros((len(orders), column_count(rules)))
    degree, share = np.empty(orders.shape[1], np.int32), np.empty(orders.shape[1])
    for i in range(len(orders)):
        for c in range(len(starts) - 1):
            order = orders[i, starts[c] : starts[c + 1]]
            add_scores(order, parents[i], rules, degree, share, scores[i])
    return scores


@kernel
def parents_in(orders: Ints, edges: Ints) -> Ints:
    """For each order of a forest's nodes, each node's earlier neighbour, or −1 if it has none."""
    parents = np.full(orders.shape, -1, np.int32)
    time = np.empty(orders.shape[1], np.int32)
    for i in range(len(orders)):
        order, parent = orders[i], parents[i]
        for t in range(len(order)):
            time[order[t]] = t
        for edge in range(len(edges)):
            a, b = edges[edge, 0], edges[edge, 1]
            later = a if time[a] > time[b] else b
            parent[later] = a ^ b ^ later
    return parents
