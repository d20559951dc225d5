"""An attachment kernel of free form.

log f is piecewise linear in log k, and its slope takes a random walk. Given the waiting times
between arrivals, the likelihood needs only the number of arrivals at each degree and the time that
nodes spent there, so the knots are redrawn in O(largest degree) after each sweep.
"""

from dataclasses import replace
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd

from .._errors import InputError, fraction
from .._jit import kernel
from .._types import Floats, Ints
from ..models.scores import rules_from_table
from ..sampling.convergence import converge, effective_size
from ..sampling.samplers import Chain
from .analysis import ChainOptions, begin, documented
from .estimates import chain_diagnostics, interval_levels, make_chains
from .results import publish

# The prior: the first slope is normal, and the slope then drifts by this much as k grows by e.
FIRST_SLOPE, FIRST_SLOPE_SD, DRIFT = 0.5, 2.0, 0.7
KNOT_RATIO, FREEDOM = 1.5, 30


@documented
def fit_kernel(tree: Any, level: float = 0.95, **options: Unpack[ChainOptions]) -> pd.DataFrame:
    """The kernel f(k), with f(1) = 1, of a graph or a list, assuming only smoothness in log k.

    By degree: `median`, `lower`, `upper`, and the `standard_error` of the median. Past degree 50,
    rows are about 5% apart.
    """
    allowed = ChainOptions.__optional_keys__
    analysis = begin("fit_kernel", tree, options, allowed=allowed, pooled=True)
    levels, problem = interval_levels(fraction("level", level)), analysis.problem
    largest = int(problem.degrees.max())
    if largest < 2:
        raise InputError("fit_kernel needs a node of degree 2 or more")
    curve = _Curve(largest)
    chains = make_chains(analysis, None)
    heights = [np.log(curve.knots[1:]) * slope for slope in np.linspace(0, 1, len(chains))]

    def step(number: int, sweeps: int) -> Floats:
        rows = np.empty((sweeps, len(curve.knots) - 1))
        for row in rows:
            row[:] = heights[number] = _sweep(chains[number], curve, heights[number])
        return rows

    count = len(curve.knots) - 1
    run = converge(step, lambda: None, analysis.effort, "Fitting the kernel", main_traces=count)
    spaced = np.geomspace(50, max(largest, 50), int(20 * np.log(max(largest / 50, 1))) + 2)
    degrees = np.union1d(np.arange(1, 51), spaced.round().astype(int))
    degrees = degrees[degrees <= largest]
    logs = curve.logs(run.traces, degrees - 1)
    lower, median, upper = np.exp(np.quantile(logs, levels, axis=(0, 1)))
    error = np.zeros(len(degrees))
    # A median's error is sqrt(π/2) times a mean's.
    size = np.nan_to_num(effective_size(logs[:, :, 1:]), nan=1)
    error[1:] = median[1:] * logs[:, :, 1:].std(axis=(0, 1)) * np.sqrt(np.pi / 2 / size)
    columns = {"median": median, "lower": lower, "upper": upper, "standard_error": error}
    diagnostics = replace(chain_diagnostics(analysis, "free", run), standard_error=error.max())
    if np.diff(problem.starts).max() < 4:
        note = "The kernel is just its prior: trees of under four nodes say nothing about it."
        diagnostics = replace(diagnostics, problems=(*diagnostics.problems, note))
    return publish(pd.DataFrame(columns, index=pd.Index(degrees, name="degree")), diagnostics)


class _Curve:
    """`heights` are log f at the knots after the first. Arrays by degree start at degree 1."""

    def __init__(self, largest: int) -> None:
        count = int(np.ceil(np.log(largest) / np.log(KNOT_RATIO))) + 1
        self.knots = np.unique(np.geomspace(1, largest, count).round())
        at, gaps = np.log(self.knots), np.diff(np.log(self.knots))
        log_degrees = np.log(np.arange(1, largest + 1))
        self.left = np.minimum(np.searchsorted(at, log_degrees, side="right") - 1, len(gaps) - 1)
        self.toward = (log_degrees - at[self.left]) / gaps[self.left]
        differences = np.diff(np.eye(len(at)), axis=0)[:, 1:]
        changes = differences @ (differences / gaps[:, None])
        sd = np.concatenate([[FIRST_SLOPE_SD], DRIFT * np.sqrt((gaps[1:] + gaps[:-1]) / 2)])
        self.precision = (changes / sd[:, None]).T @ (changes / sd[:, None])
        self.centre = FIRST_SLOPE * at[1:]

    def logs(self, heights: Floats, at: Any = slice(None)) -> Floats:
        whole = np.concatenate([np.zeros((*heights.shape[:-1], 1)), heights], axis=-1)
        left, toward = self.left[at], self.toward[at]
        return whole[..., left] * (1 - toward) + whole[..., left + 1] * toward


def _sweep(chain: Chain, curve: _Curve, heights: Floats) -> Floats:
    problem, state = chain.problem, chain.state
    table = np.concatenate([[0], np.exp(curve.logs(heights))])[:, None]
    chain.aim(rules_from_table(table, problem.n, np.empty(0)), np.zeros(1), 0, False)
    chain.draw(1, histories=False)
    step = chain.rules.step.reshape(-1)
    arrivals, exposure = _tally(state.order, state.parent, problem.starts, step, chain.rng)
    known = curve.left, curve.toward, curve.centre, curve.precision
    return _redraw_heights(heights, _Tally(arrivals[1:], exposure[1:], *known), chain.rng)


class _Tally(NamedTuple):
    arrivals: Floats
    exposure: Floats
    left: Ints
    toward: Floats
    centre: Floats
    precision: Floats


@kernel
def _tally(
    order: Ints, parent: Ints, starts: Ints, step: Floats, rng: Any
) -> tuple[Floats, Floats]:
    """By degree: the arrivals at nodes of that degree, and the time that nodes spent at it."""
    arrivals, exposure = np.zeros((2, len(step)))
    degree, found, wait = np.ones(len(order), np.int32), np.empty_like(order), np.empty(len(order))
    for c in range(len(starts) - 1):
        total, age = 2.0, 0.0
        for t in range(starts[c] + 2, starts[c + 1]):
            joined = parent[order[t]]
            found[t], wait[t] = degree[joined], rng.standard_exponential() / total
            total += step[degree[joined]]
            degree[joined] += 1
        for t in range(starts[c + 1] - 1, starts[c] + 1, -1):
            arrivals[found[t]] += 1
            exposure[1] += age
            exposure[found[t]] -= age
            exposure[found[t] + 1] += age
            age += wait[t]
        exposure[1] += 2 * age
    return arrivals, exposure


@kernel
def _redraw_heights(heights: Floats, tally: _Tally, rng: Any) -> Floats:
    """A Metropolis–Hastings step that proposes from a Student t about the mode."""
    count, mode = len(heights), heights
    now, gradient, curvature = _log_posterior(heights, tally)
    best = now
    for _ in range(200):
        move = np.linalg.solve(curvature, gradient)
        if (move * gradient).sum() < 1e-8:
            break
        while _log_posterior(mode + move, tally)[0] < best - 1e-6:
            move /= 2
        mode = mode + move
        best, gradient, curvature = _log_posterior(mode, tally)
    factor = np.linalg.cholesky(curvature).T.copy()
    noise = rng.standard_normal(count) / np.sqrt(rng.chisquare(FREEDOM) / FREEDOM)
    proposed = mode + np.linalg.solve(factor, noise)
    old_noise = (factor * (heights - mode)).sum(axis=1)
    odds = np.log((FREEDOM + (noise**2).sum()) / (FREEDOM + (old_noise**2).sum()))
    gain = _log_posterior(proposed, tally)[0] - now + (FREEDOM + count) / 2 * odds
    return proposed if rng.standard_exponential() > -gain else heights


@kernel
def _log_posterior(heights: Floats, tally: _Tally) -> tuple[float, Floats, Floats]:
    """With its gradient and negated Hessian. The waiting times' common scale is integrated out."""
    count = len(heights) + 1
    whole, counted, exposed = np.zeros((3, count))
    products = np.zeros((count, count))
    for i in range(1, count):
        whole[i] = heights[i - 1]
    for k in range(len(tally.left)):
        i, b = tally.left[k], tally.toward[k]
        a = 1 - b
        weight = np.exp(a * whole[i] + b * whole[i + 1]) * max(tally.exposure[k], 0.0)
        counted[i] += a * tally.arrivals[k]
        counted[i + 1] += b * tally.arrivals[k]
        exposed[i] += a * weight
        exposed[i + 1] += b * weight
        products[i, i] += a * a * weight
        products[i + 1, i + 1] += b * b * weight
        products[i, i + 1] += a * b * weight
        products[i + 1, i] += a * b * weight
    arrivals, total = counted.sum(), exposed.sum()
    value = -arrivals * np.log(total)
    gradient, curvature = np.empty(count - 1), tally.precision.copy()
    for i in range(1, count):
        pull = 0.0
        for j in range(1, count):
            pull += tally.precision[i - 1, j - 1] * (whole[j] - tally.centre[j - 1])
            spread = products[i, j] / total - exposed[i] * exposed[j] / total**2
            curvature[i - 1, j - 1] += arrivals * spread
        value += counted[i] * whole[i] - pull * (whole[i] - tally.centre[i - 1]) / 2
        gradient[i - 1] = counted[i] - arrivals * exposed[i] / total - pull
    return value, gradient, curvature
