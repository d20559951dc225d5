"""Which node came first."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .._errors import fraction
from .._types import Floats
from ..exact.roots import root_weights
from ..models.rules import Model
from ..sampling.problem import Problem
from ..sampling.samplers import Draws
from .analysis import Analysis, Options, begin, documented
from .estimates import Quantity, estimate
from .results import Diagnostics, publish


@documented
def root_probabilities(
    tree: Any, *, model: Model | None = None, **options: Unpack[Options]
) -> pd.Series:
    """The probability that each node came first, by label. It sums to 1 in each component."""
    analysis = begin("root_probabilities", tree, options)
    probability, _, diagnostics = _probabilities(analysis, model)
    series = pd.Series(probability, index=analysis.graph.labels, name="probability", copy=False)
    return publish(series, diagnostics)


@documented
def root_set(
    tree: Any, level: float = 0.95, *, model: Model | None = None, **options: Unpack[Options]
) -> list[Hashable]:
    """The fewest labels that hold the root with probability `level`, likeliest first.

    With several components, the set of each follows that of the one before.
    """
    table = _table(begin("root_set", tree, options), level, model)
    return table.index[table["in_set"]].tolist()


def root_table(
    tree: Any, level: float = 0.95, *, model: Model | None = None, **options: Unpack[Options]
) -> pd.DataFrame:
    """Probabilities and the credible set from one run, likeliest first in each component."""
    return _table(begin("root_table", tree, options), level, model)


def _table(analysis: Analysis, level: float, model: Model | None) -> pd.DataFrame:
    level, problem = fraction("level", level), analysis.problem
    probability, error, diagnostics = _probabilities(analysis, model)
    ranked = np.lexsort((-probability, problem.component))
    probability, component = probability[ranked], problem.component[ranked]
    before = np.cumsum(probability) - probability
    before -= before[problem.starts[component]]
    columns: dict[str, Any] = {"probability": probability, "in_set": before < level * (1 - 1e-11)}
    if error is not None:
        columns["standard_error"] = error[ranked]
    if len(problem.fixed) > 1:
        columns["component"] = component
    return publish(pd.DataFrame(columns, index=analysis.graph.labels[ranked]), diagnostics)


def _probabilities(analysis: Analysis, model: Any) -> tuple[Floats, Floats | None, Diagnostics]:
    problem, model = analysis.problem, analysis.model(model)
    if analysis.is_exact(model) or problem.fixed.all():
        probability = np.empty(problem.n)
        for nodes, up, size, fixed in problem.trees():
            probability[nodes] = root_weights(up, size, fixed)
        return probability, None, analysis.exact(model)
    quantity = Quantity(lambda draws, _: _root_shares(problem, draws), problem.n)
    (summary,), diagnostics = estimate(analysis, model, [quantity], watch=np.empty(0, int))
    if diagnostics.method == "exact":
        return summary.mean, None, diagnostics
    error, diagnostics = with_unseen(summary.standard_error, diagnostics)
    return summary.mean, error, diagnostics


def with_unseen(error: Floats, diagnostics: Diagnostics) -> tuple[Floats, Diagnostics]:
    """An event that was never drawn may still have a probability of about 1 / ESS."""
    error = np.maximum(error, 1 / max(diagnostics.ess, 1))
    return error, replace(diagnostics, standard_error=float(error.max(initial=0)))


def _root_shares(problem: Problem, draws: Draws) -> Floats:
    """The first two nodes are equally likely to be the root, wherever they may swap."""
    starts, stops = problem.starts[:-1], problem.starts[1:]
    first, second = draws.orders[:, starts], draws.orders[:, np.minimum(starts + 1, stops - 1)]
    may_swap = np.broadcast_to(~problem.fixed, first.shape)
    if problem.dates is not None:
        may_swap = may_swap & (problem.dates.latest[first] >= problem.dates.earliest[second])
    shares, rows = np.zeros(draws.orders.shape, np.float32), np.arange(len(first))[:, None]
    shares[rows, first] = 0.5
    shares[rows, np.where(may_swap, second, first)] += 0.5
    return shares
