"""An attachment kernel of free form."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .._errors import InputError, fraction
from .._types import Floats
from ..sampling.convergence import converge, effective_size
from ..sampling.curve_moves import make_curve, run_with_curve
from .analysis import ChainOptions, begin, documented
from .estimates import chain_diagnostics, interval_levels, make_chains
from .results import publish


@documented
def fit_kernel(tree: Any, level: float = 0.95, **options: Unpack[ChainOptions]) -> pd.DataFrame:
    """The kernel f(k), with f(1) = 1, of a graph or a list, assuming only smoothness in log k.

    By degree: `median`, `lower`, `upper`, and the `standard_error` of the median. Past degree 50,
    rows are about 5% apart.
    """
    allowed = ChainOptions.__optional_keys__
    analysis = begin("fit_kernel", tree, options, allowed=allowed, pooled=True)
    levels, problem = interval_levels(fraction("level", level)), analysis.problem
    largest = int(problem.degrees.max())
    if largest < 2:
        raise InputError("fit_kernel needs a node of degree 2 or more")
    curve = make_curve(largest)
    chains = make_chains(analysis, None)
    heights = [np.log(curve.knots[1:]) * slope for slope in np.linspace(0, 1, len(chains))]

    def step(number: int, sweeps: int) -> Floats:
        rows = np.empty((sweeps, len(curve.knots) - 1))
        chain = chains[number]
        run_with_curve(chain.state, problem.known, curve, heights[number], chain.rng, rows)
        return rows

    count = len(curve.knots) - 1
    run = converge(step, lambda: None, analysis.effort, "Fitting the kernel", main_traces=count)
    spaced = np.geomspace(50, max(largest, 50), int(20 * np.log(max(largest / 50, 1))) + 2)
    degrees = np.union1d(np.arange(1, 51), spaced.round().astype(int))
    degrees = degrees[degrees <= largest]
    logs = curve.logs(run.traces, degrees - 1)
    lower, median, upper = np.exp(np.quantile(logs, levels, axis=(0, 1)))
    error = np.zeros(len(degrees))
    # A median's error is sqrt(π/2) times a mean's.
    size = np.nan_to_num(effective_size(logs[:, :, 1:]), nan=1)
    error[1:] = median[1:] * logs[:, :, 1:].std(axis=(0, 1)) * np.sqrt(np.pi / 2 / size)
    columns = {"median": median, "lower": lower, "upper": upper, "standard_error": error}
    diagnostics = replace(
        chain_diagnostics(analysis, "free", run), standard_error=float(error.max())
    )
    if np.diff(problem.starts).max() < 4:
        note = "The kernel is just its prior: trees of under four nodes say nothing about it."
        diagnostics = replace(diagnostics, problems=(*diagnostics.problems, note))
    return publish(pd.DataFrame(columns, index=pd.Index(degrees, name="degree")), diagnostics)
