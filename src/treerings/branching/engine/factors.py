"""The factors of equation 4 on the grid, and the gradient from how often each is expected.

Arrays have the axes c, the class of a node's edges to its children; g, its group of a shared end
of observation; i, its cell; j, its child's cell; and b, a bin of delays.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import inner
from ..._types import Floats
from ..likelihood import Parameters, Steps
from ..priors import Unknowns
from .delays import Masses
from .grid import Overlaps
from .setting import Setting

# No factor is smaller, so that dates which the parameters rule out still have a gradient.
FLOOR = 1e-60


class Tables(NamedTuple):
    k: float
    mass: Floats  # (c, b): of the delay
    reproduction: Floats  # (j): R
    observed: Floats  # (g, j): S
    log_entry: Floats  # (i): the chance of a root
    log_undated: Floats  # (i): the chance of having no date
    edge: Floats  # (c, i, j): Σ f(t − s) R(t) over t in cell j, averaged over s in cell i
    edge_by_child: Floats  # (c, j, i): the same
    log_edge: Floats  # (c, i, j)
    expected: Floats  # (c, g, i): Λ
    log_q: Floats  # (c, g, i): what each child adds to a node's log factor
    log_childless: Floats  # (c, g, i): that factor without children, which is S q^k
    leaf: Floats  # (g, j): the factor of an undated leaf
    log_leaf: Floats  # (c, g, i): its message to its parent, which all such leaves share


class Counts(NamedTuple):
    """The expected sufficient statistics: how often each factor occurs."""

    nodes: Floats  # (c, g, i): all but the undated leaves
    children: Floats  # (c, g, i): by their parent's cell
    leaves: Floats  # (c, g, i): those of the children that are undated leaves
    edges: Floats  # (c, i, j): to the other children, unless both ends have their very tick
    delays: Floats  # (c, b): the edges with both ticks, which count with their exact delay
    births: Floats  # (j): the same edges, by the child's cell
    with_more: Floats  # (d): nodes with more than d children


class Factors:
    """The factors at one value of θ."""

    def __init__(self, setting: Setting, theta: Floats) -> None:
        self.setting, self.unknowns = setting, setting.prior.unknowns(theta)
        log_hazard, negative, log_reproduction, log_dispersion, end = self.unknowns
        self.delay = Masses(setting.bins, log_hazard.reshape(setting.classes, -1), negative)
        observed, self.observed_by_end = setting.ends.observed(setting.grid.edges, end.sum())
        by_edge = setting.classes, len(log_reproduction), len(log_reproduction)
        by_node = setting.classes, *observed.shape
        self.tables = tables = Tables(
            k=np.exp(log_dispersion[0]),
            mass=self.delay.mass,
            reproduction=np.exp(log_reproduction),
            observed=observed + FLOOR,
            log_entry=setting.log_entry,
            log_undated=setting.log_undated,
            edge=np.empty(by_edge),
            edge_by_child=np.empty(by_edge),
            log_edge=np.empty(by_edge),
            expected=np.empty(by_node),
            log_q=np.empty(by_node),
            log_childless=np.empty(by_node),
            leaf=np.empty(observed.shape),
            log_leaf=np.empty(by_node),
        )
        _tabulate(tables, setting.overlaps)
        np.log(tables.edge, out=tables.log_edge)

    def parameters(self, group: int = 0, edge_class: int = 0) -> Parameters:
        """In the terms of likelihood.py."""
        bins, cells, tables = self.setting.bins, self.setting.grid.edges, self.tables
        delay = Steps(bins.edges, tables.mass[edge_class] / bins.widths)
        observed = Steps(cells, tables.observed[group])
        return Parameters(delay, Steps(cells, tables.reproduction), observed, tables.k)

    def gradient(self, counts: Counts) -> tuple[Floats, Floats]:
        """By θ; and the expected number of nodes in each cell. It uses up the `counts`."""
        tables = self.tables
        by_mass, by_log_reproduction = counts.delays / tables.mass, counts.births
        by_observed, spare = np.zeros(tables.observed.shape), np.empty((2, len(counts.births)))
        by_log_k = _differentiate(
            tables, self.setting.overlaps, counts, by_mass, by_log_reproduction, by_observed, spare
        )
        by_log_hazard, by_negative = self.delay.gradient(by_mass)
        by_end = np.array([np.vdot(by_observed, self.observed_by_end)])[: len(self.unknowns.end)]
        parts = by_log_hazard, by_negative, by_log_reproduction, np.array([by_log_k]), by_end
        return self.setting.prior.gradient(Unknowns(*parts)), counts.nodes.sum(axis=(0, 1))


@inner
def weighted_rows(matrix: Floats, weights: Floats, out: Floats) -> None:
    """out[i] = Σ_j weights[j] · matrix[j, i]."""
    for i in range(len(out)):
        out[i] = 0
    for j in range(len(weights)):
        weight, row = weights[j], matrix[j]
        if weight != 0:
            for i in range(len(out)):
                out[i] += weight * row[i]


@inner
def _tabulate(t: Tables, overlaps: Overlaps) -> None:
    classes, groups, cells = t.expected.shape
    for c in range(classes):
        for i in range(cells):
            for j in range(cells):
                t.edge[c, i, j] = FLOOR
        for p in range(len(overlaps.share)):  # equation 1, but for S(t)
            i, j, b = overlaps.start[p], overlaps.end[p], overlaps.bin[p]
            t.edge[c, i, j] += overlaps.share[p] * t.mass[c, b] * t.reproduction[j]
        for i in range(cells):
            for j in range(cells):
                t.edge_by_child[c, j, i] = t.edge[c, i, j]
        for g in range(groups):
            weighted_rows(t.edge_by_child[c], t.observed[g], t.expected[c, g])  # equation 2
            for i in range(cells):  # equation 3
                t.log_q[c, g, i] = -np.log1p(t.expected[c, g, i] / t.k)
                t.log_childless[c, g, i] = t.k * t.log_q[c, g, i] + np.log(t.observed[g, i])
                t.leaf[g, i] = np.exp(t.log_childless[0, g, i] + t.log_undated[i])
            weighted_rows(t.edge_by_child[c], t.leaf[g], t.log_leaf[c, g])
            for i in range(cells):
                t.log_leaf[c, g, i] = np.log(t.log_leaf[c, g, i] + FLOOR**2)


@inner
def log_product(t: Tables, counts: Counts) -> float:
    """Of the counted factors of equation 4, but for the `edges`."""
    total, (classes, groups, cells) = 0.0, t.expected.shape
    for c in range(classes):
        for b in range(t.mass.shape[1]):
            total += counts.delays[c, b] * np.log(t.mass[c, b])
        for g in range(groups):
            for i in range(cells):
                total += counts.nodes[c, g, i] * t.log_childless[c, g, i]
                total += counts.children[c, g, i] * t.log_q[c, g, i]
                total += counts.leaves[c, g, i] * t.log_leaf[c, g, i]
    for j in range(cells):
        total += counts.births[j] * np.log(t.reproduction[j])
    for d in range(len(counts.with_more)):
        total += counts.with_more[d] * np.log1p(d / t.k)
    return total


@inner
def _differentiate(
    t: Tables, overlaps: Overlaps, counts: Counts, by_mass: Floats, by_log_reproduction: Floats,
    by_observed: Floats, spare: Floats,
) -> float:  # fmt: skip
    """Equation 11. Adds the log likelihood's derivative to each `by_x`; returns that by log k."""
    (classes, groups, cells), by_log_k = t.expected.shape, 0.0
    by_edge, by_parent, by_child = counts.edges, spare[0], spare[1]
    for c in range(classes - 1, -1, -1):  # leaves add to the nodes of class 0, which so comes last
        for i in range(cells):
            for j in range(cells):
                by_edge[c, i, j] /= t.edge[c, i, j]
        for g in range(groups):
            for i in range(cells):
                by_parent[i] = counts.leaves[c, g, i] * np.exp(-t.log_leaf[c, g, i])
            _back_through_sum(t.edge[c], t.leaf[g], by_parent, by_edge[c], by_child)
            for j in range(cells):
                counts.nodes[0, g, j] += by_child[j] * t.leaf[g, j]

            for i in range(cells):
                nodes, expected = counts.nodes[c, g, i], t.expected[c, g, i]
                by_parent[i] = -(t.k * nodes + counts.children[c, g, i]) / (t.k + expected)
                by_log_k += t.k * nodes * t.log_q[c, g, i] - by_parent[i] * expected
            _back_through_sum(t.edge[c], t.observed[g], by_parent, by_edge[c], by_child)
            for j in range(cells):
                by_observed[g, j] += by_child[j] + counts.nodes[c, g, j] / t.observed[g, j]
        for p in range(len(overlaps.share)):
            i, j, b = overlaps.start[p], overlaps.end[p], overlaps.bin[p]
            by_this_mass = by_edge[c, i, j] * overlaps.share[p] * t.reproduction[j]
            by_mass[c, b] += by_this_mass
            by_log_reproduction[j] += by_this_mass * t.mass[c, b]
    for d in range(len(counts.with_more)):
        by_log_k -= counts.with_more[d] * d / (t.k + d)
    return by_log_k


@inner
def _back_through_sum(
    edge: Floats, values: Floats, by_sum: Floats, by_edge: Floats, by_values: Floats
) -> None:
    """The chain rule for sum[i] = Σ_j edge[i, j] · values[j]."""
    weighted_rows(edge, by_sum, by_values)
    for i in range(len(by_sum)):
        weight, row = by_sum[i], by_edge[i]
        if weight != 0:
            for j in range(len(values)):
                row[j] += weight * values[j]
