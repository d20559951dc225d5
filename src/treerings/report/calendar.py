"""The analyses of a dated tree: how it spread, and how far its dates can be trusted."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

import treerings as tr

from .._phylogeny import NO_SPREAD
from .analyses import Brief, History

_CYCLES = "it needs a tree, and these links form cycles; --spanning-tree keeps one tree of them"
_LARGE = "it is slow at this size; treerings check does it"


@dataclass(frozen=True)
class Spread:
    """The branching model's fit, and its tables at the page's level."""

    summary: pd.DataFrame
    delay: pd.DataFrame
    reproduction: pd.DataFrame
    fitness: pd.DataFrame
    goodness: pd.DataFrame

    @property
    def fits(self) -> bool:
        return bool(self.goodness.attrs["fits"])


@dataclass(frozen=True)
class Calendar:
    """Each result, or in its place the reason why there is none. `estimated` are rows of times."""

    estimated: pd.DataFrame
    spread: Spread | str
    surprises: pd.DataFrame | str
    trial: pd.DataFrame | str


# The spread, the surprises, and the trial unless that must wait for the page's model.
Studies = tuple[Spread | str, pd.DataFrame | str, pd.DataFrame | str | None]


def study_dates(request: Brief) -> Studies | None:
    """What does not depend on the page's model."""
    if "dates" not in request.known:
        return None
    graph, level, keywords = request.graph, request.level, request.keywords
    if graph.cycle_count:
        return _CYCLES, _CYCLES, _CYCLES
    model = request.model if isinstance(request.model, tr.Branching) else tr.Branching()
    spread = NO_SPREAD if request.bifurcating else _or_why(lambda: _spread(request, model))
    if request.effort.reduced:
        return spread, _LARGE, _LARGE
    surprises = _or_why(lambda: tr.surprising_dates(graph, level, model=model, **keywords))
    # Where every node has its date, no model is used, and the default's is the one to test.
    settled = request.model or len(_exact(request)) == len(graph)
    return spread, surprises, _trial(request, request.model) if settled else None


def infer_calendar(request: Brief, history: History, studies: Studies | None) -> Calendar | None:
    if studies is None or "date" not in history.times:
        return None
    spread, surprises, trial = studies
    if isinstance(spread, Spread):
        spread = replace(spread, fitness=_with_children(request, history, spread.fitness))
    estimated = history.times.drop(_exact(request)).sort_values("date", kind="stable")
    if trial is None:
        # The default is tested as a user meets it: chosen anew from the dates that stay.
        trial = _trial(request, None if history.choice == "default" else history.model)
    return Calendar(estimated, spread, surprises, trial)


def _exact(request: Brief) -> pd.Index:
    dates = request.known["dates"]
    return dates.index[[not isinstance(date, tuple) for date in dates]]


def _trial(request: Brief, model: Any) -> pd.DataFrame | str:
    keywords: dict[str, Any] = request.keywords | {
        "ess": request.effort.kernel_ess,
        "models": {"this page": model},
    }
    return _or_why(lambda: tr.check_dates(request.graph, request.level, **keywords))


def _or_why(analysis: Callable[[], Any]) -> Any:
    try:
        return analysis()
    except tr.InputError as error:
        return str(error)


def _spread(request: Brief, model: tr.Branching) -> Spread:
    graph, level = request.graph, request.level
    fit: Any = tr.fit(graph, model, **request.keywords)
    fitness = fit.fitness(level)
    goodness = tr.goodness_of_fit(
        graph, fit, replicates=request.effort.replicates, seed=request.seed, threads=request.threads
    )
    return Spread(fit.summary(level), fit.delay(level), fit.reproduction(level), fitness, goodness)


def _with_children(request: Brief, history: History, fitness: pd.DataFrame) -> pd.DataFrame:
    roots, graph = history.roots, request.graph
    first = roots["probability"].groupby(roots.get("component", lambda _: 0)).idxmax()
    fitness = fitness.assign(children=graph.degrees - ~graph.labels.isin(first))
    return fitness.sort_values(["median", "children"], ascending=False, kind="stable")
