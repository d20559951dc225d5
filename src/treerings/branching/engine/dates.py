"""Joint draws of every node's tick, given the parameters.

They are drawn down the tree from the messages. A cell can be far wider than a delay, so a few
Metropolis sweeps on the ticks themselves then settle each hidden node among its neighbours.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._jit import inner
from ..._types import Floats, Ints
from ...core.lineage import over_descendants
from .factors import FLOOR, Factors, Tables
from .lookup import Lookup, find, lookup
from .messages import Hidden, Messages, log_own

SWEEPS = 2


class Family(NamedTuple):
    """By node. The children of v, but for undated leaves, are `child[start[v] : start[v + 1]]`."""

    parent: Ints
    start: Ints
    child: Ints
    own_class: Ints
    group: Ints
    first: Floats
    last: Floats
    leaves: Ints  # the undated leaves
    shortest: float  # delay: 0, unless there are negative ones
    usual: float


class Curves(NamedTuple):
    """Step functions of time, by bin or by cell. The delay's have a row for each class of edge."""

    bins: Lookup
    density: Floats  # f
    log_density: Floats
    survival: Floats  # the chance of a delay in this bin or a later one
    minus_survival: tuple[Lookup, Lookup]  # which rises, as edges must
    cells: Lookup
    reproduction: Floats
    log_reproduction: Floats


class Dates:
    """For one rooting of the forest."""

    def __init__(self, messages: Messages, sweeps: int = SWEEPS) -> None:
        setting, parent = messages.setting, messages.tree.parent
        clock, ends, cells = setting.clock, setting.ends, setting.grid.edges
        a_cell_for_each_tick = np.sum((cells >= 0) & (cells < clock.span)) == clock.span
        self.messages, self.sweeps = messages, 0 if a_cell_for_each_tick else sweeps
        end = np.where(ends.fade > 0, np.inf, ends.latest)[ends.group]
        first, last = np.maximum(clock.first, cells[0]), np.minimum(clock.last, cells[-1] - 1)
        last, shortest = np.minimum(last, end - 1), float(setting.bins.edges[0])
        if shortest >= -1 and not messages.tree.early.any():
            last, shortest = over_descendants(parent, last, np.minimum), 0.0
        child = np.flatnonzero((parent >= 0) & ~messages.leaves)
        child = child[np.argsort(parent[child], kind="stable")]
        start = np.searchsorted(parent[child], np.arange(len(parent) + 1))
        leaves = np.flatnonzero(messages.leaves)
        self.family = Family(
            parent, start, child, messages.own_class, ends.group, first, last,
            leaves[np.argsort(parent[leaves], kind="stable")], shortest, setting.bins.usual,
        )  # fmt: skip

    def given(self, factors: Factors, rng: np.random.Generator) -> Callable[[int], Floats]:
        """A function that makes so many draws, a row each."""
        setting, mass = factors.setting, factors.delay.mass
        survival = np.pad(mass[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))
        curves = Curves(
            bins=lookup(setting.bins.edges, 0, setting.bins.longest),
            density=mass / setting.bins.widths,
            log_density=np.log(mass / setting.bins.widths + FLOOR),
            survival=survival,
            minus_survival=(lookup(-survival[0], -1, 0), lookup(-survival[-1], -1, 0)),
            cells=lookup(setting.grid.edges, 0, setting.clock.span),
            reproduction=factors.tables.reproduction,
            log_reproduction=np.log(factors.tables.reproduction),
        )
        known = self.family, self.messages.hidden, factors.tables, curves
        weights, spare = self.messages.up(factors)[1], np.empty((2, len(setting.grid.edges)))

        def draw(count: int) -> Floats:
            ticks = np.repeat(self.family.first[:, None], count, axis=1)
            _draw(ticks, *known, weights, self.sweeps, spare, rng)
            return ticks.T

        return draw


@inner
def _draw(
    ticks: Floats, family: Family, hidden: Hidden, tables: Tables, curves: Curves,
    weights: Floats, sweeps: int, spare: Floats, rng: Any,
) -> None:  # fmt: skip
    """`ticks` is by node and draw."""
    for r, v in enumerate(hidden.node):
        _draw_node(v, ticks, weights[r], hidden.above[r] >= 0, family, curves, spare, rng)
    for _ in range(sweeps):
        for r in range(len(hidden.node)):
            for draw in range(ticks.shape[1]):
                _settle(r, ticks[:, draw], family, hidden, tables, curves, rng)
    for v in family.leaves:
        _draw_node(v, ticks, tables.leaf[family.group[v]], True, family, curves, spare, rng)


@inner
def _draw_node(
    v: int, ticks: Floats, weights: Floats, follows: bool, family: Family, curves: Curves,
    spare: Floats, rng: Any,
) -> None:  # fmt: skip
    """In each draw, first a cell, and then a tick in it by the delay, or for a root evenly.

    If v `follows` its parent, the `weights` of its cells still lack the edge: f(t − s) R(t).
    """
    parent, cells, running, beyond = family.parent[v], curves.cells.edges, spare[0], spare[1]
    first, last, c = min(family.first[v], family.last[v]), family.last[v], family.own_class[parent]
    since, lowest, start, stop = np.nan, first, 0, find(curves.cells, last) + 1
    for draw in range(ticks.shape[1]):
        if ticks[parent, draw] != since:  # else the chances of the last draw still hold
            since = ticks[parent, draw]
            lowest = min(max(first, since + family.shortest), last) if parent >= 0 else first
            start, total = find(curves.cells, lowest), 0.0
            beyond[start] = _survival(c, lowest - since, curves)
            for j in range(start, stop):
                end, weight = min(cells[j + 1], last + 1), weights[j]
                beyond[j + 1] = _survival(c, end - since, curves)
                if follows:
                    weight *= (beyond[j] - beyond[j + 1] + FLOOR) * curves.reproduction[j]
                    # The weight already allows for the part of a cell that v's range leaves out.
                    if j == start or j == stop - 1:
                        weight *= (cells[j + 1] - cells[j]) / (end - max(cells[j], first))
                total += weight
                running[j] = total
        j, share = start, rng.random() * running[stop - 1]
        while j + 1 < stop and running[j] <= share:
            j += 1
        low, high = max(cells[j], lowest), min(cells[j + 1], last + 1)
        chance = beyond[j] - beyond[j + 1]
        if parent < 0 or chance < FLOOR:
            ticks[v, draw] = low + np.floor(rng.random() * (high - low))
        else:
            delay = _delay_at(c, beyond[j + 1] + rng.random() * chance, curves)
            ticks[v, draw] = min(max(since + delay, low), high - 1)


@inner
def _settle(
    r: int, ticks: Floats, family: Family, hidden: Hidden, tables: Tables, curves: Curves, rng: Any
) -> None:
    """Three Metropolis moves: to a delay after the parent, to one before a child, and a step.

    A move is taken with the chance π(new) g(now) / (π(now) g(new)), where π is `_log_weight` and g
    is the chance of proposing a tick: that delay's f, or a constant for the step.
    """
    v = hidden.node[r]
    parent, children = family.parent[v], family.start[v + 1] - family.start[v]
    child = family.child[family.start[v] + int(rng.random() * children)] if children else -1
    reach = abs(ticks[child] - ticks[parent]) + 1 if min(parent, child) >= 0 else family.usual
    now, weight = ticks[v], _log_weight(r, ticks[v], ticks, family, hidden, tables, curves)
    for relative, direction in ((parent, 1), (child, -1), (-1, 0)):
        if relative >= 0:
            c = family.own_class[parent if direction > 0 else v]
            delay = _delay_at(c, rng.random(), curves)
            new, present = ticks[relative] + direction * delay, direction * (now - ticks[relative])
            log_proposals = _log_delay(c, present, curves) - _log_delay(c, delay, curves)
        else:
            step = reach * (2 * rng.random() - 1) * 2 * rng.random() ** 2
            new, log_proposals = now + np.rint(step), 0.0
        if family.first[v] <= new <= family.last[v] and new != now:
            proposed = _log_weight(r, new, ticks, family, hidden, tables, curves)
            if rng.random() < np.exp(proposed - weight + log_proposals):
                now, weight = new, proposed
    ticks[v] = now


@inner
def _log_weight(
    r: int, tick: float, ticks: Floats, family: Family, hidden: Hidden, tables: Tables,
    curves: Curves,
) -> float:  # fmt: skip
    """The factors of equation 4 that hold the tick of row r, given its neighbours' ticks."""
    v, i = hidden.node[r], find(curves.cells, tick)
    total, parent = log_own(hidden, tables, r, i), family.parent[v]
    if parent < 0:
        total -= np.log(curves.cells.edges[i + 1] - curves.cells.edges[i])  # its chance is by cell
    else:
        total += _log_delay(hidden.edge_class[r], tick - ticks[parent], curves)
        total += curves.log_reproduction[i]
    for place in range(family.start[v], family.start[v + 1]):
        total += _log_delay(hidden.own_class[r], ticks[family.child[place]] - tick, curves)
    return total


@inner
def _log_delay(c: int, delay: float, curves: Curves) -> float:
    if not curves.bins.edges[0] <= delay < curves.bins.edges[-1]:
        return -1e3
    return curves.log_density[c, find(curves.bins, delay)]


@inner
def _survival(c: int, delay: float, curves: Curves) -> float:
    """The chance of a delay at least so long."""
    b, bins = find(curves.bins, delay), curves.bins.edges
    within = max(bins[b + 1] - max(delay, bins[b]), 0.0)
    return curves.survival[c, b + 1] + curves.density[c, b] * within


@inner
def _delay_at(c: int, survival: float, curves: Curves) -> float:
    """The inverse of `_survival`."""
    b, bins = find(curves.minus_survival[c], -survival), curves.bins.edges
    within = (survival - curves.survival[c, b + 1]) / curves.density[c, b]
    return min(max(np.floor(bins[b + 1] - within), bins[b]), bins[b + 1] - 1)
