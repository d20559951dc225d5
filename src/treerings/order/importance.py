"""The paper's estimator: uniform histories, reweighted by P(G, H)."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from .. import _progress
from .._resources import in_threads, pieces
from .._types import Floats
from ..core.averages import BATCHES, quantiles
from ..core.effort import CHAINS, Effort, Stream
from ..core.posterior import Estimate
from ..core.priors import Density, Prior
from ..core.results import Diagnostics
from ..core.tally import capacity
from ..core.verdict import judge
from . import independent, likelihood
from .draws import Draws, Quantity
from .models.base import OrderModel
from .problem import Problem
from .scores import score_histories

Result = TypeVar("Result")


def summarise(
    problem: Problem, effort: Effort, model: OrderModel, quantities: Sequence[Quantity]
) -> tuple[list[Estimate], Diagnostics]:
    log_weights = np.concatenate(list(_scores(problem, effort, [model])))[:, 0]
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    ess = float(1 / (weights**2).sum())
    # Quantiles come from rows repeated in proportion to their weights.
    count = CHAINS * min(capacity(quantity.width) for quantity in quantities)
    repeats = np.diff(np.floor(np.cumsum(weights) * count + 0.5).astype(int), prepend=0)

    def work(rows: slice, draws: Draws) -> list[tuple[Floats, np.ndarray]]:
        parts, share = [], weights[rows, None]
        for quantity in quantities:
            values = quantity.of(draws, effort.rng(Stream.QUANTITIES, rows.start))
            sums = [(share**w * values.astype(float) ** v).sum(0) for w in (1, 2) for v in (1, 2)]
            kept = np.repeat(values, repeats[rows] * (quantity.levels is not None), axis=0)
            parts.append((np.array(sums), kept))
        return parts

    totals = [np.zeros((4, quantity.width)) for quantity in quantities]
    rows: list[list[np.ndarray]] = [[] for _ in quantities]
    for parts in _over_histories(problem, effort, work):
        for i, (sums, kept) in enumerate(parts):
            totals[i] += sums
            rows[i].append(kept)
    found = []
    for quantity, (mean, square, first, second), draws in zip(
        quantities, totals, rows, strict=True
    ):
        sd = np.sqrt(np.maximum(square - mean**2, 0))
        error = np.sqrt(np.maximum(second - 2 * mean * first + mean**2 / ess, 0))
        levels = None if quantity.levels is None else quantiles(draws, quantity.levels)
        found.append(Estimate(mean, sd, error, levels))
    return found, judge(effort, "importance", model._label, ess=ess, error=found[0].worst_error)


def log_mean(
    problem: Problem, effort: Effort, model: OrderModel, purpose: int
) -> tuple[float, Diagnostics]:
    log_sum, ess = (float(row[0]) for row in _weigh(problem, effort, [model]))
    error = 0.0 if model._neutral else max(1 / ess - 1 / effort.samples, 0) ** 0.5
    found = judge(effort, "importance", str(model), ess=ess, error=error)
    return log_sum - math.log(effort.samples), found


def curve(problem: Problem, effort: Effort, prior: Prior) -> likelihood.Curve:
    def weigh(values: Floats) -> tuple[Floats, Floats]:
        return _weigh(problem, effort, [prior.model(value) for value in values])

    grid = likelihood.zoom(prior, lambda grid: weigh(grid)[0])
    batches, done = np.full((min(effort.samples, CHAINS * BATCHES), len(grid)), -np.inf), 0
    for piece in _scores(problem, effort, [prior.model(value) for value in grid]):
        np.logaddexp.at(batches, (done + np.arange(len(piece))) % len(batches), piece)
        done += len(piece)
    batches += np.log(len(batches) / effort.samples)
    density = Density(prior, grid, likelihood.log_mean_exp(batches))
    ess = float(weigh(density.quantile(likelihood.SUMMARY_LEVELS))[1].min())
    return likelihood.Curve(grid, batches, judge(effort, "importance", prior.model.name, ess=ess))


def _over_histories(
    problem: Problem, effort: Effort, work: Callable[[slice, Draws], Result]
) -> Iterator[Result]:
    """Apply `work` to uniform histories, which are the same on every call."""

    def run(rows: slice) -> Result:
        rng = effort.rng(Stream.HISTORIES, rows.start)
        result = work(rows, independent.draw(problem, rng, rows.stop - rows.start))
        _progress.report("Reweighting histories", rows.stop / effort.samples)
        return result

    # Handing out a few pieces at a time keeps unread results from piling up.
    spans, batch = pieces(effort.samples, max(problem.n, 64)), 4 * effort.threads
    for first in range(0, len(spans), batch):
        yield from in_threads(run, spans[first : first + batch], effort.threads)


def _scores(problem: Problem, effort: Effort, models: Sequence[OrderModel]) -> Iterator[Floats]:
    """log P(G, H) in pieces of (histories, models)."""
    rules, starts = problem.rules(models), problem.starts
    return _over_histories(
        problem, effort, lambda _, d: score_histories(d.orders, d.parents, starts, rules)
    )


def _weigh(problem: Problem, effort: Effort, models: Sequence[OrderModel]) -> tuple[Floats, Floats]:
    """By model, the log of the sum of the histories' weights, and their effective size."""
    log_sum, squares = np.full((2, len(models)), -np.inf)
    for piece in _scores(problem, effort, models):
        log_sum = np.logaddexp(log_sum, np.logaddexp.reduce(piece))
        squares = np.logaddexp(squares, np.logaddexp.reduce(2 * piece))
    return log_sum, np.exp(2 * log_sum - squares)
