"""One pass up the tree and one down: the likelihood, each node's dates, and each root's chance.

Few nodes need a vector of their own. A dated node is one cell, so it cuts the tree into pieces,
and undated leaves share one message. Both only pick rows from the table of factors.
"""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from .._resources import pieces
from .._types import Bools, Floats, Ints
from ..core.lineage import Lineage, over_ancestors
from .clock import Clock
from .factors import Factors, Setting, Usage, rows

# Lower logarithms are cut off here, since subnormal numbers are slow.
LOWEST = -250.0


class Level(NamedTuple):
    """Rows of one depth and class, sorted by the row `above`. Each parent's begin at `starts`."""

    rows: slice
    kind: int
    above: Ints
    starts: Ints


class Messages:
    """`nodes` have a row each: the `tops` of the pieces first, and then level after level.

    The nodes in `opened` have one too, even if they are dated or leaves.
    """

    def __init__(
        self, setting: Setting, tree: Lineage, opened: Bools | None = None,
        clock: Clock | None = None,
    ) -> None:  # fmt: skip
        clock, grid, parent = clock or setting.clock, setting.grid, tree.parent
        self.setting, self.tree = setting, tree
        opened = np.zeros(len(tree), bool) if opened is None else opened
        bounded = np.isfinite(clock.first) | np.isfinite(clock.last)
        self.pinned = pinned = clock.pinned & ~opened
        self.leaves = ~bounded & (tree.children == 0) & (parent >= 0) & ~opened
        self.kind = setting.edge_class(parent, tree.children > 0)
        free = ~pinned & ~self.leaves
        above = np.where(free & (parent >= 0) & free[parent], parent, -1)
        self.depth = over_ancestors(above, (above >= 0).astype(np.int64))
        self.nodes = nodes = np.flatnonzero(free)[
            np.lexsort((above[free], self.kind[free], self.depth[free]))
        ]
        self.row = np.full(len(tree), -1)
        self.row[nodes] = np.arange(len(nodes))
        self.tops = int((self.depth[nodes] == 0).sum())
        self.levels = self._levels()
        # Most nodes share their group's row of `base`. Ranges and roots have their own.
        own = nodes[bounded[nodes] | (parent[nodes] < 0)]
        seen, some = setting.exposure[setting.group[own]], bounded[own]
        # A range says that the node was seen, however late.
        seen[some] = np.maximum(seen[some], 1e-9 * (setting.ends.fade.max() > 0))
        seen[some] *= grid.within(clock.first[own[some]], clock.last[own[some]])
        self.base = np.log(np.vstack([seen, setting.exposure]) + 1e-300)
        self.base[np.flatnonzero(parent[own] < 0)] += setting.log_entry
        self.base_row = len(own) + setting.group[nodes]
        self.base_row[self.row[own]] = np.arange(len(own))
        self._pick_rows()

    @cached_property
    def of_shape(self) -> "Messages":
        """The same with no dates but the roots'."""
        clock, below = self.setting.clock, self.tree.parent >= 0
        first, last = np.where(below, -np.inf, clock.first), np.where(below, np.inf, clock.last)
        return Messages(self.setting, self.tree, clock=replace(clock, first=first, last=last))

    def use(self, factors: Factors) -> tuple[float, Usage]:
        """The log likelihood and the factors' uses, less the setting's discount on the shape."""
        value, up, message = self.up(factors)
        usage = self.down(factors, up, message)
        if discount := self.setting.discount:
            shape, up, message = self.of_shape.up(factors)
            less = self.of_shape.down(factors, up, message)
            value -= discount * shape
            usage = Usage(*(own - discount * part for own, part in zip(usage, less, strict=True)))
        return value, usage

    def _levels(self) -> list[Level]:
        key = (3 * self.depth + self.kind)[self.nodes]
        cuts = np.flatnonzero(np.diff(key, prepend=-1, append=-1))
        levels, parent_rows = [], self.row[self.tree.parent[self.nodes]]
        for start, stop in pairwise(cuts):
            if start >= self.tops:
                above = parent_rows[start:stop]
                starts = np.flatnonzero(np.diff(above, prepend=-1))
                levels.append(Level(slice(start, stop), key[start] % 3, above, starts))
        return levels

    def _pick_rows(self) -> None:
        """`picks` counts the table's rows for each of `nodes`, and `fixed` for all dated nodes."""
        setting, tree, pinned, kind = self.setting, self.tree, self.pinned, self.kind
        parent, group, cells = tree.parent, setting.group, len(setting.grid)
        _, births, leaves, pace, down, up, size = rows(setting)
        ticks = np.where(pinned, setting.clock.first, 0)
        cell, everyone = setting.grid.cell(ticks), np.arange(len(tree))
        below, under_pinned = parent >= 0, (parent >= 0) & pinned[parent]
        both = pinned & under_pinned
        entries = [
            (~self.leaves, everyone, group),
            (below, parent, births + group[parent]),
            (self.leaves, parent, leaves + kind * len(setting.exposure) + group),
            (both, everyone, np.full(len(tree), pace)),
            (under_pinned & (self.row >= 0), everyone, down + kind * cells + cell[parent]),
            (pinned & below & ~both, parent, up + kind * cells + cell),
        ]
        node, picked = (np.concatenate([e[i][e[0]] for e in entries]) for i in (1, 2))
        own, shape = ~pinned[node], (len(self.nodes), size)
        self.picks = coo_array((np.ones(own.sum()), (self.row[node[own]], picked[own])), shape)
        self.picks = self.picks.tocsr()
        self._picked = self.picks.T
        fixed = np.bincount(picked[~own] * cells + cell[node[~own]], minlength=size * cells)
        # An edge between two dates counts with its exact delay, whatever the cells.
        bins = np.zeros((setting.portions.shape[1], len(setting.delays.widths)))
        exact = setting.delays.bin((ticks - ticks[parent])[both])
        np.add.at(bins, (kind[both], np.minimum(exact, bins.shape[1] - 1)), 1)
        counts = np.bincount(np.delete(tree.children, [setting.hub] * (setting.hub >= 0)))
        over = np.cumsum(counts[::-1])[::-1][1:]
        self.fixed = Usage(fixed.reshape(size, cells).astype(float), bins, over.astype(float))

    def up(self, factors: Factors) -> tuple[float, Floats, Floats]:
        """The log likelihood; by row, the weight of its cells; and its message to its parent.

        The likelihood is of the cells of dated nodes with an undated parent, up to a constant.
        """
        up = self.picks @ factors.table
        for piece in pieces(*up.shape):
            up[piece] += self.base[self.base_row[piece]]
        message, fixed = np.empty(up.shape), self.fixed
        total = np.vdot(fixed.table, factors.table) + np.vdot(fixed.bins, np.log(factors.mass))
        for level in reversed(self.levels):
            total += _exponentiate(up[level.rows])
            sent = np.matmul(up[level.rows], factors.edge[level.kind].T, out=message[level.rows])
            up[level.above[level.starts]] += _sum_by_parent(np.log(sent), level.starts)
        total += _exponentiate(up[: self.tops]) + np.log(up[: self.tops].sum(axis=1)).sum()
        return float(total) + factors.log_counts(fixed.children), up, message

    def down(self, factors: Factors, up: Floats, message: Floats) -> Usage:
        """Turn `up` into each row's probabilities by cell, and count the factors' uses."""
        up[: self.tops] /= up[: self.tops].sum(axis=1, keepdims=True)
        pairs = np.zeros_like(factors.edge)
        for level in self.levels:
            rest = up[level.above] / message[level.rows]
            pairs[level.kind] += rest.T @ up[level.rows]
            up[level.rows] *= rest @ factors.edge[level.kind]
        table, start = self._picked @ up + self.fixed.table, rows(self.setting)[4]
        table[start : start + pairs.size // up.shape[1]] += np.vstack(pairs * factors.edge)
        return Usage(table, self.fixed.bins, self.fixed.children)

    def root_chances(self, factors: Factors, candidates: Bools) -> Floats:
        """By node, the chance of being its component's root. `candidates` must be opened."""
        setting, tree, nodes = self.setting, self.tree, self.nodes
        _, up, message = self.up(factors)
        group, is_root = setting.group[nodes], tree.parent[nodes] < 0
        degree = tree.children[nodes] + ~is_root
        # As the root, a node has one child more than it has under any neighbour.
        last_child = factors.per_child[group] + np.log1p(
            np.maximum(degree - 1, 0)[:, None] / factors.k[group]
        )
        whole = np.log(up) - is_root[:, None] * setting.log_entry
        for level in self.levels:
            if not candidates[nodes[level.rows]].any():
                continue
            rest = whole[level.above] - np.log(message[level.rows]) - last_child[level.above]
            top = rest.max(axis=1, keepdims=True)
            rest = np.exp(np.maximum(rest - top, LOWEST))
            kinds = setting.edge_class(nodes[level.rows], degree[level.above] > 1)
            for kind in np.unique(kinds):
                rest[kinds == kind] = rest[kinds == kind] @ factors.edge[kind].T
            whole[level.rows] += np.log(rest) + top + last_child[level.rows]
        score = np.full(len(tree), -np.inf)
        score[nodes] = np.logaddexp.reduce(whole + setting.log_entry, axis=1)
        score[~candidates] = -np.inf
        best = np.full(len(tree.roots), -np.inf)
        np.maximum.at(best, tree.component, score)
        chances = np.exp(score - best[tree.component])
        return chances / np.bincount(tree.component, chances)[tree.component]


def _exponentiate(logs: Floats) -> float:
    """In place, with each row scaled to a largest value of 1. Returns the log of the scales."""
    top = logs.max(axis=1, keepdims=True)
    logs -= top
    np.exp(np.maximum(logs, LOWEST, out=logs), out=logs)
    return float(top.sum())


def _sum_by_parent(values: Floats, starts: Ints) -> Floats:
    return values if len(starts) == len(values) else np.add.reduceat(values, starts)
