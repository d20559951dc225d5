"""How many histories keep to partial dates.

The count is a product over the nodes of one history: adding the next one multiplies it by the mean
number of places where that node can be slipped into a history of those before it. This costs O(n²),
so it is for small trees.
"""

import numpy as np

from .. import _progress
from .._resources import in_threads
from .._types import Ints
from ..core.effort import Effort, Stream
from ..core.results import Evidence
from ..core.verdict import judge
from ..graphs.dates import Dates
from .chain.sweep import Chain
from .prepare import from_history
from .problem import Problem

MOST_NODES = 600
WORK, BATCHES, WARM_UP = 4e7, 10, 30


def by_chain(problem: Problem, effort: Effort) -> Evidence:
    """The log of the count."""
    assert problem.dates is not None
    dates, sizes = problem.dates, np.diff(problem.starts).astype(float)
    wanted = max(8 * problem.n / effort.precision**2, 4000)
    sweeps = int(min(wanted, 2 * WORK / (sizes**2).sum(), 100_000)) // BATCHES * BATCHES
    chain = Chain(problem, effort.rng(Stream.COUNT))
    chain.draw(200, histories=False)
    order, parent = chain.state.order, chain.state.parent
    time = np.argsort(order)

    def factor(place: int) -> tuple[float, float, float]:
        """Its log, the variance of that, and the same variance for a single draw."""
        component = problem.component[order[place]]
        start = problem.starts[component]
        nodes = order[start : place + 1]
        up = time[parent[nodes]] - start
        fixed = problem.fixed[component : component + 1]
        places = _places(up, dates.take(nodes), fixed, sweeps, effort.rng(Stream.COUNT, place))
        means = places.reshape(BATCHES, -1).mean(axis=1)
        _progress.report("Counting histories", (place + 1) / problem.n)
        mean = means.mean()
        return np.log(mean), means.var(ddof=1) / BATCHES / mean**2, places.var() / mean**2

    later = np.flatnonzero(parent[order] >= 0).tolist()
    logs, variances, single = np.array(list(in_threads(factor, later, effort.threads))).T
    error = float(variances.sum() ** 0.5)
    ess = min(float(single.sum()) / error**2, sweeps) if error else sweeps
    rough = []
    if error > 1:
        rough.append(
            "The number of histories that keep to the dates is known only roughly, so the evidence "
            "can be off by more than its error. Bayes factors from compare do not depend on it."
        )
    found = judge(effort, "chain", None, ess=ess, error=error, problems=rough)
    return Evidence(**found._fields(), value=float(logs.sum()))


def _places(
    up: Ints, dates: Dates, fixed: np.ndarray, sweeps: int, rng: np.random.Generator
) -> Ints:
    """In how many places the last node fits into each of some histories of the others."""
    n = len(up) - 1
    nodes = np.arange(n, dtype=np.int32)
    parent = np.where(nodes > 0, up[:n], -1).astype(np.int32)
    edges = np.column_stack([parent[1:], nodes[1:]])
    others = from_history(edges, np.zeros(n, np.int32), nodes, parent, fixed, dates.take(nodes))
    times = Chain(others, rng).draw(WARM_UP + sweeps).times[WARM_UP:]
    before = np.flatnonzero(dates.latest[:n] < dates.earliest[n])
    after = times[:, np.append(before, up[n])].max(axis=1)
    # Next to a free root, and with no date before it, the node can also become the root.
    return n - after + (after == 0) * (not fixed[0] and not len(before))
