"""The likelihood of a model's parameter, on a grid that zooms in on the posterior."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import Floats
from ..core.priors import Prior, better_window
from ..core.results import Diagnostics

GRID, MOST_ZOOMS = 32, 60
SUMMARY_LEVELS = [0.025, 0.5, 0.975]


@dataclass(frozen=True)
class Curve:
    """The log of the mean of P(G, H) over histories, on a grid; if `relative`, up to a constant.

    `batches` holds the same from each batch of draws, weighted so that their mean is the whole.
    `columns` holds the places on the grid that chains drew, by chain and draw.
    """

    grid: Floats
    batches: Floats
    diagnostics: Diagnostics
    relative: bool = False
    columns: Floats | None = None

    @property
    def log_likelihood(self) -> Floats:
        return log_mean_exp(self.batches)

    def error(self, function: Callable[[Floats], Any]) -> float:
        """The largest Monte Carlo error in a function of the log likelihood, by the jackknife."""
        count = len(self.batches)
        if count == 1:
            return 0.0
        values = [function(log_mean_exp(np.delete(self.batches, i, axis=0))) for i in range(count)]
        return float(np.sqrt((count - 1) * np.var(values, axis=0)).max())


def log_mean_exp(logs: Floats) -> Floats:
    return np.logaddexp.reduce(logs) - np.log(len(logs))


def zoom(prior: Prior, log_likelihood: Callable[[Floats], Floats]) -> Floats:
    window = prior.bounds
    for _ in range(MOST_ZOOMS):
        grid = prior.grid(window, GRID)
        better = better_window(prior, grid, log_likelihood(grid), fussy=True)
        if better is None:
            break
        window = better
    return grid
