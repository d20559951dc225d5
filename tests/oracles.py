"""Slow, obvious versions of what treerings computes. Nothing here imports treerings.

A graph is a list of edges on the nodes 0..n−1. A rule gives the chance that the next node joins
each node that is present; its parameter may be an array, and results then have that shape.
Dates map a node to a number or to a pair (earliest, latest).
"""

import math
from collections import Counter, defaultdict
from itertools import combinations

import numba
import numpy as np
from scipy.integrate import cumulative_trapezoid, trapezoid
from scipy.interpolate import CubicSpline
from scipy.special import logsumexp

# A rule takes the tree so far as {node: {neighbour: how many}} and {node: how many}. Each of these
# numbers is 1, except in `Lumped`, where one node stands for several leaves.


def kernel(f):
    def rule(links, copies):
        weight = {v: f(float(sum(links[v].values()))) for v in links}
        total = sum(weight[v] * copies[v] for v in links)
        return {v: weight[v] / total for v in links}

    return rule


def power(gamma):
    return kernel(lambda k: k**gamma)


def affine(offset):
    return kernel(lambda k: k + offset)


def redirection(r):
    def rule(links, copies):
        degree = {v: sum(links[v].values()) for v in links}
        sent = {v: sum(many / degree[u] for u, many in links[v].items()) for v in links}
        return {v: (1 - r + r * sent[v]) / sum(copies.values()) for v in links}

    return rule


UNIFORM = power(0)


def neighbours(edges):
    around = {v: [] for v in range(np.max(edges, initial=0).astype(int) + 1)}
    for u, v in np.reshape(edges, (-1, 2)).tolist():
        around[u].append(v)
        around[v].append(u)
    return around


def histories(edges):
    """Every order of the nodes in which each but the first has an earlier neighbour."""
    around = neighbours(edges)
    orders = [(v,) for v in around]
    for _ in range(len(around) - 1):
        orders = [
            (*order, v)
            for order in orders
            for v in around
            if v not in order and any(u in order for u in around[v])
        ]
    return orders


def spanning_trees(edges):
    edges = sorted({tuple(sorted(edge)) for edge in np.reshape(edges, (-1, 2)).tolist()})
    n = len(neighbours(edges))
    for chosen in combinations(edges, n - 1):
        reached = {0}
        for _ in range(n):
            reached |= {v for edge in chosen if reached & set(edge) for v in edge}
        if len(reached) == n:
            yield list(chosen)


def joins(edges, history):
    """For each arrival after the first, the arrival time of the node that it joins."""
    time = {v: t for t, v in enumerate(history)}
    joined = {max(time[u], time[v]): min(time[u], time[v]) for u, v in edges}
    return tuple(joined[t] for t in range(1, len(time)))


def log_probability(joined, rule):
    """log P(G, H), from the `joins` of the history."""
    links = {0: {1: 1}, 1: {0: 1}}
    total = 0 * rule(links, {0: 1, 1: 1})[0]
    for new, old in enumerate(joined[1:], start=2):
        with np.errstate(divide="ignore"):
            total = total + np.log(rule(links, dict.fromkeys(links, 1))[old])
        links[new] = {old: 1}
        links[old][new] = 1
    return total


def precedes(dates, u, v):
    """Whether the dates put u before v: its latest is before the other's earliest."""
    return u in dates and v in dates and np.max(dates[u]) < np.min(dates[v])


class Enumeration:
    """Every spanning tree and history of a small graph that agrees with what is known."""

    def __init__(self, edges, root=None, dates=None, snapshots=(), directed=False):
        self.n = len(neighbours(edges))
        self.outcomes = []
        arrows = set(map(tuple, np.reshape(edges, (-1, 2)).tolist()))
        dates = dates or {}
        ordered = [(u, v) for u in dates for v in dates if precedes(dates, u, v)]
        for tree in spanning_trees(edges):
            for history in histories(tree):
                joined = joins(tree, history)
                used = {(history[old], history[new]) for new, old in enumerate(joined, start=1)}
                if (
                    root in (None, history[0])
                    and all(history.index(u) < history.index(v) for u, v in ordered)
                    and all(set(history[: len(nodes)]) == set(nodes) for nodes in snapshots)
                    and (not directed or used <= arrows)
                ):
                    self.outcomes.append((history, joined, used))
        self.histories = [history for history, _, _ in self.outcomes]

    def _log_weights(self, rule):
        each = {j: log_probability(j, rule) for j in {joined for _, joined, _ in self.outcomes}}
        return np.array([each[joined] for _, joined, _ in self.outcomes])

    def log_evidence(self, rule):
        return logsumexp(self._log_weights(rule), axis=0)

    def weights(self, rule=UNIFORM):
        log_weights = self._log_weights(rule)
        return np.exp(log_weights - logsumexp(log_weights))

    def history_probabilities(self, rule=UNIFORM):
        law = defaultdict(float)
        for history, weight in zip(self.histories, self.weights(rule), strict=True):
            law[history] += weight
        return dict(law)

    def arrival_probabilities(self, rule=UNIFORM):
        """Nodes by times."""
        table = np.zeros((self.n, self.n))
        np.add.at(table, (np.array(self.histories), range(self.n)), self.weights(rule)[:, None])
        return table

    def edge_probabilities(self, rule=UNIFORM):
        """Entry [u, v] is the chance that v arrived by joining u."""
        table = np.zeros((self.n, self.n))
        for (_, _, used), weight in zip(self.outcomes, self.weights(rule), strict=True):
            for edge in used:
                table[edge] += weight
        return table


class Lumped:
    """Exact sums for a graph of a few nodes with many leaves, under any rule and dates.

    Leaves with the same neighbour and date are interchangeable, so a stage of growth need only say
    how many of each kind are present, and which kinds are linked.
    """

    def __init__(self, edges, root=None, dates=None):
        around, dates, first = neighbours(edges), dates or {}, {}
        self.kind = [
            first.setdefault((around[v][0], dates.get(v)), v)
            if len(around[v]) == 1 and v != root
            else v
            for v in around
        ]
        self.size = Counter(self.kind)
        kinds = list(self.size)
        before = {v: [u for u in kinds if precedes(dates, u, v)] for v in kinds}
        # steps[t] holds (stage, next stage, kind that arrives, kind that it joins, its choices).
        self.steps, stages = [], [((0,) * len(kinds), frozenset())]
        for t in range(len(around)):
            steps = []
            for stage in stages:
                count = dict(zip(kinds, stage[0], strict=True))
                for v in kinds:
                    left = self.size[v] - count[v]
                    if not left or any(count[u] < self.size[u] for u in before[v]):
                        continue
                    grown = tuple(count[u] + (u == v) for u in kinds)
                    if t == 0 and root in (None, v):
                        steps.append((stage, (grown, stage[1]), v, None, left))
                    for u in around[v]:
                        if count.get(u):
                            links = stage[1] | {frozenset((u, v))}
                            steps.append((stage, (grown, links), v, u, left))
            self.steps.append(steps)
            stages = list(dict.fromkeys(step[1] for step in steps))

    def _log_steps(self, rule):
        for t, steps in enumerate(self.steps):
            chances, weighed = {}, []
            for stage, grown, v, u, choices in steps:
                if t > 1 and stage not in chances:
                    count = {w: c for w, c in zip(self.size, stage[0], strict=True) if c}
                    links = defaultdict(dict)
                    for a, b in stage[1]:
                        links[a][b], links[b][a] = count[b], count[a]
                    chances[stage] = rule(links, count)
                chance = chances[stage][u] if t > 1 else 1
                weighed.append((stage, grown, v, np.log(choices * chance)))
            yield weighed

    def _forward(self, log_steps):
        reach = {self.steps[0][0][0]: 0.0}
        for steps in log_steps:
            for stage, grown, _, weight in steps:
                reach[grown] = np.logaddexp(reach.get(grown, -np.inf), reach[stage] + weight)
        return reach, logsumexp([reach[end] for end in {s[1] for s in self.steps[-1]}], axis=0)

    def log_evidence(self, rule):
        return self._forward(self._log_steps(rule))[1]

    def arrival_probabilities(self, rule=UNIFORM):
        log_steps = list(self._log_steps(rule))
        reach, total = self._forward(log_steps)
        onward = {step[1]: 0.0 for step in self.steps[-1]}
        table = np.zeros((len(self.kind), len(self.kind)))
        for t in reversed(range(len(log_steps))):
            for stage, grown, v, weight in log_steps[t]:
                rest = weight + onward.get(grown, -np.inf)
                onward[stage] = np.logaddexp(onward.get(stage, -np.inf), rest)
                table[v, t] += math.exp(reach[stage] + rest - total) / self.size[v]
        return table[self.kind]


def paper_counts(edges):
    """The number of histories with node i at time t, by the paper's Eqs. 1, 3, 4 and 7–9."""
    around, fact = neighbours(edges), math.factorial
    n = len(around)

    def beyond(i, j):
        return [k for k in around[j] if k != i]

    def interlace(j, branches):
        ways = fact(sum(size[j, k] for k in branches)) * math.prod(h[j, k] for k in branches)
        return ways // math.prod(fact(size[j, k]) for k in branches)

    def choose(a, b):
        return math.comb(a, b) if 0 <= b <= a else 0

    size, h = {}, {}
    while len(size) < 2 * (n - 1):
        for i in around:
            for j in around[i]:
                if (i, j) not in size and all((j, k) in size for k in beyond(i, j)):
                    size[i, j] = 1 + sum(size[j, k] for k in beyond(i, j))
                    h[i, j] = interlace(j, beyond(i, j))
    without = {(i, j, k): interlace(j, set(around[j]) - {i, k}) for i, j in h for k in beyond(i, j)}
    counts, g = [[interlace(i, around[i])] for i in around], h
    for t in range(1, n):
        for i in around:
            terms = (g[i, j] * h[j, i] * choose(n - t - 1, size[i, j] - t) for j in around[i])
            counts[i].append(sum(terms))
        g = {
            (i, j): g[i, j]
            + sum(
                g[j, k] * without[i, j, k] * choose(size[i, j] - t - 1, size[j, k] - t)
                for k in beyond(i, j)
            )
            for i, j in g
        }
    return counts


def hub_edges(leaves, legs):
    """Node 0 with `leaves` leaves, and `legs` legs of two nodes each."""
    spokes = leaves + legs
    return [(0, v) for v in range(1, spokes + 1)] + [
        (v, v + legs) for v in range(leaves + 1, spokes + 1)
    ]


def hub_log_evidence(leaves, legs, gammas):
    """log P(G | γ) of `hub_edges` at each γ. It takes time in proportion to leaves × legs²."""
    degrees = np.maximum(np.arange(leaves + legs + 3.0), 1)
    return np.array([_hub_sum(leaves, legs, degrees**gamma) for gamma in np.ravel(gammas)])


@numba.njit
def _hub_sum(leaves, legs, f):
    # onward[begun, finished] sums all ways to complete a tree that holds the hub, `present` leaves
    # and those legs. Until it is overwritten, it is the sum for one more leaf.
    onward = np.full((legs + 2, legs + 2), -np.inf)
    total = -np.inf
    for present in range(leaves, -1, -1):
        for begun in range(legs, -1, -1):
            for finished in range(begun, -1, -1):
                if present == leaves and finished == legs:
                    onward[begun, finished] = 0
                    continue
                hub = f[present + begun]
                a, b = onward[begun, finished], onward[begun + 1, finished]
                c = onward[begun, finished + 1]
                top = max(a, b, c)
                ways = (leaves - present) * hub * np.exp(a - top)
                ways += (legs - begun) * hub * np.exp(b - top)
                ways += (begun - finished) * f[1] * np.exp(c - top)
                normaliser = hub + (present + begun) * f[1] + finished * f[2]
                onward[begun, finished] = top + np.log(ways / normaliser)
        # The first edge, in either order, holds a leaf, the top of a leg, or the end of a leg. In
        # the last case the hub is next, and joins one given node of two.
        if present == 1:
            total = np.log(2 * leaves) + onward[0, 0]
        if present == 0 and legs:
            total = np.logaddexp(total, np.log(2 * legs) + onward[1, 0])
            total = np.logaddexp(total, np.log(2 * legs / 2) + onward[1, 1])
    return total


class Posterior:
    """The posterior of one parameter by quadrature; `log_likelihood` takes an array of values.

    The log likelihood is smooth, so it is computed at `points` values where the mass lies, closer
    towards the ends, and joined by a spline. The prior need not be smooth.
    """

    def __init__(self, log_likelihood, bounds, prior=np.ones_like, points=41):
        low, high = bounds
        while True:
            knots = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, points))) / 2
            values = log_likelihood(knots)
            heavy = np.flatnonzero(values > values.max() - 25)
            narrower = knots[max(heavy[0] - 1, 0)], knots[min(heavy[-1] + 1, points - 1)]
            if narrower[1] - narrower[0] > (high - low) / 2:
                break
            low, high = narrower
        self.grid = np.linspace(low, high, 20_001)
        density = np.exp(CubicSpline(knots, values - values.max())(self.grid)) * prior(self.grid)
        mass, everywhere = trapezoid(density, self.grid), np.linspace(*bounds, 20_001)
        self.log_evidence = values.max() + np.log(mass / trapezoid(prior(everywhere), everywhere))
        self.density = density / mass
        self.mean = trapezoid(self.grid * self.density, self.grid)
        self.sd = np.sqrt(trapezoid((self.grid - self.mean) ** 2 * self.density, self.grid))

    def quantile(self, share):
        return np.interp(share, cumulative_trapezoid(self.density, self.grid, initial=0), self.grid)
