"""Whether a model grows trees that look like this one."""

from typing import Any

import numpy as np
import pandas as pd

from .. import _progress
from .._errors import InputError, fraction, whole_number
from .._jit import kernel
from .._resources import in_threads
from .._types import Floats, Ints
from ..graphs.arrays import subtree_sizes
from ..models.growth import grow_parents
from ..models.rules import Model, as_model
from .analysis import begin
from .parameters import as_family
from .results import Diagnostics, Fit, publish

STATISTICS = (
    "degree 1",
    "degree 2",
    "degree 3",
    "degree 4 to 7",
    "degree 8 or more",
    "largest degree",
    "mean depth",
    "subtree balance",
)
_LARGEST, _DEPTH, _BALANCE = 5, 6, 7


def goodness_of_fit(
    tree: Any,
    model: Fit | Model,
    *,
    replicates: int = 399,
    level: float = 0.95,
    seed: int | None = None,
    threads: int | None = None,
) -> pd.DataFrame:
    """Compare a tree, or a list, with trees of its size grown from a `Fit`'s posterior or a model.

    Rows are counts of nodes by degree, the largest degree, the mean depth from the centre, and the
    mean log size of the smaller side of an edge. `attrs["p_value"]` tests all rows together, and
    `attrs["fits"]` says whether that passes at `level`.
    """
    analysis = begin("goodness_of_fit", tree, {"seed": seed, "threads": threads}, pooled=True)
    analysis.refuse_cycles("goodness_of_fit")
    problem, level = analysis.problem, fraction("level", level)
    least = int(np.ceil(1 / (1 - level) - 1e-9)) - 1
    if whole_number("replicates", replicates, 1) < least:
        raise InputError(f"replicates must be at least {least} for a test at level {level:g}")
    if not isinstance(model, Fit):
        as_model(model)
    sizes = np.diff(problem.starts).tolist()

    def simulate(replicate: int) -> Floats:
        rng = analysis.rng(7, replicate)
        rule = model
        if isinstance(rule, Fit):
            rule = as_family(type(rule.best)).make(rule._density.quantile([rng.random()])[0])
        _progress.report("Growing trees to compare", (replicate + 1) / replicates)
        return _statistics([grow_parents(rule, size, rng) for size in sizes])

    observed = _statistics([up for _, up, _, _ in problem.trees()])
    grown = np.array(list(in_threads(simulate, range(replicates), analysis.effort.threads)))
    tails = [(sign * grown >= sign * observed - 1e-9).sum(axis=0) for sign in (1, -1)]
    lower, upper = np.quantile(grown, [(1 - level) / 2, (1 + level) / 2], axis=0)
    columns = {"observed": observed, "expected": grown.mean(axis=0), "lower": lower, "upper": upper}
    table = pd.DataFrame(columns, index=pd.Index(STATISTICS, name="statistic"))
    table["p_value"] = np.minimum(1, 2 * (np.minimum(*tails) + 1) / (replicates + 1))
    p_value = _joint_p_value(np.vstack([observed, grown]))
    error = (p_value * (1 - p_value) / replicates) ** 0.5
    name = model.model if isinstance(model, Fit) else str(model)
    diagnostics = Diagnostics("independent", name, replicates, 1.0, error, seed=analysis.seed)
    return publish(table, diagnostics, p_value=p_value, fits=bool(p_value > 1 - level + 1e-12))


def _joint_p_value(rows: Floats) -> float:
    """The share of trees whose most unusual statistic is as unusual as the first tree's."""
    evened = np.hstack([np.sqrt(rows[:, :_LARGEST]), np.log(rows[:, _LARGEST:] + 0.01)])
    distance = np.abs(evened - evened.mean(axis=0)) / np.maximum(evened.std(axis=0), 1e-6)
    worst = distance.max(axis=1)
    return float(np.mean(worst >= worst[0] - 1e-6))


def _statistics(trees: list[Ints]) -> Floats:
    totals = np.zeros(len(STATISTICS))
    for up in trees:
        _add_tree(up, totals)
    nodes = sum(map(len, trees))
    totals[_DEPTH] /= nodes
    totals[_BALANCE] /= max(nodes - len(trees), 1)
    return totals


@kernel
def _add_tree(up: Ints, totals: Floats) -> None:
    n, size, degree = len(up), subtree_sizes(up), np.zeros(len(up), np.int32)
    for t in range(1, n):
        degree[t] += 1
        degree[up[t]] += 1
        # The nodes on an edge's smaller side are those that cross it to reach the centre.
        smaller = min(size[t], n - size[t])
        totals[_DEPTH] += smaller
        totals[_BALANCE] += np.log(smaller)
    for k in degree:
        if k > 0:
            totals[k - 1 if k < 4 else 3 if k < 8 else 4] += 1
        totals[_LARGEST] = max(totals[_LARGEST], k)
