"""When each node arrived."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .._errors import fraction
from .._resources import require_memory
from .._types import Floats
from ..exact.distributions import arrival_quantiles, probability_rows
from ..exact.moments import arrival_moments
from ..exact.roots import root_weights
from ..graphs.labels import locate
from ..models.rules import Model
from ..sampling.problem import Problem
from .analysis import Analysis, Options, begin, documented
from .calendar import as_given, check_estimates, draw_dates
from .estimates import Quantity, estimate, interval_levels
from .results import Diagnostics, publish

# Exact quantiles take O(n²) time: about a minute at this size.
MOST_NODES_FOR_EXACT_QUANTILES = 200_000
QUANTILES = ("lower", "median", "upper")


@documented
def arrival_times(
    tree: Any, level: float | None = None, *, model: Model | None = None, **options: Unpack[Options]
) -> pd.DataFrame:
    """Each node's arrival time, from 0 to n − 1, by label: `mean` and `sd`.

    `level` adds `lower`, `median` and `upper`. A Monte Carlo result adds the `standard_error` of
    the mean. Dates add `date`, `date_lower` and `date_upper`, at `level` or else 0.95.
    """
    analysis = begin("arrival_times", tree, options)
    problem, model = analysis.problem, analysis.model(model)
    levels = None if level is None else interval_levels(fraction("level", level))
    if not analysis.is_exact(model):
        columns, diagnostics = _sampled(analysis, model, levels)
    elif levels is None or np.diff(problem.starts).max() <= MOST_NODES_FOR_EXACT_QUANTILES:
        columns, diagnostics = _exact(problem, levels), analysis.exact(model)
    else:
        columns, diagnostics = _sampled(analysis, model, levels)
        # The means are exact all the same, but the error still shows how rough the quantiles are.
        columns |= _exact(problem, None)
    if len(problem.fixed) > 1:
        columns["component"] = problem.component
    return publish(pd.DataFrame(columns, index=analysis.graph.labels, copy=False), diagnostics)


def arrival_probabilities(
    tree: Any, nodes: Iterable[Hashable] | None = None, *, root: Hashable | None = None
) -> pd.DataFrame:
    """The exact probability that each node (a row) arrived at each time (a column).

    `nodes` keeps only some rows. The time is O(n²) either way.
    """
    analysis = begin("arrival_probabilities", tree, {"root": root}, one_tree=True)
    labels, n = analysis.graph.labels, analysis.problem.n
    if nodes is not None and (isinstance(nodes, str) or not isinstance(nodes, Iterable)):
        nodes = [nodes]
    chosen = None if nodes is None else locate(labels, nodes, "nodes")
    count = n if chosen is None else len(chosen)
    require_memory(
        8 * n * count,
        f"a table of {count:,} nodes by {n:,} times",
        "choose fewer rows with nodes=, or use arrival_times for means and intervals",
    )
    table = np.empty((n, count))
    ((order, up, size, fixed),) = analysis.problem.trees()
    weight = root_weights(up, size, fixed)
    for times, rows in probability_rows(order, up, size, weight, table if chosen is None else None):
        if chosen is not None:
            table[times] = rows[:, chosen]
    index = labels if chosen is None else labels[chosen]
    frame = pd.DataFrame(table.T, index=index, columns=pd.RangeIndex(n, name="time"), copy=False)
    return publish(frame, analysis.exact(None))


def _exact(problem: Problem, levels: Floats | None) -> dict[str, Any]:
    columns: dict[str, Any] = {"mean": np.empty(problem.n), "sd": np.empty(problem.n)}
    if levels is not None:
        columns |= {name: np.empty(problem.n, np.int64) for name in QUANTILES}
    for nodes, up, size, fixed in problem.trees():
        weight = root_weights(up, size, fixed)
        arrival_moments(nodes, up, size, weight, columns["mean"], columns["sd"])
        if levels is not None:
            for name, row in zip(
                QUANTILES, arrival_quantiles(size, up, weight, levels), strict=True
            ):
                columns[name][nodes] = row
    return columns


def _sampled(
    analysis: Analysis, model: Model | None, levels: Floats | None
) -> tuple[dict[str, Any], Diagnostics]:
    problem, dates = analysis.problem, analysis.problem.dates
    quantities = [Quantity(lambda draws, _: draws.times, problem.n, levels)]
    if dates is not None:
        known = problem.starts, dates.earliest, dates.latest
        quantities.append(
            replace(
                quantities[0],
                of=lambda draws, rng: draw_dates(draws.orders, *known, rng),
                levels=interval_levels(0.95) if levels is None else levels,
            )
        )
    (times, *calendar), diagnostics = estimate(analysis, model, quantities)
    columns: dict[str, Any] = {"mean": times.mean, "sd": times.sd}
    if times.quantiles is not None:
        columns |= dict(zip(QUANTILES, times.quantiles.astype(np.int64), strict=True))
    if diagnostics.method != "exact":
        columns["standard_error"] = times.standard_error
    if dates is not None and calendar[0].quantiles is not None:
        check_estimates(dates, calendar[0].quantiles, analysis.graph.labels)
        lower, median, upper = (as_given(dates, row) for row in calendar[0].quantiles)
        columns |= {"date": median, "date_lower": lower, "date_upper": upper}
    return columns, diagnostics
