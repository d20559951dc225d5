"""The reproduction number, the dispersion, the delay, and each node's fitness.

All are for nodes followed to their end: past the end of observation the pace stays as it last was.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._errors import InputError, ModelWarning, fraction, warn
from .._phylogeny import NO_SPREAD, is_bifurcating
from .._resources import pieces
from .._types import Floats
from ..core.calendar import no_finer
from ..core.convergence import converge
from ..core.data import Data
from ..core.effort import CHAINS, Effort, Stream
from ..core.model import Model
from ..core.posterior import Check
from ..core.results import Fit, describe
from ..core.verdict import judge
from .check import FamilyCheck
from .model import MOST_CHILDREN, Branching
from .parameters import LARGE, TASK, Point, evaluate
from .posterior import each_history
from .solution import TOLERANCE, Solution, grid_problem, solve

NAMES = ("reproduction", "dispersion", "delay_mean", "delay_sd", "delay_median")
# Delays longer than any seen may make up this share of the mean before it counts as a guess.
UNSEEN = 0.15


class Reading(NamedTuple):
    """The `values` of `NAMES`, the delay's masses by bin, and the reproduction number by cell."""

    values: Floats
    delay: Floats
    reproduction: Floats


def read(point: Point) -> Reading:
    factors, setting = point.factors, point.factors.setting
    share, extra = point.occupancy / point.occupancy.sum(), factors.pace - factors.pace[-1]
    reproduction = factors.pace[-1] + factors.move[0] @ extra
    weight = factors.pace[-1] + setting.shares[1] @ np.outer(share, extra).ravel()
    delay = factors.mass[0] * np.maximum(weight, 0)
    delay, cuts = delay / delay.sum(), _cuts(point)
    middles, widths = (cuts[1:] + cuts[:-1]) / 2, np.diff(cuts)
    mean = delay @ middles
    within = widths**2 * (1 - setting.delays.widths**-2) / 12
    sd = np.sqrt(delay @ ((middles - mean) ** 2 + within))
    median = np.interp(0.5, np.append(0, np.cumsum(delay)), cuts)
    k = setting.model.dispersion or factors.k[0, 0]
    return Reading(np.array([share @ reproduction, k, mean, sd, median]), delay, reproduction)


def _cuts(point: Point) -> Floats:
    """The edges of the delay's bins, in days or the dates' unit."""
    setting = point.factors.setting
    return (setting.delays.edges - 0.5) * setting.clock.tick / setting.clock.unit


@dataclass(frozen=True)
class Drawn:
    """A parameter's posterior, from its draws."""

    draws: Floats

    def quantile(self, levels: Any) -> Floats:
        return np.quantile(self.draws, levels, method="inverted_cdf")

    @cached_property
    def values(self) -> Floats:
        low, high = self.quantile([0, 1])
        return np.linspace(max(low - (high - low) / 8, 0), high + (high - low) / 8, 256)

    @property
    def heights(self) -> Floats:
        from scipy.stats import gaussian_kde

        if np.ptp(self.draws) < 1e-9:
            raise InputError("the reproduction number was given, so it has no posterior")
        return gaussian_kde(self.draws)(self.values)


@dataclass(frozen=True, repr=False, kw_only=True)
class BranchingFit(Fit):
    """A `Fit` whose first parameter is the reproduction number. `best` holds the medians.

    Delays are in days for calendar dates, and else in the dates' unit.
    """

    _data: Data = field(compare=False)
    _solution: Solution = field(compare=False)
    _readings: Reading = field(compare=False)

    def delay(self, level: float = 0.95) -> pd.DataFrame:
        """The density of the delay from parent to child, by delay: `median`, `lower`, `upper`."""
        cuts, masses = _cuts(self._solution.peak), self._readings.delay
        reached = np.append(0, np.cumsum(masses.mean(axis=0)))
        kept = (reached[1:] > 5e-4) & (reached[:-1] < 1 - 5e-4)
        index = pd.Index(((cuts[1:] + cuts[:-1]) / 2)[kept], name="delay")
        return self._table(_bands((masses / np.diff(cuts))[:, kept], level), index)

    def reproduction(self, level: float = 0.95) -> pd.DataFrame:
        """The mean number of children of a node, by its date: `median`, `lower`, `upper`."""
        setting = self._solution.setting
        dates = next(part.dates for part in self._data.parts if part.dates)
        ticks = np.floor(setting.grid.middles)
        kept = (ticks >= 0) & (ticks <= setting.clock.marks[-1])
        days, first = np.unique(no_finer(dates, setting.clock.dates(ticks[kept])), True)
        bands = _bands(self._readings.reproduction[:, kept][:, first], level)
        return self._table(bands, dates.values(days).rename("date"))

    def fitness(self, level: float = 0.95) -> pd.DataFrame:
        """How many times the usual number of children each node is apt to have, by node.

        The columns are `median`, `lower` and `upper`. For a list, the index is (tree, node).
        """
        solution, labels = self._solution, [part.graph.labels for part in self._data.parts]
        setting, rng = solution.setting, solution.effort.rng(Stream.SUMMARISED)
        count = 128 if solution.effort.n < LARGE else 16
        shapes, rates = np.empty((2, count, len(setting.tree)))
        for i, (tree, ticks, factors) in enumerate(self._histories(count)):
            load = factors.load[setting.group, factors.setting.grid.cell(ticks[:, 0])]
            shapes[i], rates[i] = factors.k[0] + tree.children, factors.k[0] + load
        bands = []
        for piece in pieces(len(setting.tree), 16 * count):
            drawn = rng.gamma(np.tile(shapes[:, piece], (16, 1))) / np.tile(
                rates[:, piece], (16, 1)
            )
            bands.append(_bands(drawn, level))
        index = labels[0]
        if len(labels) > 1:
            index = pd.MultiIndex.from_arrays(
                [setting.tree.part, index.append(labels[1:])], names=["tree", "node"]
            )
        return self._table(np.vstack(bands), index)

    def _histories(self, count: int) -> Any:
        """The same at every call."""
        self._solution.chains.restart(self._solution.effort, Stream.WATCHED)
        return each_history(self._solution, count, 1, self._solution.effort.rng(Stream.HISTORIES))

    def _table(self, bands: Floats, index: pd.Index) -> pd.DataFrame:
        table = pd.DataFrame(bands, index, ["median", "lower", "upper"])
        return describe(table, self, unit="days" if self._data.calendar else None)

    def _draw(self, rng: np.random.Generator) -> Model:
        return self.best

    def _check(self, data: Data, effort: Effort) -> Check:
        own, given = ([part.graph for part in each.parts] for each in (self._data, data))
        if len(own) != len(given) or not all(
            np.array_equal(a.edges, b.edges) for a, b in zip(own, given, strict=True)
        ):
            raise InputError("this fit is of another tree; to check its values, pass its best")
        return FamilyCheck(list(self._histories(64 if effort.n < LARGE else 8)))

    def _headline(self) -> str:
        rows = self.summary().loc[["reproduction", "dispersion", "delay_median"]].iterrows()
        values = ("{} = {:.3g} [{:.3g}, {:.3g}]".format(name, *row) for name, row in rows)
        return f"branching model, {', '.join(values)}, with 95% intervals"


def _bands(draws: Floats, level: float) -> Floats:
    tail = (1 - fraction("level", level)) / 2
    return np.quantile(draws, [0.5, tail, 1 - tail], axis=0).T


def fit(data: Data, effort: Effort, model: Branching) -> BranchingFit:
    for solution in solve(data, effort, model, classes=False).refinements():
        if (moved := _moved_by_halving(solution)) < TOLERANCE:
            break
    tree = solution.setting.tree
    if is_bifurcating(tree.children + (tree.parent >= 0)):
        warn(f"The reproduction number and k mean nothing here: {NO_SPREAD}.", ModelWarning)
    chains, readings = solution.chains, list[list[Reading]]()

    def restart() -> None:
        readings[:] = [[] for _ in range(CHAINS)]

    def step(chain: int, sweeps: int) -> Floats:
        readings[chain] += (new := [read(chains.step(chain)) for _ in range(sweeps)])
        return np.minimum([reading.values for reading in new], 1e300).reshape(sweeps, len(NAMES))

    # A sweep costs several passes over the tree. Small ones gain nothing from threads.
    budget = max(effort.max_sweeps // (4 * chains.steps), min(effort.max_sweeps, effort.ess), 8)
    limits = replace(effort, max_sweeps=budget, threads=effort.threads if effort.n > 5000 else 1)
    first = max(effort.ess, 200) * 3 // (2 * CHAINS)
    run = converge(step, restart, limits, TASK, main_traces=len(NAMES), first_sweeps=first)
    drawn = Reading(*map(np.array, zip(*(one for chain in readings for one in chain), strict=True)))
    first_values = drawn.values[:, 0]
    batches = [_bands(batch, 0.95) for batch in np.array_split(first_values, 8)]
    problems = [*solution.problems, *_from_the_prior(solution, drawn)]
    problems += [grid_problem(f"a value by {moved:.0%} of its interval")] * (moved >= TOLERANCE)
    error = float(np.std(batches, axis=0, ddof=1).max() / 8**0.5)
    found = judge(effort, "chain", model._label, runs=[run], error=error, problems=problems)
    densities = {name: Drawn(values) for name, values in zip(NAMES, drawn.values.T, strict=True)}
    median, k = (float(densities[name].quantile(0.5)) for name in NAMES[:2])
    delay = model.delay or _histogram(drawn.delay.mean(axis=0), _cuts(solution.peak))
    return BranchingFit(
        **found._fields(),
        parameter=NAMES[0],
        bounds=(0.0, np.inf),
        median=median,
        mean=float(first_values.mean()),
        sd=float(first_values.std()),
        best=Branching(reproduction=min(median, MOST_CHILDREN), dispersion=k, delay=delay),
        _densities=densities,
        _chains={name: each.draws.reshape(CHAINS, -1) for name, each in densities.items()},
        _data=data,
        _solution=solution,
        _readings=drawn,
    )


def _histogram(masses: Floats, cuts: Floats) -> Any:
    from scipy.stats import rv_histogram

    if cuts[1] <= 0 and masses[0] < 1e-100:
        masses, cuts = masses[1:], np.maximum(cuts[1:], 0)
    # Where most nodes tie with their parents, the median must still be positive.
    return rv_histogram((masses + 1e-12, cuts), density=False)()


def _moved_by_halving(solution: Solution) -> float:
    """The largest move of a value, as a share of its interval in the normal approximation."""
    peak, scale = solution.peak, solution.chains.scale
    with np.errstate(invalid="ignore"):  # k may be infinite
        here = read(peak).values
        there = read(evaluate(solution.halved, peak.theta + solution.shift)).values
        draws = [read(solution.chains.step(chain % CHAINS)).values for chain in range(16)]
        moved = np.abs(there - here) / (4 * np.std(draws, axis=0) + 1e-6 * np.abs(here))
    return float(np.nanmax(moved)) if len(scale) else 0.0


def _from_the_prior(solution: Solution, drawn: Reading) -> list[str]:
    setting, cuts, problems = solution.setting, _cuts(solution.peak), []
    middles = np.maximum(cuts[1:] + cuts[:-1], 0) / 2
    unseen = setting.delays.edges[:-1] > setting.delays.longest
    share = float(np.mean(drawn.delay @ (middles * unseen) / (drawn.delay @ middles + 1e-300)))
    if setting.model.delay is None and share > UNSEEN:
        problems.append(
            f"The delay's mean and standard deviation rest on the prior: {share:.0%} of the mean "
            "comes from delays longer than any in the dates. Its median is the safer summary."
        )
    if setting.model.dispersion is None and np.median(drawn.values[:, 1]) > 10:
        problems.append(
            "The numbers of children vary no more than by chance, so the data bound the dispersion "
            "only from below: its median and upper end come from the prior."
        )
    return problems
