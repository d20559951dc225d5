"""Roots, dates and histories, averaged over the parameters.

Every other draw is made on a grid with halved cells, so comparing the two halves tests the grid.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .. import _progress
from .._errors import option
from .._resources import in_threads, pieces, require_memory
from .._types import Floats, Ints
from ..core.calendar import no_finer
from ..core.data import Data
from ..core.effort import CHAINS, Effort, Stream
from ..core.lineage import Lineage
from ..core.posterior import Estimate, Posterior, interval_levels
from ..core.results import Diagnostics
from ..core.verdict import judge
from .factors import Factors
from .messages import Messages
from .model import Branching
from .parameters import LARGE
from .shape import ShapePosterior
from .solution import TOLERANCE, Solution, grid_problem, solve
from .summaries import BATCHES, Kept, effective_size, joined, ranks_in
from .times import SWEEPS, Times, histories

MOST_PARAMETER_DRAWS = 1024
TASK = "Drawing dates"

# From a rooting and its ticks, (nodes, draws), to arrays with a row for each draw.
Measure = Callable[[Lineage, Floats, np.random.Generator], list[np.ndarray]]


def condition(data: Data, effort: Effort, model: Branching) -> Posterior:
    if data.dated or data.until:
        return BranchingPosterior(data, effort, model)
    return ShapePosterior(data, effort, model)


def each_draw(solution: Solution, count: int) -> Iterator[tuple[Factors, bool]]:
    """Parameters, and whether they are on the halved grid, in the order of their batches."""
    for number in range(count):
        batch = number * BATCHES // count
        paired = number % 2 and count >= 2 * BATCHES
        point = (solution.chains.mirror if paired else solution.chains.step)(batch // 2 % CHAINS)
        _progress.report(TASK, number / count)
        if batch % 2:
            yield Factors(solution.halved.setting, point.theta + solution.shift), True
        else:
            yield point.factors, False


def each_history(
    solution: Solution, count: int, each: int, rng: np.random.Generator
) -> Iterator[tuple[Lineage, Floats, Factors]]:
    """For `count` draws of the parameters and roots, `each` draws of the ticks, in parts."""
    grids, threads = [solution.messages, solution.halved], solution.effort.threads
    usual = [Times(messages, SWEEPS * (1 + fine), threads) for fine, messages in enumerate(grids)]
    rootings = [] if solution.roots_known else [solution.rooting(messages) for messages in grids]
    for factors, fine in each_draw(solution, count):
        times, tree = usual[fine], solution.setting.tree
        if rootings:
            chances = rootings[fine].root_chances(factors, solution.candidates)
            rooted = tree.likeliest_roots(chances / rng.standard_exponential(len(tree)))
            if rooted is not tree:
                times = Times(Messages(factors.setting, tree := rooted), times.sweeps, threads)
        for ticks in times.draws(factors, each, rng):
            yield tree, ticks, factors


@dataclass
class BranchingPosterior:
    data: Data
    effort: Effort
    model: Branching

    def __post_init__(self) -> None:
        self.solution = solve(self.data, self.effort, self.model, classes=True)
        self.tree = self.solution.setting.tree

    def roots(self) -> tuple[Estimate, Diagnostics]:
        return self._over_roots(lambda chances: chances)

    def edges(self, sources: Ints, targets: Ints) -> tuple[Estimate, Diagnostics]:
        return self._over_roots(lambda chances: joined(self.tree, chances, sources, targets))

    def _over_roots(self, of: Callable[[Floats], Floats]) -> tuple[Estimate, Diagnostics]:
        if self.solution.roots_known:
            exact = judge(self.effort, "exact", self.model._label)
            return Estimate(of(1.0 * self.solution.candidates)), exact
        count = self._first_count
        for solution in self.solution.refinements():
            rootings = [solution.rooting(each) for each in (solution.messages, solution.halved)]
            sums = np.zeros((BATCHES, len(self.tree)))
            for number, (factors, fine) in enumerate(each_draw(solution, count)):
                chances = rootings[fine].root_chances(factors, solution.candidates)
                sums[number * BATCHES // count] += chances * BATCHES / count
            moved = np.abs(sums[::2].mean(axis=0) - sums[1::2].mean(axis=0))
            moved = float(np.max(moved - 4 * sums.std(axis=0) / CHAINS**0.5))
            if moved < TOLERANCE:
                break
        batches = np.array([of(chances) for chances in sums])
        found = Estimate(batches.mean(axis=0), None, batches.std(axis=0, ddof=1) / BATCHES**0.5)
        problems = [grid_problem(f"a root's probability by {moved:.2f}")] * (moved >= TOLERANCE)
        spread = (found.mean * (1 - found.mean)).sum()
        ess = spread / max((found.standard_error**2).sum(), 1e-300)  # type: ignore[operator]
        return found, self._judge(min(ess, 1e6), found.worst_error, problems, spread > 0.05)

    def arrivals(self, levels: Floats | None) -> tuple[Estimate, Estimate | None, Diagnostics]:
        tree, clock, given = self.tree, self.solution.setting.clock, self.data.parts[0].dates
        free = np.flatnonzero(~clock.pinned)

        def measure(tree: Lineage, ticks: Floats, rng: np.random.Generator) -> list[np.ndarray]:
            return [ranks_in(histories(tree, ticks, rng), tree), ticks[free].T.astype(np.int64)]

        date_levels = interval_levels(0.95) if levels is None else levels
        (ranks, ticks), diagnostics = self._summarise(measure, [levels, date_levels], "dates")
        assert given is not None and ticks.quantiles is not None
        dates, error = np.tile(given.earliest, (3, 1)), np.zeros(len(tree))
        dates[:, free] = _like_given(clock.dates(ticks.quantiles), given.earliest, clock.tick)
        dates[:, free] = no_finer(given, dates[:, free]).clip(
            given.earliest[free], given.latest[free]
        )
        error[free] = clock.tick * np.asarray(ticks.standard_error)
        return ranks, Estimate(dates[1], None, error, dates), diagnostics

    def histories(self, count: int) -> tuple[Ints, Diagnostics]:
        rng, draws = self.effort.rng(Stream.HISTORIES), min(count, 4 * self._first_count)
        out, each = np.empty((count, len(self.tree)), np.int32), -(-count // max(draws, 1))
        # Rows that follow each other come from different draws of the parameters.
        rows = np.arange(each * draws).reshape(each, draws).T.ravel()
        for tree, ticks, _ in each_history(self.solution, draws, each, rng):
            some, rows = np.split(rows, [ticks.shape[1]])
            out[some[some < count]] = histories(tree, ticks, rng)[some < count]
        return out, self._judge(count, 0.0, [], False)

    def course(
        self, of: Callable[[Ints, Ints], Floats], width: int, levels: Floats, costly: bool
    ) -> tuple[Estimate, Diagnostics]:
        def measure(tree: Lineage, ticks: Floats, rng: np.random.Generator) -> list[np.ndarray]:
            parents = np.tile(tree.parent.astype(np.int32), (ticks.shape[1], 1))
            return [of(np.ascontiguousarray(histories(tree, ticks, rng)), parents)]

        (found,), diagnostics = self._summarise(measure, [levels], "values")
        return found, diagnostics

    @cached_property
    def _first_count(self) -> int:
        return BATCHES * (2 if len(self.tree) < LARGE else 1)

    def _summarise(
        self, measure: Measure, levels: list[Floats | None], what: str
    ) -> tuple[list[Estimate], Diagnostics]:
        """The stated error is the first quantity's. The last one tests the draws and the grid."""
        effort, n = self.effort, len(self.tree)
        count, total = self._first_count, max(1.2 * effort.ess, min(1024, 2**19 / n), 256)
        most = min(MOST_PARAMETER_DRAWS, CHAINS * effort.max_sweeps, 2**23 // n)
        # A large tree starts over only for a real shortfall, since that costs minutes.
        enough = effort.ess * (1 if n < LARGE else 0.75)
        solutions = self.solution.refinements()
        solution, rng = next(solutions), effort.rng(Stream.QUANTITIES)
        while True:
            each = int(np.ceil(total / count))
            instead = f"lower {option('ess')}"
            require_memory(4 * n * count * each, "the draws for these intervals", instead)
            kept = [Kept(count * each, some, n >= LARGE) for some in levels]
            for tree, ticks, _ in each_history(solution, count, each, rng):
                parts = pieces(ticks.shape[1], n)
                rngs = [rng, *rng.spawn(len(parts) - 1)]
                jobs = [(tree, ticks[:, part], own) for part, own in zip(parts, rngs, strict=True)]
                for values in in_threads(lambda job: measure(*job), jobs, effort.threads):
                    for one, rows in zip(kept, values, strict=True):
                        one.add(rows)
            found = [one.estimate() for one in kept]
            ess = min(effective_size(found[-1]), count * each)
            moved = kept[-1].moved_by_grid()
            if moved and (finer := next(solutions, None)):
                solution = finer
            elif ess < enough and count < most:
                count, total = 4 * count, max(2 * total, 4 * count) if n < LARGE else total
            else:
                break
        share = f"{moved:.0%} of the {what} by over {TOLERANCE:.0%} of their interval"
        return found, self._judge(ess, found[0].worst_error, [grid_problem(share)] * (moved > 0))

    def _judge(self, ess: float, error: float, more: list[str], strict: bool = True) -> Diagnostics:
        effort, accepted = self.effort, self.solution.chains.accepted
        problems = self.solution.problems + more
        if np.mean(accepted) < 0.3 or (strict and ess < min(effort.ess, 400) / 2):
            problems.append(
                f"The branching model's parameters are hard to sample here (effective sample size "
                f"{ess:.0f} of {effort.ess:,}, {np.mean(accepted):.0%} of steps taken), so the "
                f"result is rough. More dates, or a steady pace, pin them down."
            )
        found = judge(effort, "chain", self.model._label, ess=ess, error=error, problems=problems)
        return replace(found, r_hat=np.nan)


def _like_given(dates: Floats, given: Floats, tick: float) -> Floats:
    """An estimate on the tick of a given date is that date, so that ties stay ties."""
    known = np.unique(given[np.isfinite(given)])
    if not len(known):
        return dates
    nearest = known[np.searchsorted((known[1:] + known[:-1]) / 2, dates)]
    return np.where(np.abs(nearest - dates) < 0.501 * tick, nearest, dates)
