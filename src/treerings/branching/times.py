"""Joint draws of every node's tick, and the histories that they make.

Cells are drawn exactly, down the tree. A cell can be far wider than a delay, so a few Metropolis
sweeps on the ticks themselves then settle each node among its neighbours. Arrays of ticks have a
row for each node and a column for each draw.
"""

from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from .._resources import in_threads, pieces
from .._types import Floats, Ints
from ..core.lineage import Lineage, over_ancestors, over_descendants
from .factors import FLOOR, Factors, rows
from .messages import Messages

SWEEPS = 2
# So many nodes are a thread's work at a time, so that their draws stay in the processor's cache.
BLOCK, MOST_BLOCKS = 4096, 64
# At most about so many ticks are drawn at once.
MOST_TICKS = 2**23
# A large tree's delays are picked from a pool of so many, which is quicker than drawing each.
POOL = 2**16


class Times:
    """Draws for one rooting of the forest, on one grid."""

    def __init__(self, messages: Messages, sweeps: int = SWEEPS, threads: int = 1) -> None:
        self.messages, self.grid, self.delays = (
            messages,
            messages.setting.grid,
            messages.setting.delays,
        )
        setting, tree, clock = messages.setting, messages.tree, messages.setting.clock
        self.parent, self.kind, self.sweeps = tree.parent, messages.kind, sweeps
        ends = setting.ends
        until = np.where(ends.fade > 0, np.inf, ends.at)[ends.group]
        self.first = np.maximum(clock.first, self.grid.edges[0])
        self.last = np.minimum(np.minimum(clock.last, until), self.grid.edges[-1] - 1)
        self.forward = self.delays.edges[0] >= -1 and not tree.early.any()
        if self.forward:
            self.last = over_descendants(self.parent, self.last, np.minimum)
        odd = messages.depth[messages.nodes] % 2 == 1
        self.halves = [
            [_Block(tree, messages, nodes) for nodes in _blocks(messages.nodes[half])]
            for half in (~odd, odd)
        ]
        self.threads = threads
        # Nodes that agree in these are of one sort, and weigh their own ticks alike.
        leaves = np.bincount(self.parent[messages.leaves], minlength=len(tree))
        self.sort = np.zeros(len(messages.nodes), np.int64)
        for fact in (setting.group, self.parent < 0, tree.children, leaves):
            code = self.sort * (int(fact.max()) + 1) + fact[messages.nodes]
            _, samples, self.sort = np.unique(code, return_index=True, return_inverse=True)
        self.samples = messages.nodes[samples]
        self.picks = messages.picks[samples][:, : rows(setting)[3]]

    def draw(self, factors: Factors, count: int, rng: np.random.Generator) -> Floats:
        return np.hstack(list(self.draws(factors, count, rng)))

    def draws(self, factors: Factors, count: int, rng: np.random.Generator) -> Iterator[Floats]:
        """`count` columns, as many at a time as are worth their memory."""
        messages, setting, n = self.messages, self.messages.setting, len(self.parent)
        self.factors, self.rng = factors, rng
        self.cdf = np.cumsum(np.pad(factors.mass, ((0, 0), (1, 0))), axis=1)
        self.log_chance = np.full((len(self.cdf), len(self.delays.edges)), -np.inf)
        self.log_chance[:, :-1] = np.log(factors.mass / self.delays.widths + FLOOR)
        self.pool: Floats | None = None
        if n * count > 8 * POOL:
            self.pool = self._delays(np.arange(len(self.cdf)), POOL).ravel()
        up = messages.up(factors)[1]
        # What a node's own tick weighs, by sort: all but its edges to nodes that are drawn.
        own, nodes = self.picks @ factors.table[: self.picks.shape[1]], self.samples
        own += np.log(factors.pace)
        own += np.log(setting.exposure + FLOOR)[setting.group[nodes]]
        own[self.parent[nodes] < 0] += setting.log_entry - np.log(self.grid.widths * factors.pace)
        for part in np.array_split(range(count), min(count, -(-count * n // MOST_TICKS))):
            ticks = self._draw_cells(up, len(part))
            for blocks in self.halves * self.sweeps:
                self._for_each(partial(Times._settle, own=own), ticks, blocks)
            self._for_each(Times._draw_leaves, ticks, _blocks(np.flatnonzero(messages.leaves)))
            yield ticks

    def _for_each(self, work: Callable[..., None], ticks: Floats, blocks: list[Any]) -> None:
        """Each block has its own random numbers, so that threads change no result."""
        drawers = [self, *(copy(self) for _ in blocks[1:])]
        for other in drawers[1:]:
            other.rng = np.random.default_rng(self.rng.integers(2**63))
        jobs = range(len(blocks))
        list(in_threads(lambda i: work(drawers[i], ticks, blocks[i]), jobs, self.threads))

    def _draw_cells(self, up: Floats, count: int) -> Floats:
        """First ticks for all but the undated leaves."""
        messages = self.messages
        ticks = np.repeat(np.where(messages.pinned, self.first, 0)[:, None], count, axis=1)
        self._for_each(partial(Times._draw_tops, up=up), ticks, _blocks(np.arange(messages.tops)))
        for level in messages.levels:
            blocks = _blocks(np.arange(level.rows.start, level.rows.stop))
            self._for_each(partial(Times._draw_level, up=up, kind=level.kind), ticks, blocks)
        return ticks

    def _draw_tops(self, ticks: Floats, block: Ints, up: Floats) -> None:
        self._place(ticks, self.messages.nodes[block], _pick(up[block], ticks.shape[1], self.rng))

    def _draw_level(self, ticks: Floats, block: Ints, up: Floats, kind: int) -> None:
        count, into = ticks.shape[1], np.ascontiguousarray(self.factors.edge[kind].T)
        for piece in pieces(len(block), count * len(self.grid)):
            nodes = self.messages.nodes[block[piece]]
            # With the cell first, each step of the running sum is one long addition.
            curve = into.take(self.grid.cell(ticks[self.parent[nodes]]).ravel(), axis=1)
            curve *= up[block[piece]].T.repeat(count, axis=1)
            for below, row in pairwise(curve):
                row += below
            cells = (curve < self.rng.random(curve.shape[1]) * curve[-1]).sum(0, np.int16)
            self._place(ticks, nodes, cells.reshape(-1, count))

    def _place(self, ticks: Floats, nodes: Ints, cells: Ints) -> None:
        """Within its cell, a node follows its delay from its parent, and a root falls evenly."""
        since, is_root = ticks[self.parent[nodes]], (self.parent[nodes] < 0)[:, None]
        first, last = self.first[nodes, None], self.last[nodes, None]
        if self.forward:
            first = np.where(is_root, first, np.maximum(first, since))
        low = np.clip(self.grid.edges[cells], first, last)
        high = np.clip(self.grid.edges[cells + 1] - 1, low, last)
        share = self.rng.random(cells.shape)
        drawn = low + np.floor(share * (high + 1 - low))
        for kind in np.unique(self.kind[nodes]):
            some = (self.kind[nodes] == kind) & ~is_root[:, 0]
            a, b = (
                np.interp(end[some] - since[some], self.delays.edges, self.cdf[kind])
                for end in (low, high + 1)
            )
            delay = np.interp(a + share[some] * (b - a), self.cdf[kind], self.delays.edges)
            drawn[some] = np.where(b - a > 1e-12, since[some] + np.floor(delay), drawn[some])
        ticks[nodes] = np.clip(drawn, low, high)

    def _delays(self, kinds: Ints, count: int) -> Floats:
        if self.pool is not None:
            picks = self.rng.integers(POOL, size=(len(kinds), count), dtype=np.uint16)
            return self.pool[POOL * kinds[:, None] + picks]
        # The classes' distribution functions, end to end, make one increasing curve.
        curve = self.cdf / self.cdf[:, -1:] + np.arange(len(self.cdf))[:, None]
        shares = kinds[:, None] + self.rng.random((len(kinds), count))
        return np.floor(np.interp(shares, curve.ravel(), np.tile(self.delays.edges, len(curve))))

    def _log_edge(self, kinds: Ints, delays: Floats) -> Floats:
        places = self.delays.bin(delays)
        places += kinds[:, None] * self.log_chance.shape[1]
        return self.log_chance.take(places)

    def _settle(self, ticks: Floats, block: "_Block", own: Floats) -> None:
        """Propose a delay after the parent, a delay before a child, and a random step."""
        nodes, below, count = block.nodes, block.below, ticks.shape[1]
        if not len(nodes):
            return
        kind, kind_below, is_root = self.kind[nodes], self.kind[below], self.parent[nodes] < 0
        row = self.sort[self.messages.row[nodes], None] * own.shape[1]
        first, last = self.first[nodes, None], self.last[nodes, None]
        since, later = ticks.take(self.parent[nodes], axis=0), ticks.take(below, axis=0)
        place = block.some_child(self.rng)
        child = np.append(below, -1)[place]
        childless, until = child < 0, ticks.take(child, axis=0)

        def weigh(tick: Floats) -> list[Floats]:
            """The log weight, and the parts of it from the chosen child and from the parent."""
            above = self._log_edge(kind, tick - since)
            each = self._log_edge(kind_below, later - tick.take(block.owner, axis=0))
            chosen = each.take(place, axis=0) if len(each) else np.empty(tick.shape)
            above[is_root] = chosen[childless] = 0
            total = own.take(row + self.grid.cell(tick)) + above
            total += block.sum @ np.maximum(each, -1e3, out=each)
            np.putmask(total, (tick < first) | (tick > last), -np.inf)
            return [total, chosen, above]

        now = ticks.take(nodes, axis=0)
        weight, apart = weigh(now), np.abs(until - since) + 1
        apart[childless | is_root] = self.delays.usual
        # By the part of the weight that it cancels: a drawn delay, and who must step instead.
        drawn = {2: (since, 1, kind, is_root), 1: (until, -1, self.kind[child], childless)}
        for part in (2, 1, 0):
            new = apart * self.rng.normal(size=now.shape) * self.rng.random(now.shape)
            new = now + new.round(out=new)
            if part:
                start, sign, kinds, lacking = drawn[part]
                new, stepped = start + sign * self._delays(kinds, count), new[lacking]
                new[lacking] = stepped
            proposed = weigh(new)
            with np.errstate(invalid="ignore"):
                odds = proposed[0] - weight[0] - (proposed[part] - weight[part] if part else 0)
            taken = -self.rng.standard_exponential(now.shape) < odds
            now = np.where(taken, new, now)
            weight = [np.where(taken, proposed[i], weight[i]) for i in range(part)]
        ticks[nodes] = now

    def _draw_leaves(self, ticks: Floats, leaves: Ints) -> None:
        factors, count, cells = self.factors, ticks.shape[1], len(self.grid)
        own = factors.childless * factors.pace
        groups, kinds = self.messages.setting.group[leaves], self.kind[leaves]
        for group in np.unique(groups):
            some = leaves[groups == group]
            # One increasing curve holds the distribution for every class and cell of the parent.
            curve = np.cumsum(factors.edge * factors.childless[group] + 1e-300, axis=2)
            curve = (curve / curve[..., -1:]).reshape(-1, cells)
            curve = (curve + np.arange(len(curve))[:, None]).ravel()
            start = self.kind[some, None] * cells + self.grid.cell(ticks[self.parent[some]])
            drawn = np.searchsorted(curve, start + _strata(start.shape, self.rng), "right")
            self._place(ticks, some, np.minimum(drawn - start * cells, cells - 1))
        since, now = ticks[self.parent[leaves]], ticks[leaves]
        weight = own.take(cells * groups[:, None] + self.grid.cell(now))
        for _ in range(2 * self.sweeps):
            new = since + self._delays(kinds, count)
            allowed = (self.first[leaves, None] <= new) & (new <= self.last[leaves, None])
            proposed = own.take(cells * groups[:, None] + self.grid.cell(new)) * allowed
            taken = self.rng.random(now.shape) * weight < proposed
            now, weight = np.where(taken, new, now), np.where(taken, proposed, weight)
        ticks[leaves] = now


class _Block:
    """`nodes` of which no two are neighbours. `below` are their children, but undated leaves."""

    def __init__(self, tree: Lineage, messages: Messages, nodes: Ints) -> None:
        place = np.full(len(tree) + 1, -1)
        place[nodes] = np.arange(len(nodes))
        below = np.flatnonzero((place[tree.parent] >= 0) & ~messages.leaves)
        self.nodes, self.below = nodes, below[np.argsort(place[tree.parent[below]], kind="stable")]
        self.owner = place[tree.parent[self.below]]
        self.starts = np.searchsorted(self.owner, np.arange(len(nodes) + 1))
        shape = (len(nodes), len(below))
        self.sum = csr_array((np.ones(len(below)), np.arange(len(below)), self.starts), shape)

    def some_child(self, rng: np.random.Generator) -> Ints:
        """For each node, the place of one in `below`, or −1."""
        count = np.diff(self.starts)
        chosen = self.starts[:-1] + (rng.random(len(count)) * count).astype(int)
        return np.where(count > 0, chosen, -1)


def _blocks(nodes: Ints) -> list[Ints]:
    return np.array_split(nodes, min(1 + len(nodes) // BLOCK, MOST_BLOCKS))


def _strata(shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Uniform numbers, each row with one in each of as many equal parts, in random order."""
    parts = rng.permuted(np.broadcast_to(np.arange(shape[1]), shape), axis=1)
    return (parts + rng.random(shape)) / shape[1]


def _pick(weights: Floats, count: int, rng: np.random.Generator) -> Ints:
    """`count` columns for each row, in proportion to its weights."""
    curve = np.cumsum(weights, axis=1)
    if count == 1:
        return (curve < rng.random((len(curve), 1)) * curve[:, -1:]).sum(axis=1, keepdims=True)
    start, width = np.arange(len(curve))[:, None], curve.shape[1]
    curve = (curve / curve[:, -1:] + start).ravel()
    drawn = np.searchsorted(curve, start + _strata((len(start), count), rng), "right")
    return np.minimum(drawn - start * width, width - 1)


def histories(tree: Lineage, ticks: Floats, rng: np.random.Generator) -> Ints:
    """A row of nodes for each draw, component after component.

    Ties fall at random, and a child that is dated before its parent comes right after it.
    """
    keys = ticks + rng.random(ticks.shape)
    clash = (tree.parent >= 0) & (keys <= keys[tree.parent]).any(axis=1)
    # Only ancestors that some draw puts after a descendant need to be followed.
    while clash.any():
        keys = over_ancestors(np.where(clash, tree.parent, -1), keys, np.maximum)
        more = (tree.parent >= 0) & (keys < keys[tree.parent]).any(axis=1)
        clash = clash | more if more.any() else more
    # The least step for each level settles those ties, and spares a stable sort.
    keys += tree.depth[:, None] * (4 * np.spacing(np.abs(keys).max()))
    orders = np.argsort(keys.T, axis=1)
    if len(tree.roots) > 1:
        orders = np.take_along_axis(orders, tree.component[orders].argsort(1, kind="stable"), 1)
    return orders.astype(np.int32)
