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
from .messages import Hidden, Messages, log_own

SWEEPS = 3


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
    """Step functions of time. `survival[c, b]` is the chance of a delay of at least `bins[b]`."""

    bins: Floats
    survival: Floats
    log_delay: Floats  # log f, by class and bin
    cells: Floats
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
        self.family = Family(
            parent, start, child, messages.own_class, ends.group, first, last,
            np.flatnonzero(messages.leaves), shortest, setting.bins.usual,
        )  # fmt: skip

    def given(self, factors: Factors, rng: np.random.Generator) -> Callable[[int], Floats]:
        """A function that makes so many draws, a row each."""
        setting, mass = factors.setting, factors.delay.mass
        curves = Curves(
            bins=setting.bins.edges,
            survival=np.pad(mass[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1))),
            log_delay=np.log(mass / setting.bins.widths + FLOOR),
            cells=setting.grid.edges,
            reproduction=factors.tables.reproduction,
            log_reproduction=np.log(factors.tables.reproduction),
        )
        known = self.family, self.messages.hidden, factors.tables, curves
        weights, spare = self.messages.up(factors)[1], np.empty((2, len(curves.cells)))

        def draw(count: int) -> Floats:
            ticks = np.tile(self.family.first, (count, 1))
            _draw(ticks, *known, weights, self.sweeps, spare, rng)
            return ticks

        return draw


@inner
def _draw(
    rows: Floats, family: Family, hidden: Hidden, tables: Tables, curves: Curves,
    weights: Floats, sweeps: int, spare: Floats, rng: Any,
) -> None:  # fmt: skip
    for row in range(len(rows)):
        ticks = rows[row]
        for r, v in enumerate(hidden.node):
            follows = hidden.above[r] >= 0
            ticks[v] = _draw_tick(v, ticks, weights[r], follows, family, curves, spare, rng)
        for _ in range(sweeps):
            for r in range(len(hidden.node)):
                _settle(r, ticks, family, hidden, tables, curves, rng)
        for v in family.leaves:
            leaf = tables.leaf[family.group[v]]
            ticks[v] = _draw_tick(v, ticks, leaf, True, family, curves, spare, rng)


@inner
def _draw_tick(
    v: int, ticks: Floats, weights: Floats, follows: bool, family: Family, curves: Curves,
    spare: Floats, rng: Any,
) -> float:  # fmt: skip
    """First a cell, and then a tick in it by the delay, or for a root evenly.

    If v `follows` its parent, the `weights` of its cells still lack the edge: f(t − s) R(t).
    """
    parent, cells, running, beyond = family.parent[v], curves.cells, spare[0], spare[1]
    since, survival = ticks[parent], curves.survival[family.own_class[parent]]
    first, last = family.first[v], family.last[v]
    lowest = min(max(first, since + family.shortest), last) if parent >= 0 else first
    start, stop = _find(cells, lowest, 1.0), _find(cells, last, 1.0) + 1
    b, total = _find(curves.bins, lowest - since, 1.0), 0.0
    for j in range(start, stop + 1):
        delay = min(max(cells[j], lowest), last + 1) - since
        while b + 2 < len(curves.bins) and curves.bins[b + 1] <= delay:
            b += 1
        beyond[j] = _between(
            delay, curves.bins[b], curves.bins[b + 1], survival[b], survival[b + 1]
        )
    for j in range(start, stop):
        weight = weights[j]
        if follows:
            # The weight already allows for the part of the cell that v's range leaves out.
            inside = min(cells[j + 1], last + 1) - max(cells[j], min(first, last))
            weight *= (beyond[j] - beyond[j + 1] + FLOOR) * curves.reproduction[j]
            weight *= (cells[j + 1] - cells[j]) / inside
        total += weight
        running[j] = total
    j, share = start, rng.random() * total
    while j + 1 < stop and running[j] <= share:
        j += 1
    low, high = max(cells[j], lowest), min(cells[j + 1], last + 1)
    if parent < 0 or beyond[j] - beyond[j + 1] < FLOOR:
        return low + np.floor(rng.random() * (high - low))
    level = beyond[j + 1] + rng.random() * (beyond[j] - beyond[j + 1])
    return min(max(since + _delay_at(level, survival, curves.bins), low), high - 1)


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
            delay = _delay_at(rng.random(), curves.survival[c], curves.bins)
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
    v, i = hidden.node[r], _find(curves.cells, tick, 1.0)
    total, parent = log_own(hidden, tables, r, i), family.parent[v]
    if parent < 0:
        total -= np.log(curves.cells[i + 1] - curves.cells[i])  # a root's chance is by cell
    else:
        total += _log_delay(hidden.edge_class[r], tick - ticks[parent], curves)
        total += curves.log_reproduction[i]
    for place in range(family.start[v], family.start[v + 1]):
        total += _log_delay(hidden.own_class[r], ticks[family.child[place]] - tick, curves)
    return total


@inner
def _log_delay(c: int, delay: float, curves: Curves) -> float:
    if not curves.bins[0] <= delay < curves.bins[-1]:
        return -1e3
    return curves.log_delay[c, _find(curves.bins, delay, 1.0)]


@inner
def _delay_at(level: float, survival: Floats, bins: Floats) -> float:
    """The delay at which the survival function has fallen to this level."""
    b = _find(survival, level, -1.0)
    return np.floor(_between(-level, -survival[b], -survival[b + 1], bins[b], bins[b + 1]))


@inner
def _between(x: float, x0: float, x1: float, y0: float, y1: float) -> float:
    """Linear from (x0, y0) to (x1, y1), and level outside."""
    if x <= x0 or x >= x1:
        return y0 if x <= x0 else y1
    return y1 + (y0 - y1) * (x1 - x) / (x1 - x0)


@inner
def _find(edges: Floats, value: float, sign: float) -> int:
    """The step that holds the value, or the nearest. With a `sign` of −1 the edges fall."""
    low, size = 0, len(edges) - 1
    while size > 1:
        half = size // 2
        low += half if sign * edges[low + half] <= sign * value else 0
        size -= half
    return low
