"""One or several graphs, with all that is known of them, as the arrays that kernels take."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._errors import InputError
from .._types import Bools, Floats, Ints
from ..core.lineage import breadth_first
from ..graphs import arrays
from ..graphs.arrays import least_in_each
from ..graphs.dates import Dates
from .chain.precedence import precedence_slots
from .chain.state import Choices, Known
from .exact.roots import log_count, log_orders
from .feasible import search
from .models.base import OrderModel, kernel_table
from .scores import Rules, score_histories, tabulate
from .uniform import Stages, make_stages

FEWEST_TO_RENUMBER = 25_000


@dataclass(eq=False)
class Problem:
    """Nodes are numbered 0..n−1, and `component` numbers the component of each.

    `order` and `up` are one possible history, component after component, with `up` counted from
    the component's start. Component c keeps its first node as the root if `fixed[c]`.
    `edges` holds each pair once, and `arcs`, if given, the only ways (parent, child) to use them.
    In `dates`, undated nodes hold (−inf, inf).
    """

    edges: Ints
    component: Ints
    order: Ints
    up: Ints
    fixed: Bools
    dates: Dates | None = None
    arcs: Ints | None = None

    @property
    def n(self) -> int:
        return len(self.order)

    @property
    def cyclic(self) -> bool:
        return len(self.edges) > self.n - len(self.fixed)

    @cached_property
    def starts(self) -> Ints:
        if len(self.fixed) == 1:
            return np.array([0, self.n])
        return np.concatenate([[0], np.cumsum(np.bincount(self.component))])

    @cached_property
    def degrees(self) -> Ints:
        return np.bincount(self.edges.ravel(), minlength=self.n)

    def trees(self) -> Iterator[tuple[Ints, Ints, Ints, bool]]:
        """Each component's nodes, `up`, subtree sizes, and whether its root is known."""
        for c, fixed in enumerate(self.fixed.tolist()):
            places = slice(self.starts[c], self.starts[c + 1])
            yield self.order[places], self.up[places], arrays.subtree_sizes(self.up[places]), fixed

    @cached_property
    def stages(self) -> Stages | None:
        """The plan for independent uniform histories, if what is known is a run of snapshots."""
        if self.cyclic:
            return None
        starts = self.starts
        if self.dates is not None:
            earliest, latest = self.dates.earliest[self.order], self.dates.latest[self.order]
            begins = np.concatenate([[True], earliest[1:] > latest[:-1], [True]])
            begins[starts] = True
            same = (earliest[1:] == earliest[:-1]) & (latest[1:] == latest[:-1])
            if not np.all(same | begins[1:-1]):
                return None
            starts = np.flatnonzero(begins)
        return make_stages(self.order, self.up, self.starts, self.fixed, starts)

    @cached_property
    def has_one_history(self) -> bool:
        return self.dates is not None and self.stages is not None and self.log_count() < 0.5

    def log_count(self) -> float:
        """Log of the number of histories, where there are `stages`."""
        assert self.stages is not None
        starts, up, size = self.stages.starts, self.stages.up, self.stages.size
        free = np.isin(starts[:-1], self.starts[:-1][~self.fixed])
        total = 0.0
        for stage in np.flatnonzero(np.diff(starts) > 1):
            at = slice(starts[stage], starts[stage + 1])
            total += log_count(up[at], size[at], False) if free[stage] else log_orders(size[at])
        return total

    def history(self) -> tuple[Ints, Ints]:
        """A copy of the one possible history, as order and parent by node."""
        parent = np.empty(self.n, np.int32)
        above = self.order[self.up + np.repeat(self.starts[:-1], np.diff(self.starts))]
        parent[self.order] = np.where(self.up < 0, -1, above)
        return self.order.copy(), parent

    @cached_property
    def compact(self) -> Problem:
        """The same with siblings numbered together, for questions whose answer names no node.

        A sweep then finds a family in one line of the processor's cache.
        """
        if self.n < FEWEST_TO_RENUMBER or self.cyclic:
            return self
        parent = self.history()[1]
        links = np.column_stack([parent, np.arange(self.n)])[parent >= 0]
        old = breadth_first(links, self.order[self.starts[:-1]], self.n)[0]
        new = np.empty(self.n, np.int32)
        new[old] = np.arange(self.n)
        dates = self.dates and self.dates.take(old)
        return Problem(
            new[self.edges], self.component[old], new[self.order], self.up, self.fixed, dates
        )

    def first_history(self, rng: np.random.Generator, number: int) -> tuple[Ints, Ints]:
        """A start for the chain of that number.

        With cycles, hubs can compete for their shared contacts, and a chain may never see the
        loser win. So each chain starts with another hub as the winner, and R-hat can tell.
        """
        if not self.cyclic:
            return self.history()
        turn = rng.standard_exponential(self.n) / np.maximum(self.degrees, 1) ** 2
        by_degree = np.lexsort((-self.degrees, self.component))
        turn[by_degree[np.minimum(self.starts[:-1] + number, self.starts[1:] - 1)]] = -1
        roots = self.order[self.starts[:-1]]
        earliest = np.zeros(self.n) if self.dates is None else self.dates.earliest
        if self.dates is None:
            roots = np.where(self.fixed, roots, least_in_each(turn, self.component))
        first, children = ways_out(self.edges, self.arcs, self.n)
        order, parent, _ = search(first, children, roots, earliest, turn)
        offers, time = np.repeat(np.arange(self.n), np.diff(first)), np.argsort(order)
        possible = np.flatnonzero(time[offers] < time[children])
        chosen = possible[least_in_each(turn[offers[possible]], children[possible])]
        parent[children[chosen]] = offers[chosen]
        return order, parent

    @cached_property
    def known(self) -> Known:
        earliest: Floats = np.empty(0)
        latest: Floats = earliest
        slots: Ints = np.empty((0, 6), np.int32)
        if self.dates is not None:
            earliest, latest = self.dates.earliest, self.dates.latest
            slots = precedence_slots(earliest, latest, self.component)
        return Known(self.starts, self.fixed, earliest, latest, slots)

    @cached_property
    def choices(self) -> Choices | None:
        """None for a forest, whose sweep is then compiled without the moves of parents."""
        back = None if self.arcs is None else self.arcs[:, ::-1].copy()
        return Choices(*ways_out(self.edges, back, self.n)) if self.cyclic else None

    def rules(self, models: Sequence[OrderModel]) -> Rules:
        if self.cyclic and models[0]._redirection:
            raise InputError("Redirection is not supported for a network with cycles")
        return tabulate(models, int(self.degrees.max()), self.n)

    def score_one_history(self, models: Sequence[OrderModel]) -> Floats:
        """log P(G, H) under each model, for use where every history would give the same."""
        order, parent = self.history()
        return score_histories(order[None], parent[None], self.starts, self.rules(models))[0]

    def allows(self, model: OrderModel) -> bool:
        """Whether the model can grow these degrees. With cycles: those of every spanning tree."""
        largest = int(self.degrees.max())
        return bool(kernel_table(model, largest - 1)[1:largest].all())


def ways_out(edges: Ints, arcs: Ints | None, n: int) -> tuple[Ints, Ints]:
    """Adjacency lists of the possible children."""
    return arrays.adjacency(edges if arcs is None else arcs, n, arcs is None)
