"""The posterior of a model's parameter.

The parameter lives on a grid that zooms in on the posterior. The chain is exact on that grid, and
the log likelihood, which is smooth, is interpolated between its points.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from .._types import Floats
from ..models.rules import Affine, Power
from ..sampling.averages import BATCHES, Batches
from ..sampling.convergence import CHAINS, advance, converge
from . import importance
from .analysis import Analysis, Options, begin, documented
from .estimates import chain_diagnostics, make_chains
from .parameters import Density, Prior, as_family, better_window, prior_problems
from .results import Diagnostics, Fit

GRID, FINER_GRID, ZOOM_SWEEPS, MOST_ZOOMS = 32, 160, 6, 60
SUMMARY_LEVELS = [0.025, 0.5, 0.975]


@documented
def fit(
    tree: Any,
    model: type = Power,
    *,
    bounds: tuple[float, float] | None = None,
    prior: Any = None,
    **options: Unpack[Options],
) -> Fit:
    """Fit the parameter of `Power`, `Affine` or `Redirection` to a graph, or jointly to a list.

    The prior is flat on `bounds`, by default (−3, 3), (−0.999, 20) and (0, 1) for the three.
    `prior` gives it another shape: a density function or a frozen scipy distribution.
    """
    belief = Prior(as_family(model), bounds, prior)
    curve = likelihood_curve(begin("fit", tree, options, pooled=True), belief)
    density = Density(belief, curve.grid, curve.log_likelihood)
    error = curve.error(lambda log: Density(belief, curve.grid, log).quantile(SUMMARY_LEVELS))
    problems = (*curve.diagnostics.problems, *prior_problems(belief, density))
    diagnostics = replace(curve.diagnostics, standard_error=error, problems=problems)
    median, mean = float(density.quantile([0.5])[0]), density.expect(density.values)
    result = Fit(
        **diagnostics._fields(),
        parameter=belief.family.parameter,
        bounds=belief.bounds,
        median=median,
        mean=mean,
        sd=density.expect((density.values - mean) ** 2) ** 0.5,
        best=belief.family.make(median),
        _density=density,
    )
    result._warn()
    return result


@dataclass(frozen=True)
class Curve:
    """The log of the mean of P(G, H) over histories, on a grid; from a chain, up to a constant.

    `batches` holds the same from each batch of draws, weighted so that their mean is the whole.
    """

    grid: Floats
    batches: Floats
    diagnostics: Diagnostics

    @property
    def log_likelihood(self) -> Floats:
        return _log_mean(self.batches)

    def error(self, function: Callable[[Floats], Any]) -> float:
        """The largest Monte Carlo error in a function of the log likelihood, by the jackknife."""
        count = len(self.batches)
        if count == 1:
            return 0.0
        values = [function(_log_mean(np.delete(self.batches, i, axis=0))) for i in range(count)]
        return float(np.sqrt((count - 1) * np.var(values, axis=0)).max())


def likelihood_curve(analysis: Analysis, prior: Prior) -> Curve:
    problem = analysis.problem
    if analysis.samples:
        return _by_importance(analysis, prior)
    if problem.has_one_history or (prior.family.make is Affine and not problem.cyclic):
        return _exact(analysis, prior)
    return _ChainFit(analysis, prior).run()


def _log_mean(logs: Floats) -> Floats:
    return np.logaddexp.reduce(logs) - np.log(len(logs))


def _zoom(prior: Prior, log_likelihood: Callable[[Floats], Floats]) -> Floats:
    window = prior.bounds
    for _ in range(MOST_ZOOMS):
        grid = prior.family.grid(window, GRID)
        better = better_window(prior, grid, log_likelihood(grid), fussy=True)
        if better is None:
            break
        window = better
    return grid


def _exact(analysis: Analysis, prior: Prior) -> Curve:
    """Every history has the same likelihood, so any one will do."""
    problem, family = analysis.problem, prior.family

    def score(grid: Floats) -> Floats:
        return problem.score_one_history([family.make(value) for value in grid])

    grid = family.grid(tuple(_zoom(prior, score)[[0, -1]]), FINER_GRID)
    scores = np.concatenate([score(part) for part in np.split(grid, FINER_GRID // GRID)])
    return Curve(grid, scores[None], analysis.exact(family.name))


def _by_importance(analysis: Analysis, prior: Prior) -> Curve:
    family, samples = prior.family, analysis.samples or 0

    def weigh(values: Floats) -> importance.Weights:
        return importance.Weights(analysis, [family.make(value) for value in values])

    grid = _zoom(prior, lambda grid: weigh(grid).log_sum)
    batches, done = np.full((min(samples, CHAINS * BATCHES), GRID), -np.inf), 0
    for piece in importance.scores(analysis, [family.make(value) for value in grid]):
        np.logaddexp.at(batches, (done + np.arange(len(piece))) % len(batches), piece)
        done += len(piece)
    batches += np.log(len(batches) / samples)
    ess = weigh(Density(prior, grid, _log_mean(batches)).quantile(SUMMARY_LEVELS)).ess.min()
    return Curve(grid, batches, importance.diagnose(analysis, family.name, float(ess), 0.0))


class _ChainFit:
    """Chains over history and parameter. Each sweep adds the parameter's whole conditional law."""

    def __init__(self, analysis: Analysis, prior: Prior) -> None:
        self.analysis, self.prior = analysis, prior
        self.chains = make_chains(analysis, None)
        self.grid = prior.family.grid(prior.bounds, 3)[1:2]
        self.task = f"Fitting {prior.family.parameter}"

    def run(self) -> Curve:
        analysis, name = self.analysis, self.prior.family.name
        self._aim(_zoom(self.prior, self._pilot))
        for _ in range(MOST_ZOOMS // 10):
            run = converge(
                self._step,
                self._restart,
                analysis.effort,
                self.task,
                main_traces=1,
                give_up=lambda: self._better_window() is not None,
            )
            curve = Curve(self.grid, self._logs(), chain_diagnostics(analysis, name, run))
            if (window := self._better_window()) is None:
                return curve
            self._aim(self.prior.family.grid(window, GRID))
        problem = (
            f"The chains were still drifting along {self.prior.family.parameter} when they "
            "stopped. Run them longer, with a larger ess= and max_sweeps=."
        )
        return replace(curve, diagnostics=replace(curve.diagnostics, problems=(problem,)))

    def _aim(self, grid: Floats) -> None:
        family = self.prior.family
        rules = self.analysis.problem.rules([family.make(value) for value in grid])
        self.log_prior = self.prior.log_weights(grid)
        for chain in self.chains:
            nearest = int(np.abs(grid - self.grid[chain.column]).argmin())
            chain.aim(rules, self.log_prior, nearest, family.make is Affine)
        self.grid = grid
        self._restart()

    def _restart(self) -> None:
        self.batches = [Batches() for _ in range(CHAINS)]

    def _pilot(self, grid: Floats) -> Floats:
        self._aim(grid)
        advance(self._step, ZOOM_SWEEPS, self.analysis.effort, self.task)
        return _log_mean(self._logs())

    def _step(self, number: int, sweeps: int) -> Floats:
        draws = self.chains[number].draw(sweeps, histories=False)
        logs = draws.scores + self.log_prior
        conditional = np.exp(logs - logs.max(axis=1, keepdims=True))
        conditional /= conditional.sum(axis=1, keepdims=True)
        self.batches[number].add(conditional)
        # The conditional mean has none of the draw's noise, so it shows a slow drift far sooner.
        return np.column_stack([draws.columns, (conditional * np.arange(GRID)).sum(axis=1)])

    def _logs(self) -> Floats:
        sums = np.concatenate([chain.totals()[0] for chain in self.batches])
        return np.log(np.maximum(sums, 1e-300)) - self.log_prior

    def _better_window(self) -> tuple[float, float] | None:
        return better_window(self.prior, self.grid, _log_mean(self._logs()), fussy=False)
