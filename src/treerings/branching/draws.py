"""Draws from the posterior, made by the one stopping rule and kept as plain data."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._types import Floats
from ..core.convergence import WARM_UP, Run, converge
from ..core.effort import CHAINS, Stream
from ..core.lineage import Lineage
from .engine.dates import Dates
from .engine.factors import Factors
from .engine.messages import Messages
from .engine.roots import Roots
from .engine.sampler import TASK, Point
from .engine.setting import Setting
from .likelihood import Parameters
from .solution import Solution
from .summaries import Summary, summarise

# From so many nodes on, θ hardly varies and memory counts.
LARGE = 20_000
# A gradient costs about as much as so many sweeps of an order model, in which budgets are given.
SWEEPS_A_GRADIENT = 25
EVERY_TRACE = 2**31

# Given θ and a chain's random numbers: a function from a count to so many rows of each quantity.
Given = Callable[[Point, np.random.Generator], Callable[[int], list[np.ndarray]]]


def run_chains(
    solution: Solution, given: Given, *, each: int, least: int, task: str,
    restart: Callable[[], None], keep: Callable[[int, list[np.ndarray]], Floats],
) -> Run:  # fmt: skip
    """A sweep is one draw of the quantities, and θ takes a step after `each` of them.

    `keep` takes a chain's new rows and returns their traces. At `least` so many draws are made.
    """
    effort, chains = solution.effort, solution.chains()
    rngs = [effort.rng(Stream.QUANTITIES, chain) for chain in range(CHAINS)]
    drawers: dict[int, Callable[[int], list[np.ndarray]]] = {}
    left = [0] * CHAINS

    def step(chain: int, sweeps: int) -> Floats:
        traces = []
        while sweeps:
            if not left[chain]:
                drawers.pop(chain, None)  # its messages are large
                drawers[chain], left[chain] = given(chains.step(chain), rngs[chain]), each
            count = min(sweeps, left[chain])
            traces.append(keep(chain, drawers[chain](count)))
            sweeps, left[chain] = sweeps - count, left[chain] - count
        return np.concatenate(traces)

    first = -(-least // CHAINS)
    affordable = effort.max_sweeps * each // (SWEEPS_A_GRADIENT * chains.steps)
    limits = replace(effort, max_sweeps=min(effort.max_sweeps, max(affordable, 4 * first)))
    # Only θ needs to warm up.
    return converge(
        step, restart, limits, task, main_traces=EVERY_TRACE, first_sweeps=first,
        warm_up=WARM_UP if each == 1 else 1,
    )  # fmt: skip


class Histories:
    """Draws of the roots and of every node's tick, given θ."""

    def __init__(self, roots: Roots, messages: Messages) -> None:
        self.roots, self.usual = roots, Dates(messages)

    def given(
        self, factors: Factors, rng: np.random.Generator
    ) -> tuple[Lineage, Callable[[int], Floats]]:
        """One draw of the roots, and a function that draws rows of ticks under them."""
        setting, tree = factors.setting, self.roots.draw(factors, rng)
        if tree is setting.tree:
            return tree, self.usual.given(factors, rng)
        return tree, Dates(Messages(setting, tree, setting.clock)).given(factors, rng)


class Completed(NamedTuple):
    """One draw of all that is unknown: the parameters, the roots, and every node's tick."""

    parameters: list[Parameters]  # by group of a shared end of observation
    tree: Lineage
    ticks: Floats
    expected: Floats  # each node's Λ


@dataclass(frozen=True)
class Draws:
    """A fit's draws. `theta` and the arrays of `summary` have a row for each, chain after chain."""

    setting: Setting
    theta: Floats
    summary: Summary

    def completed(self, count: int, rng: np.random.Generator) -> Iterator[Completed]:
        """Of so many evenly spaced draws."""
        setting, groups = self.setting, range(len(self.setting.ends.fade))
        histories = Histories(Roots(setting), Messages(setting, setting.tree, setting.clock))
        for theta in self.theta[np.arange(count) * len(self.theta) // count]:
            factors = Factors(setting, theta)
            tree, draw = histories.given(factors, rng)
            (ticks,) = draw(1)
            expected = factors.tables.expected[0, setting.ends.group, setting.grid.cell(ticks)]
            yield Completed([factors.parameters(group) for group in groups], tree, ticks, expected)


def draw_parameters(solution: Solution) -> tuple[Draws, Run]:
    """Until the reported values have the effective sample size that was asked for."""
    kept: list[list[list[np.ndarray]]] = []

    def given(point: Point, _: np.random.Generator) -> Callable[[int], list[np.ndarray]]:
        return lambda _: [point.theta, *summarise(point.factors, point.occupancy)]

    def restart() -> None:
        kept[:] = [[] for _ in range(CHAINS)]

    def keep(chain: int, draw: list[np.ndarray]) -> Floats:
        kept[chain].append(draw)
        return np.minimum([Summary(*draw[1:]).values], 1e300)  # k may be infinite

    least = int(1.5 * max(solution.effort.ess, 200))
    run = run_chains(solution, given, each=1, least=least, task=TASK, restart=restart, keep=keep)
    theta, *summary = map(np.array, zip(*(draw for chain in kept for draw in chain), strict=True))
    return Draws(solution.setting, theta, Summary(*summary)), run
