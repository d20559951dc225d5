"""Which node came first."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .._errors import fraction
from .._types import Floats, Ints
from ..exact.roots import root_weights
from ..models.rules import Model
from ..sampling.problem import Problem
from ..sampling.samplers import Draws
from ..sampling.symmetry import interchangeable
from .analysis import Analysis, Options, begin, documented
from .estimates import Quantity, estimate
from .results import Diagnostics, publish


@documented
def root_probabilities(
    tree: Any, *, model: Model | None = None, **options: Unpack[Options]
) -> pd.Series:
    """The probability that each node came first, by label. It sums to 1 in each component."""
    analysis = begin("root_probabilities", tree, options)
    roots, labels = _probabilities(analysis, model), analysis.graph.labels
    series = pd.Series(roots.probability, index=labels, name="probability", copy=False)
    return publish(series, roots.diagnostics)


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


@dataclass(frozen=True)
class _Roots:
    """By node. A Monte Carlo result has an `error`, and may have the estimate of `each_chain`."""

    probability: Floats
    diagnostics: Diagnostics
    error: Floats | None = None
    each_chain: Floats | None = None


def _table(analysis: Analysis, level: float, model: Model | None) -> pd.DataFrame:
    level, problem = fraction("level", level) * (1 - 1e-11), analysis.problem
    roots = _probabilities(analysis, model)
    ranked = _ranking(problem, roots.probability, roots.error is not None)
    before = _mass_before(problem, ranked, roots.probability)
    if roots.each_chain is not None:
        # Rare nodes that happened to be drawn would fill the set too soon. So its size is also
        # judged on each chain's draws, with the nodes ranked by those of the other chains.
        total = roots.each_chain.sum(axis=0)
        held_out = [
            _mass_before(problem, _ranking(problem, total - one, True), one)
            for one in roots.each_chain
        ]
        before = np.minimum(before, np.mean(held_out, axis=0))
    columns: dict[str, Any] = {"probability": roots.probability[ranked], "in_set": before < level}
    if roots.error is not None:
        columns["standard_error"] = roots.error[ranked]
    if len(problem.fixed) > 1:
        columns["component"] = problem.component[ranked]
    return publish(pd.DataFrame(columns, index=analysis.graph.labels[ranked]), roots.diagnostics)


def _ranking(problem: Problem, probability: Floats, sampled: bool) -> Ints:
    """Likeliest first in each component. Nodes drawn equally often go by a rough guess."""
    if not sampled:
        return np.lexsort((-probability, problem.component))
    near = np.zeros(problem.n)
    np.add.at(near, problem.edges, probability[problem.edges[:, ::-1]])
    guess = (near + 1e-9) * problem.degrees
    return np.lexsort((-guess, -probability.round(12), problem.component))


def _mass_before(problem: Problem, ranked: Ints, probability: Floats) -> Floats:
    before = np.cumsum(probability[ranked]) - probability[ranked]
    return before - before[problem.starts[problem.component[ranked]]]


def _probabilities(analysis: Analysis, model: Any) -> _Roots:
    problem, model = analysis.problem, analysis.model(model)
    if analysis.is_exact(model) or problem.fixed.all():
        probability = np.empty(problem.n)
        for nodes, up, size, fixed in problem.trees():
            probability[nodes] = root_weights(up, size, fixed)
        return _Roots(probability, analysis.exact(model))
    kind = interchangeable(problem)
    alike = np.bincount(kind)
    quantity = Quantity(lambda draws, _: _root_shares(problem, kind, draws), len(alike))
    (summary,), diagnostics = estimate(analysis, model, [quantity], watch=np.empty(0, int))
    probability = (summary.mean / alike)[kind]
    if diagnostics.method == "exact":
        return _Roots(probability, diagnostics)
    error = (with_unseen(summary.standard_error, diagnostics) / alike)[kind]
    each = None if summary.each_chain is None else (summary.each_chain / alike)[:, kind]
    return _Roots(probability, replace(diagnostics, standard_error=float(error.max())), error, each)


def with_unseen(error: Floats, diagnostics: Diagnostics) -> Floats:
    """An event that was never drawn may still have a probability of about 1 / ESS."""
    return np.maximum(error, 1 / max(diagnostics.ess, 1))


def _root_shares(problem: Problem, kind: Ints, draws: Draws) -> Floats:
    """By kind of node. The first two are equally likely to be the root, wherever they may swap."""
    starts, stops = problem.starts[:-1], problem.starts[1:]
    first, second = draws.orders[:, starts], draws.orders[:, np.minimum(starts + 1, stops - 1)]
    may_swap = np.broadcast_to(~problem.fixed, first.shape)
    if problem.dates is not None:
        may_swap = may_swap & (problem.dates.latest[first] >= problem.dates.earliest[second])
    shares, rows = (
        np.zeros((len(first), kind.max() + 1), np.float32),
        np.arange(len(first))[:, None],
    )
    shares[rows, kind[first]] = 0.5
    shares[rows, kind[np.where(may_swap, second, first)]] += 0.5
    return shares
