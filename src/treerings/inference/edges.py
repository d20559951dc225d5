"""By which edge each node joined."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .._types import Floats, Ints
from ..exact.roots import root_weights, weight_below
from ..models.rules import Model
from ..sampling.problem import Problem
from .analysis import Options, begin, documented
from .estimates import Quantity, estimate
from .results import publish
from .roots import with_unseen


@documented
def edge_probabilities(
    network: Any, *, model: Model | None = None, **options: Unpack[Options]
) -> pd.DataFrame:
    """For each edge and direction, the probability that `target` joined by it to `source`."""
    analysis = begin("edge_probabilities", network, options)
    problem, labels, model = analysis.problem, analysis.graph.labels, analysis.model(model)
    sources, targets = problem.edges.ravel(), problem.edges[:, ::-1].ravel()
    table = pd.DataFrame({"source": labels[sources], "target": labels[targets]})
    if analysis.is_exact(model) or (problem.fixed.all() and not problem.cyclic) or table.empty:
        table["probability"], diagnostics = _exact(problem, sources, targets), analysis.exact(model)
    else:
        quantity = Quantity(lambda draws, _: draws.parents[:, targets] == sources, len(sources))
        (summary,), diagnostics = estimate(analysis, model, [quantity])
        table["probability"] = summary.mean
        if diagnostics.method != "exact":
            error = table["standard_error"] = with_unseen(summary.standard_error, diagnostics)
            diagnostics = replace(diagnostics, standard_error=float(error.max()))
    if len(problem.fixed) > 1:
        table["component"] = problem.component[sources]
    return publish(table, diagnostics)


def _exact(problem: Problem, sources: Ints, targets: Ints) -> Floats:
    """In a tree, an edge points away from the side that holds the root."""
    below = np.empty(problem.n)
    for nodes, up, size, fixed in problem.trees():
        below[nodes] = weight_below(up, root_weights(up, size, fixed))
    _, parent = problem.history()
    return np.where(parent[targets] == sources, 1 - below[targets], below[sources])
