"""Drawn histories, the quantities that are averaged over them, and the running averages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._jit import kernel
from .._types import Floats, Ints
from ..core.effort import CHAINS, LEAST_ESS, Effort, Stream
from ..core.posterior import Estimate
from ..core.tally import Tally, capacity
from .problem import Problem
from .scores import parents_in


@dataclass
class Draws:
    """Histories, one a row. From a chain also each one's score under each model, and its model."""

    orders: Ints
    problem: Problem
    scores: Floats
    columns: Ints

    @cached_property
    def parents(self) -> Ints:
        """By node, with −1 for a root."""
        return parents_in(self.orders, self.problem.edges)

    @cached_property
    def times(self) -> Ints:
        """By node, counted within its component."""
        return _times(self.orders, self.problem.starts)


@kernel
def _times(orders: Ints, starts: Ints) -> Ints:
    times = np.empty_like(orders)
    for i in range(len(orders)):
        for c in range(len(starts) - 1):
            for t in range(starts[c], starts[c + 1]):
                times[i, orders[i, t]] = t - starts[c]
    return times


@dataclass(frozen=True)
class Quantity:
    """`of` gives a row of `width` values for each history. Quantiles are kept at `levels`.

    A `random` one varies even for one history, and a `costly` one is drawn no more than it must be.
    A chain watches the columns `watch`, or by default the times of a spread of nodes.
    """

    of: Callable[[Draws, np.random.Generator], np.ndarray]
    width: int
    levels: Floats | None = None
    watch: Ints | None = None
    random: bool = False
    costly: bool = False

    def first_sweeps(self, effort: Effort) -> int:
        return -(-max(effort.ess, LEAST_ESS) // CHAINS) if self.costly else effort.first_sweeps


class Gathered:
    """Each chain's running summaries of each quantity."""

    def __init__(self, effort: Effort, quantities: Sequence[Quantity]) -> None:
        self.quantities = quantities
        self.rngs = [effort.rng(Stream.QUANTITIES, chain) for chain in range(CHAINS)]
        self.restart()

    def restart(self) -> None:
        self.tallies = [Tally(q.levels, capacity(q.width)) for q in self.quantities]

    def add(self, chain: int, draws: Draws) -> list[np.ndarray]:
        values = [quantity.of(draws, self.rngs[chain]) for quantity in self.quantities]
        for tally, rows in zip(self.tallies, values, strict=True):
            tally.add(chain, rows)
        return values

    def estimates(self) -> list[Estimate]:
        return [tally.estimate() for tally in self.tallies]
