"""The paper's estimator: uniform histories, reweighted by P(G, H)."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from .. import _progress
from .._errors import InputError
from .._resources import in_threads, pieces
from .._types import Floats
from ..models.rules import Model
from ..models.scores import score_histories
from ..sampling.samplers import Draws, Independent
from .analysis import Analysis
from .results import Diagnostics

Result = TypeVar("Result")


def over_histories(analysis: Analysis, work: Callable[[slice, Draws], Result]) -> Iterator[Result]:
    """Apply `work` to the analysis's uniform histories, which are the same on every call."""
    problem, samples = analysis.problem, analysis.samples
    assert samples is not None
    if problem.stages is None:
        raise InputError(
            'method="importance" needs uniform histories, which exist for dates on all nodes or '
            "on none; leave it out to use these dates"
        )

    def run(rows: slice) -> Result:
        sampler = Independent(problem, analysis.rng(1, rows.start))
        result = work(rows, sampler.draw(rows.stop - rows.start))
        _progress.report("Reweighting histories", rows.stop / samples)
        return result

    # Handing out a few pieces at a time keeps unread results from piling up.
    spans, batch = pieces(samples, max(problem.n, 64)), 4 * analysis.effort.threads
    for first in range(0, len(spans), batch):
        yield from in_threads(run, spans[first : first + batch], analysis.effort.threads)


def scores(analysis: Analysis, models: Sequence[Model]) -> Iterator[Floats]:
    """log P(G, H) in pieces of (histories, models)."""
    rules, starts = analysis.problem.rules(models), analysis.problem.starts
    return over_histories(
        analysis, lambda _, d: score_histories(d.orders, d.parents, starts, rules)
    )


class Weights:
    """The sum of the histories' weights under each of some models, and its effective size."""

    def __init__(self, analysis: Analysis, models: Sequence[Model]) -> None:
        self.log_sum, squares = np.full((2, len(models)), -np.inf)
        for piece in scores(analysis, models):
            self.log_sum = np.logaddexp(self.log_sum, np.logaddexp.reduce(piece))
            squares = np.logaddexp(squares, np.logaddexp.reduce(2 * piece))
        self.ess: Floats = np.exp(2 * self.log_sum - squares)


def diagnose(analysis: Analysis, model: str | None, ess: float, error: float) -> Diagnostics:
    assert analysis.samples is not None
    problems = []
    if ess < np.clip(analysis.samples / 2, 20, 100) and not analysis.problem.has_one_history:
        problems.append(
            f"The importance weights have an effective sample size of {ess:.1f} of "
            f"{analysis.samples:,}, so the result can be far off and its error understated. "
            'Leave out method="importance" to use the chain.'
        )
    return Diagnostics("importance", model, ess, np.nan, error, tuple(problems), analysis.seed)
