"""The evidence P(G) of a model, and the comparison of models by it.

P(G) is the number of possible histories times the mean of P(G, H) over them. The count is the same
for every model, so Bayes factors do not depend on it.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .._errors import InputError
from ..models.rules import Affine, Model, Power, Redirection, as_model
from . import counting, importance
from .analysis import Analysis, Options, begin, documented
from .bridging import log_mean_likelihood
from .fitting import likelihood_curve
from .parameters import Density, Prior, as_family
from .results import Diagnostics, Evidence, publish

DEFAULT_MODELS = {
    "uniform": Power(0),
    "preferential": Power(1),
    "power": Power,
    "affine": Affine,
    "redirection": Redirection,
}


@documented
def log_evidence(
    tree: Any,
    model: Model | type,
    *,
    bounds: tuple[float, float] | None = None,
    prior: Any = None,
    precision: float = 0.25,
    **options: Unpack[Options],
) -> Evidence:
    """log P(G), summed over the histories that keep to what is known, for a graph or a list.

    A class in place of a model integrates over its parameter, with `bounds` and `prior` as in
    `fit`. `precision` is the standard error to aim at.
    """
    analysis = _begin("log_evidence", tree, options, precision)
    hypothesis = _hypothesis(model, bounds, prior)
    count, count_error = counting.log_count(analysis, precision)
    if math.isnan(count):
        raise InputError(
            f"log_evidence cannot count the histories that keep to partial dates on over "
            f"{counting.MOST_NODES} nodes; compare gives Bayes factors, which need no count"
        )
    value, diagnostics = _log_mean(analysis, hypothesis, precision, 1)
    if count_error:
        diagnostics = replace(
            diagnostics,
            method="chain",
            standard_error=math.hypot(diagnostics.standard_error, count_error),
            problems=diagnostics.problems + _count_problems(count_error),
            seed=analysis.seed,
        )
    evidence = Evidence(**diagnostics._fields(), value=value + count)
    evidence._warn()
    return evidence


@documented
def compare(
    tree: Any, models: Any = None, *, precision: float = 0.25, **options: Unpack[Options]
) -> pd.DataFrame:
    """Rank models by their evidence, for a graph or a list, best first.

    `models` lists models, or classes to integrate over their default priors, or maps names to
    them. The default is uniform, preferential, power, affine and redirection. `log_bayes_factor`
    is against the best. With partial dates on a large tree it stands, but `log_evidence` is NaN.
    """
    return _compare(_begin("compare", tree, options, precision), models, precision, count=True)


def bayes_factors(
    tree: Any, models: Any = None, *, precision: float = 0.25, **options: Unpack[Options]
) -> pd.DataFrame:
    """`compare`, but with NaN for the evidence where the histories would be slow to count."""
    analysis = _begin("compare", tree, options, precision)
    return _compare(analysis, models, precision, count=analysis.problem.stages is not None)


def _compare(analysis: Analysis, models: Any, precision: float, count: bool) -> pd.DataFrame:
    named = _named(DEFAULT_MODELS if models is None else models)
    results = [_log_mean(analysis, h, precision, i + 1) for i, h in enumerate(named.values())]
    values, each = np.array([value for value, _ in results]), [result for _, result in results]
    errors = np.array([one.standard_error for one in each])
    best = int(values.argmax())
    if values[best] == -np.inf:
        raise InputError("models: none of them can grow a node of this tree's largest degree")
    log_count, count_error = counting.log_count(analysis, precision) if count else (np.nan, np.nan)
    if _count_problems(count_error):
        log_count = count_error = np.nan
    columns = {
        "log_evidence": values + log_count,
        "standard_error": np.hypot(errors, count_error),
        "log_bayes_factor": values - values[best],
        "bayes_factor_error": np.hypot(errors, errors[best]) * (np.arange(len(each)) != best),
        "ess": [one.ess for one in each],
        "reliable": [one.reliable for one in each],
    }
    table = pd.DataFrame(columns, index=pd.Index(list(named), name="model"))
    methods = {one.method for one in each} | ({"chain"} if count_error > 0 else set())
    overall = Diagnostics(
        method=min(methods - {"exact"}, default="exact"),
        model=None,
        ess=min(one.ess for one in each),
        r_hat=float(np.max([one.r_hat for one in each])),
        standard_error=float(table["bayes_factor_error"].max()),
        problems=tuple(problem for one in each for problem in one.problems),
        seed=None if methods == {"exact"} else analysis.seed,
    )
    return publish(table.sort_values("log_bayes_factor", ascending=False, kind="stable"), overall)


def _begin(name: str, tree: Any, options: Options, precision: float) -> Analysis:
    if not isinstance(precision, Real) or not precision > 0:
        raise InputError(f"precision must be a positive number, not {precision!r}")
    analysis = begin(name, tree, options, pooled=True)
    analysis.refuse_cycles(name)
    return analysis


def _hypothesis(model: Any, bounds: Any = None, prior: Any = None) -> Model | Prior:
    if isinstance(model, type):
        return Prior(as_family(model), bounds, prior)
    if bounds is not None or prior is not None:
        raise InputError(f"bounds= and prior= go with a class such as Power, not with {model}")
    return as_model(model)


def _named(models: Any) -> dict[str, Model | Prior]:
    if isinstance(models, Mapping) and models:
        return {name: _hypothesis(model) for name, model in models.items()}
    if not isinstance(models, list | tuple) or not models:
        raise InputError(f"models must be a list of models or a dict of them, not {models!r}")
    named: dict[str, Model | Prior] = {}
    for number, hypothesis in enumerate(map(_hypothesis, models), 1):
        name = hypothesis.family.name if isinstance(hypothesis, Prior) else str(hypothesis)
        named[f"{name} #{number}" if name in named else name] = hypothesis
    return named


def _count_problems(error: float) -> tuple[str, ...]:
    if not error > 1:
        return ()
    return (
        "The number of histories that keep to the dates is known only roughly, so the evidence "
        "can be off by more than its error. Bayes factors from compare do not depend on it.",
    )


def _log_mean(
    analysis: Analysis, hypothesis: Model | Prior, precision: float, purpose: int
) -> tuple[float, Diagnostics]:
    """The log of the mean of P(G, H) over the possible histories."""
    problem = analysis.problem
    if isinstance(hypothesis, Prior):
        return _integrated(analysis, hypothesis, precision, purpose)
    model = hypothesis
    if not problem.allows(model):
        return -math.inf, analysis.exact(model)
    if analysis.samples:
        weights = importance.Weights(analysis, [model])
        ess = float(weights.ess[0])
        error = 0.0 if model._uniform else max(1 / ess - 1 / analysis.samples, 0) ** 0.5
        value = float(weights.log_sum[0]) - math.log(analysis.samples)
        return value, importance.diagnose(analysis, str(model), ess, error)
    if model._uniform or problem.has_one_history:
        return float(problem.score_one_history([model])[0]), analysis.exact(model)
    return log_mean_likelihood(analysis, model, precision, purpose)


def _integrated(
    analysis: Analysis, prior: Prior, precision: float, purpose: int
) -> tuple[float, Diagnostics]:
    curve = likelihood_curve(analysis, prior)
    fitted = curve.diagnostics

    def integral(logs: Any) -> float:
        return Density(prior, curve.grid, logs).log_integral

    if fitted.method != "chain":
        return integral(curve.log_likelihood), replace(fitted, standard_error=curve.error(integral))
    # The chain gives the curve but for a constant, which the evidence at its peak supplies.
    peak = int((curve.log_likelihood + prior.log_weights(curve.grid)).argmax())
    value, anchored = _log_mean(analysis, prior.family.make(curve.grid[peak]), precision, purpose)
    error = curve.error(lambda logs: integral(logs) - logs[peak])
    return value + integral(curve.log_likelihood) - float(curve.log_likelihood[peak]), replace(
        fitted,
        ess=min(fitted.ess, anchored.ess),
        r_hat=max(fitted.r_hat, anchored.r_hat),
        standard_error=math.hypot(error, anchored.standard_error),
        problems=fitted.problems + anchored.problems,
    )
