"""Whether stated errors and p-values mean what they say."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import treerings as tr

from ..jobs import seed_for
from .simulation import grow_shuffled
from .study import RARITY, Replicate, Row, Settings, binomial_margin

Estimate = tuple[Any, Any]


def _of_fit(fit: tr.Fit) -> Estimate:
    return [fit.median, *fit.interval()], fit.standard_error


def _of_evidence(evidence: tr.Evidence) -> Estimate:
    return evidence.value, evidence.standard_error


def _of_table(table: pd.DataFrame, column: str) -> Estimate:
    return table[column], table["standard_error"]


def _estimates(replicate: Replicate) -> dict[str, Estimate]:
    """One estimate of each kind. Every replicate has the same graphs, and another seed."""
    nodes, model = replicate.settings["nodes"], tr.Power(replicate.settings["gamma"])
    seed, options = seed_for(replicate.base, "graph"), replicate.options()
    tree, times = grow_shuffled(model, nodes, seed)
    network, _ = grow_shuffled(model, nodes, seed, nodes // 2)
    redirected, _ = grow_shuffled(tr.Redirection(), nodes, seed)
    mild, _ = grow_shuffled(tr.Power(0.5), nodes, seed)
    by_time = times.sort_values().index
    rough: dict[str, Any] = options | {"precision": 0.5}
    some, dates = by_time[:: max(1, nodes // 20)], times[by_time[1::2]]
    paper = {"method": "importance", "seed": options["seed"], "threads": 1}
    likely = tr.root_probabilities(tree).nlargest(3).index
    grown = tr.interpolate(tree, list(by_time[: nodes // 5]), "leaf_count", model=model, **options)
    edges = tr.edge_probabilities(network, **options)
    return {
        "γ": _of_fit(tr.fit(tree, **options)),
        "γ, half the nodes dated": _of_fit(tr.fit(tree, dates=dates, **options)),
        "γ, network": _of_fit(tr.fit(network, **options)),
        "γ, paper's estimator": _of_fit(tr.fit(mild, **paper)),
        "redirection probability": _of_fit(tr.fit(redirected, tr.Redirection, **options)),
        "free kernel": _of_table(tr.fit_kernel(tree, **options).loc[2:5], "median"),
        "evidence, fixed γ": _of_evidence(tr.log_evidence(tree, model, **rough)),
        "evidence, γ integrated": _of_evidence(tr.log_evidence(tree, tr.Power, **rough)),
        "evidence, paper's estimator": _of_evidence(tr.log_evidence(mild, tr.Power(0.5), **paper)),
        "root probability": _of_table(
            tr.root_table(tree, model=model, **options).loc[likely], "probability"
        ),
        "arrival mean": _of_table(tr.arrival_times(tree, model=model, **options).loc[some], "mean"),
        "arrival mean, half the nodes dated": _of_table(
            tr.arrival_times(tree, model=tr.Power(0), dates=dates, **options).loc[some], "mean"
        ),
        "arrival mean, network": _of_table(tr.arrival_times(network, **options).loc[some], "mean"),
        "edge probability": _of_table(
            edges.sort_values(["source", "target"]).iloc[:: max(1, len(edges) // 40)], "probability"
        ),
        "interpolation": _of_table(grown.iloc[1 : -1 : max(1, nodes // 10)], "mean"),
    }


def spread(replicate: Replicate) -> Iterator[Row]:
    return _rows(_estimates(replicate))


def shortcuts(replicate: Replicate) -> Iterator[Row]:
    """The same for what only large trees get: several draws of γ to a sweep, and the survey."""
    settings, options = replicate.settings, replicate.options()
    model, seed = tr.Power(settings["gamma"]), seed_for(replicate.base, "graph")
    fit = tr.fit(grow_shuffled(model, settings["fit_nodes"], seed)[0], **options)
    table = tr.compare(grow_shuffled(model, settings["compare_nodes"], seed)[0], **options)
    factors = {
        f"log Bayes factor, {name}": (row["log_bayes_factor"], row["bayes_factor_error"])
        for name, row in table.sort_index().query("bayes_factor_error > 0").iterrows()
    }
    return _rows({"γ": _of_fit(fit)} | factors)


def _rows(estimates: dict[str, Estimate]) -> Iterator[Row]:
    for name, (values, errors) in estimates.items():
        for element, (value, error) in enumerate(np.broadcast(values, errors)):
            yield {"estimate": name, "element": element, "value": value, "error": error}


def summarise_spread(trials: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Variances are pooled over an estimate's elements, and judged as if there were only one."""
    elements = trials.assign(error=trials["error"] ** 2).groupby(
        ["estimate", "element"], sort=False
    )
    variances = elements.agg(spread=("value", "var"), stated_error=("error", "mean"))
    table = variances.groupby("estimate", sort=False).mean() ** 0.5
    seeds = trials["replicate"].nunique()
    low, high = np.sqrt(stats.chi2.ppf([RARITY / 2, 1 - RARITY / 2], seeds - 1) / (seeds - 1))
    ratio = table["spread"] / table["stated_error"]
    limits = {"seeds": seeds, "ratio": ratio, "least_ratio": low, "most_ratio": high}
    return table.assign(**limits, passed=ratio.between(low, high)).reset_index()


def redirection(replicate: Replicate) -> Iterator[Row]:
    settings, model = replicate.settings, tr.Redirection()
    for grower in (model, tr.Power(1)):
        tree, _ = grow_shuffled(grower, settings["nodes"], seed_for(replicate.base, str(grower)))
        options = replicate.options(str(grower)) | {"precision": settings["precision"]}
        found = tr.log_evidence(tree, model, **options)
        yield {
            "grown_by": str(grower),
            "value": found.value,
            "error": found.standard_error,
            "reliable": found.reliable,
        }


def summarise_redirection(trials: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    table = trials.groupby("grown_by", sort=False, as_index=False).agg(
        seeds=("value", "size"),
        reliable=("reliable", "sum"),
        log_evidence=("value", "mean"),
        spread=("value", "std"),
        largest_stated_error=("error", "max"),
    )
    worst = table[["spread", "largest_stated_error"]].max(axis=1)
    return table.assign(passed=worst <= settings["tolerance"])


def goodness(replicate: Replicate) -> Iterator[Row]:
    settings = replicate.settings
    for gamma in settings["gammas"]:
        model, options = tr.Power(gamma), replicate.options(gamma, "fit")
        tree, _ = grow_shuffled(model, settings["nodes"], replicate.seed(gamma))
        fit = tr.fit(tree, tr.Power, bounds=tuple(settings["gamma_bounds"]), **options)
        rivals: dict[str, tr.Power | tr.Fit] = {"true model": model, "fit": fit}
        for against, rival in rivals.items():
            seed = replicate.seed(gamma, against)
            table = tr.goodness_of_fit(tree, rival, level=settings["level"], seed=seed, threads=1)
            yield {"gamma": gamma, "against": against, "fits": table.attrs["fits"]}


def summarise_goodness(trials: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    table = trials.groupby(["against", "gamma"], as_index=False).agg(
        replicates=("fits", "size"), share_that_fit=("fits", "mean")
    )
    table["margin"] = binomial_margin(settings["level"], table["replicates"])
    excess = table["share_that_fit"] - settings["level"]
    return table.assign(passed=excess.abs() <= table["margin"])
