"""Hold the reconstruction against a root or dates that the file has and the analyses never saw."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import kendalltau

from .._types import Floats
from .analyses import History, Request


@dataclass(frozen=True)
class RootCheck:
    """The file's root in the largest component that has one, and a tally of all its roots."""

    label: Hashable
    probability: float
    rank: int
    tied: int
    among: int
    in_set: bool
    roots: int
    roots_in_set: int


@dataclass(frozen=True)
class DateCheck:
    """`in_order` is the share of pairs with different dates that the estimates put in order.

    `covered` is the share of places by date that lie in their intervals; it needs every date.
    `points` has the date and the estimated arrival of each dated node of the largest component.
    """

    dated: int
    ranges: int
    in_order: float
    covered: float | None
    points: pd.DataFrame


def check_root(request: Request, history: History) -> RootCheck | None:
    graph = request.graph
    # Dates and directions give the root away, and a lone node is its own root.
    roots = graph._roots[request.sizes[graph._component[graph._roots]] > 1]
    if request.known or not len(roots):
        return None
    table = history.roots.reindex(graph.labels)
    probability, in_set = table["probability"].to_numpy(), table["in_set"].to_numpy()
    root = roots[np.argmin(graph._component[roots])]
    rivals = probability[graph._component == graph._component[root]]
    level = np.isclose(rivals, probability[root], rtol=1e-9, atol=0)
    return RootCheck(
        label=graph.labels[root],
        probability=probability[root],
        rank=1 + int(np.sum((rivals > probability[root]) & ~level)),
        tied=int(level.sum()) - 1,
        among=len(rivals),
        in_set=bool(in_set[root]),
        roots=len(roots),
        roots_in_set=int(in_set[roots].sum()),
    )


def check_dates(request: Request, history: History) -> DateCheck | str | None:
    """The comparison, or why there is none although the file has dates."""
    graph, dates = request.graph, request.graph._dates
    if dates is None or "dates" in request.known or request.sizes[0] == 1:
        return None
    if dates.problem:
        return dates.problem
    with np.errstate(invalid="ignore"):
        middle = (dates.earliest + dates.latest) / 2
    nodes = history.times.reindex(graph.labels)[["mean", "lower", "upper"]].assign(
        date=middle, component=graph._component
    )
    dated = nodes[np.isfinite(middle)]
    telling = dated[dated.groupby("component")["date"].transform("nunique") > 1]
    if telling.empty:
        return "no two connected nodes have different dates" if dates.known.any() else None
    pairs, in_order = np.sum(
        [
            _pairs_in_order(part["date"].to_numpy(), part["mean"].to_numpy())
            for _, part in telling.groupby("component")
        ],
        axis=0,
    )
    complete = telling.groupby("component")["date"].transform("size").to_numpy()
    whole = complete == request.sizes[telling["component"]]
    largest = telling[telling["component"] == telling["component"].min()]
    return DateCheck(
        dated=len(telling),
        ranges=int(np.sum(np.isfinite(middle) & (dates.earliest < dates.latest))),
        in_order=in_order / pairs,
        covered=_coverage(telling) if whole.all() else None,
        points=largest.assign(date=dates.values(largest["date"].to_numpy())),
    )


def _pairs_in_order(date: Floats, estimate: Floats) -> tuple[float, float]:
    """The pairs with different dates, and how many are in order; an equal estimate counts half."""
    # Nodes in the same position have estimates that differ only by rounding.
    estimate = estimate.round(6)
    by_date, by_estimate = _untied_pairs(date), _untied_pairs(estimate)
    if not by_estimate:
        return by_date, by_date / 2
    tau = kendalltau(date, estimate).statistic
    return by_date, (by_date + tau * np.sqrt(by_date * by_estimate)) / 2


def _untied_pairs(values: Floats) -> float:
    counts = np.unique(values, return_counts=True)[1].astype(float)
    return float(len(values) ** 2 - np.sum(counts**2)) / 2


def _coverage(nodes: pd.DataFrame) -> float:
    """A node that shares its date is equally likely in each of the places that the date spans."""
    by_date = nodes.groupby("component")["date"]
    first, last = by_date.rank(method="min") - 1, by_date.rank(method="max") - 1
    inside = np.minimum(last, np.floor(nodes["upper"])) - np.maximum(first, np.ceil(nodes["lower"]))
    return float(np.mean(np.maximum(inside + 1, 0) / (last - first + 1)))
