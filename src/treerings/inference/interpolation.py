"""The course of a statistic between snapshots."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .._errors import InputError, fraction
from .._jit import kernel
from .._types import Floats, Ints
from ..models.rules import Model
from ..sampling.samplers import Draws
from .analysis import Options, begin, documented
from .estimates import Quantity, estimate, interval_levels
from .results import publish
from .snapshots import with_snapshots

STATISTICS = ("excess_degree", "largest_degree", "leaf_count", "mean_depth")


@documented
def interpolate(
    tree: Any,
    snapshots: Any,
    statistic: str | Callable[[Any], float],
    level: float = 0.95,
    *,
    model: Model | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """A statistic of the tree as it grew, by size: `mean`, `lower`, `upper`, `standard_error`.

    `snapshots` is None, one snapshot or a list of them, each a collection of labels or a graph.
    Rows run from the smallest to the whole tree. `statistic` is "excess_degree", "largest_degree",
    "leaf_count", "mean_depth" (from the first node), or a function of a read-only networkx graph.
    """
    analysis, first = with_snapshots(begin("interpolate", tree, options, one_tree=True), snapshots)
    labels, levels = analysis.graph.labels, interval_levels(fraction("level", level))
    if callable(statistic):
        # The user's function may not be safe to call from several threads.
        analysis = replace(analysis, effort=replace(analysis.effort, threads=1))
    elif statistic not in STATISTICS:
        raise InputError(
            f"statistic must be a function or one of {', '.join(STATISTICS)}, not {statistic!r}"
        )

    def courses(draws: Draws, _: object) -> Floats:
        if callable(statistic):
            return _call_along(statistic, draws, labels.tolist(), first)
        return _built_in(draws.orders, draws.parents, STATISTICS.index(statistic))[:, first - 1 :]

    sizes = pd.RangeIndex(first, len(labels) + 1, name="size")
    (summary,), diagnostics = estimate(
        analysis,
        analysis.model(model),
        [Quantity(courses, len(sizes), levels)],
        watch=np.unique(np.linspace(0, len(sizes) - 1, 12).astype(int)),
        costly=callable(statistic),
    )
    assert summary.quantiles is not None
    lower, _, upper = summary.quantiles
    columns = {"mean": summary.mean, "lower": lower, "upper": upper}
    table = pd.DataFrame({**columns, "standard_error": summary.standard_error}, index=sizes)
    return publish(table, diagnostics)


@kernel
def _built_in(orders: Ints, parents: Ints, which: int) -> Floats:
    """Column t is the statistic with t + 1 nodes. Each is 0 for a single node."""
    values = np.zeros(orders.shape)
    degree, depth = np.empty((2, orders.shape[1]), np.int64)
    for i in range(len(orders)):
        degree[orders[i, 0]] = depth[orders[i, 0]] = squares = largest = leaves = depths = 0
        for t in range(1, orders.shape[1]):
            v = orders[i, t]
            joined = parents[i, v]
            k = degree[joined]
            degree[joined], degree[v], depth[v] = k + 1, 1, depth[joined] + 1
            squares, largest, depths = squares + 2 * k + 2, max(largest, k + 1), depths + depth[v]
            leaves += 1 + int(k == 0) - int(k == 1)
            row = (squares / (2 * t) - 1, float(largest), float(leaves), depths / (t + 1))
            values[i, t] = row[which]
    return values


def _call_along(
    statistic: Callable[[Any], float], draws: Draws, labels: list[Any], first: int
) -> Floats:
    import networkx as nx

    values = np.empty((len(draws.orders), len(labels) - first + 1))
    for row, order, parent in zip(values, draws.orders, draws.parents.tolist(), strict=True):
        graph = nx.Graph()
        graph.add_node(labels[order[0]])
        for size, v in enumerate(order.tolist(), 1):
            if size > 1:
                graph.add_edge(labels[parent[v]], labels[v])
            if size >= first:
                value = statistic(graph.copy(as_view=True))
                if not isinstance(value, int | float | np.number | np.bool_) or np.isnan(value):
                    raise InputError(f"statistic: {value!r} at size {size:,} is not a number")
                row[size - first] = value
    return values
