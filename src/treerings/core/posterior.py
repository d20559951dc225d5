"""What a model answers once it has seen the data. Nodes are positions in the graph's labels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._types import Floats, Ints
from .model import Model
from .results import Diagnostics


@dataclass(frozen=True)
class Estimate:
    """Arrays with an entry for each value. One that is not random has no `standard_error`.

    `quantiles` has a row for each level, and `each_chain` one with each chain's own mean.
    `lots` decide between equal values, which otherwise go by position.
    """

    mean: Floats
    sd: Floats | None = None
    standard_error: Floats | None = None
    quantiles: np.ndarray | None = None
    each_chain: Floats | None = None
    lots: Ints | None = None

    @property
    def worst_error(self) -> float:
        error = self.standard_error
        return 0.0 if error is None else float(error[np.isfinite(error)].max(initial=0))


class Posterior(Protocol):
    def roots(self) -> tuple[Estimate, Diagnostics]:
        """The probability that each node came first in its component."""

    def arrivals(self, levels: Floats | None) -> tuple[Estimate, Estimate | None, Diagnostics]:
        """Each node's rank in its component, and its date if there are any."""

    def edges(self, sources: Ints, targets: Ints) -> tuple[Estimate, Diagnostics]:
        """The probability that each target joined its source."""

    def histories(self, count: int) -> tuple[Ints, Diagnostics]:
        """A row of nodes for each history, component after component."""

    def course(
        self, of: Callable[[Ints, Ints], Floats], width: int, levels: Floats, costly: bool
    ) -> tuple[Estimate, Diagnostics]:
        """`of(orders, parents)` gives `width` values for each history. Draw few if `costly`."""


class Check(Protocol):
    """Statistics of the data, and of data like them that a model makes."""

    names: tuple[str, ...]
    observed: Floats

    def simulate(self, model: Model, rng: np.random.Generator) -> Floats: ...

    def even_out(self, rows: Floats) -> Floats:
        """Rows of statistics, on scales on which they are roughly normal."""


def interval_levels(level: float) -> Floats:
    return np.array([(1 - level) / 2, 0.5, (1 + level) / 2])
