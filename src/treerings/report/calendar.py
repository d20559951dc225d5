"""The analyses of a dated tree: how it spread, and how far its dates can be trusted."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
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


def infer_calendar(request: Brief, history: History) -> Calendar | None:
    if "dates" not in request.known or "date" not in history.times:
        return None
    graph, level, keywords = request.graph, request.level, request.keywords
    dates = keywords["dates"]
    exact = dates.index[[not isinstance(date, tuple) for date in dates]]
    estimated = history.times.drop(exact).sort_values("date", kind="stable")
    if graph.cycle_count:
        return Calendar(estimated, _CYCLES, _CYCLES, _CYCLES)
    model = request.model if isinstance(request.model, tr.Branching) else tr.Branching()
    spread = NO_SPREAD if request.bifurcating else _or_why(lambda: _spread(request, history, model))
    if request.effort.reduced:
        return Calendar(estimated, spread, _LARGE, _LARGE)
    surprises = _or_why(lambda: tr.surprising_dates(graph, level, model=model, **keywords))
    # The default is tested as a user meets it: chosen anew from the dates that stay. So it is
    # where every node has its date, since no model is then used.
    by_default = history.choice == "default" or len(exact) == len(graph)
    tested = request.model if by_default else history.model
    keywords |= {"ess": request.effort.kernel_ess, "models": {"this page": tested}}
    trial = _or_why(lambda: tr.check_dates(graph, level, **keywords))
    return Calendar(estimated, spread, surprises, trial)


def _or_why(analysis: Callable[[], Any]) -> Any:
    try:
        return analysis()
    except tr.InputError as error:
        return str(error)


def _spread(request: Brief, history: History, model: tr.Branching) -> Spread:
    graph, level = request.graph, request.level
    fit: Any = tr.fit(graph, model, **request.keywords)
    fitness = _with_children(request, history, fit.fitness(level))
    goodness = tr.goodness_of_fit(
        graph, fit, replicates=request.effort.replicates, seed=request.seed, threads=request.threads
    )
    return Spread(fit.summary(level), fit.delay(level), fit.reproduction(level), fitness, goodness)


def _with_children(request: Brief, history: History, fitness: pd.DataFrame) -> pd.DataFrame:
    roots, graph = history.roots, request.graph
    first = roots["probability"].groupby(roots.get("component", lambda _: 0)).idxmax()
    fitness = fitness.assign(children=graph.degrees - ~graph.labels.isin(first))
    return fitness.sort_values(["median", "children"], ascending=False, kind="stable")
