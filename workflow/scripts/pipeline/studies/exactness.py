"""Estimates against exact answers, which come from the oracles or from a formula."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import oracles
import pandas as pd

import treerings as tr

from .simulation import grow_shuffled
from .study import Replicate, Row, Settings, largest_z

# What is allowed besides the Monte Carlo error: rounding, and the error of a grid.
ROUNDING, QUADRATURE = 1e-6, 1e-3
FAMILIES: list[tuple[type, Any, tuple[float, float]]] = [
    (tr.Power, oracles.power, (-3, 3)),
    (tr.Affine, oracles.affine, (-0.9, 5)),
    (tr.Redirection, oracles.redirection, (0, 0.99)),
]


def _uneven(degree: Any) -> Any:
    return 2 + np.cos(2 * degree)


def _models(gammas: list[float]) -> Iterator[tuple[Any, Any]]:
    """Each model with its oracle."""
    for (family, oracle, _), values in zip(FAMILIES, (gammas, [-0.5, 2], [0.3, 0.9]), strict=True):
        yield from ((family(value), oracle(value)) for value in values)
    yield tr.Kernel(_uneven), oracles.kernel(_uneven)


def _posterior(
    exact: oracles.Enumeration, oracle: Any, bounds: tuple[float, float]
) -> oracles.Posterior:
    return oracles.Posterior(lambda values: exact.log_evidence(oracle(values)), bounds)


def _rows(
    family: type, quantity: str, found: Any, error: Any, exact: Any, floor: float = ROUNDING
) -> Iterator[Row]:
    for difference, stated in np.broadcast(np.asarray(found) - exact, error):
        yield {
            "model": family.__name__,
            "quantity": quantity,
            "difference": difference,
            "z": difference / np.hypot(stated, floor),
        }


def enumeration(replicate: Replicate) -> Iterator[Row]:
    settings = replicate.settings
    # From stringy to bushy, in turn.
    shape = tr.Power([-1, 0, 1, 2][replicate.number % 4])
    tree, _ = grow_shuffled(shape, settings["nodes"], replicate.seed())
    exact = oracles.Enumeration(tree.edges)
    for number, (model, rule) in enumerate(_models(settings["gammas"])):
        rows, options = partial(_rows, type(model)), replicate.options(number)
        table = exact.arrival_probabilities(rule)
        evidence = tr.log_evidence(tree, model, **options)
        yield from rows(
            "evidence", evidence.value, evidence.standard_error, exact.log_evidence(rule)
        )
        roots = tr.root_table(tree, model=model, **options).loc[tree.labels]
        yield from rows("root", roots["probability"], roots.get("standard_error", 0), table[:, 0])
        times, means = tr.arrival_times(tree, model=model, **options), table @ np.arange(len(tree))
        yield from rows("arrival mean", times["mean"], times.get("standard_error", 0), means)
    for family, oracle, bounds in FAMILIES:
        rows = partial(_rows, family, floor=QUADRATURE)
        options = replicate.options(family.__name__) | {"bounds": bounds}
        posterior = _posterior(exact, oracle, bounds)
        fit, evidence = tr.fit(tree, family, **options), tr.log_evidence(tree, family, **options)
        quantiles = posterior.quantile([0.5, 0.025, 0.975])
        yield from rows("posterior", [fit.median, *fit.interval()], fit.standard_error, quantiles)
        yield from rows(
            "integrated evidence", evidence.value, evidence.standard_error, posterior.log_evidence
        )


def summarise_enumeration(trials: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    sizes = trials.assign(difference=trials["difference"].abs(), z=trials["z"].abs())
    table = sizes.groupby(["model", "quantity"], as_index=False).agg(
        comparisons=("z", "size"), largest_difference=("difference", "max"), largest_z=("z", "max")
    )
    # The table is one test: a limit for each row alone would fail 18 times as often by chance.
    table["limit"] = largest_z(len(trials))
    return table.assign(passed=table["largest_z"] <= table["limit"])


def hubs(replicate: Replicate) -> Iterator[Row]:
    settings = replicate.settings
    leaves, legs = settings["shapes"][replicate.number]
    bounds = tuple(settings["gamma_bounds"])
    exact = oracles.Posterior(partial(oracles.hub_log_evidence, leaves, legs), bounds)
    tree = tr.Tree.from_edges(oracles.hub_edges(leaves, legs))
    fit = tr.fit(tree, tr.Power, bounds=bounds, **replicate.options())
    ends = [*fit.interval(), *exact.quantile([0.025, 0.975])]
    yield (
        {"leaves": leaves, "legs": legs, "nodes": len(tree)}
        | dict(zip(["lower", "upper", "exact_lower", "exact_upper"], ends, strict=True))
        | {"standard_error": fit.standard_error, "reliable": fit.reliable}
    )


def summarise_hubs(trials: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    misses = [(trials[end] - trials[f"exact_{end}"]).abs() for end in ("lower", "upper")]
    table = trials.drop(columns="replicate").assign(difference=np.maximum(*misses))
    return table.assign(passed=table["difference"] <= settings["tolerance"])


def integral(replicate: Replicate) -> Iterator[Row]:
    """A kernel of free form is integrated from γ = 0, though this one's evidence is known."""
    settings = replicate.settings
    gamma = settings["gammas"][replicate.number]
    tree, _ = grow_shuffled(tr.Power(gamma), settings["nodes"], replicate.seed())
    start, end = (tr.log_evidence(tree, tr.Power(value)).value for value in (0, 1))
    options = replicate.options("estimate") | {"precision": settings["precision"]}
    found = tr.log_evidence(tree, tr.Kernel(lambda degree: degree), **options)
    yield {
        "nodes": len(tree),
        "gamma": gamma,
        "integral": found.value - start,
        "exact": end - start,
        "standard_error": found.standard_error,
        "reliable": found.reliable,
    }


def summarise_integral(trials: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    z = (trials["integral"] - trials["exact"]) / trials["standard_error"]
    return trials.drop(columns="replicate").assign(z=z, passed=z.abs() <= 3)
