"""What analyses return besides pandas tables, and the diagnostics that all of them carry."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from html import escape
from typing import Any, TypeVar

import pandas as pd

from .._errors import ReliabilityWarning, fraction, warn
from ..models.rules import Model
from .parameters import Density

Table = TypeVar("Table", pd.Series, pd.DataFrame)


@dataclass(frozen=True)
class Diagnostics:
    """How a result was computed and how far it can be trusted."""

    method: str
    model: str | None
    ess: float = math.inf
    r_hat: float = 1.0
    standard_error: float = 0.0
    problems: tuple[str, ...] = ()
    seed: int | None = None

    @property
    def reliable(self) -> bool:
        return not self.problems

    def _warn(self) -> None:
        for problem in self.problems:
            warn(problem, ReliabilityWarning)

    def _fields(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(Diagnostics)}


def publish(table: Table, diagnostics: Diagnostics, **more: Any) -> Table:
    """Attach the diagnostics to a table, and warn of its problems."""
    table.attrs = {**diagnostics._fields(), "reliable": diagnostics.reliable, **more}
    diagnostics._warn()
    return table


class _Summarised(Diagnostics):
    def _headline(self) -> str:
        raise NotImplementedError

    def _details(self) -> str:
        if self.method == "exact":
            return "exact"
        r_hat = "" if math.isnan(self.r_hat) else f", R-hat {self.r_hat:.3f}"
        return (
            f"{self.method}, effective sample size {self.ess:,.0f}{r_hat}, "
            f"Monte Carlo error {self.standard_error:.2g}"
        )

    def __repr__(self) -> str:
        verdict = "" if self.reliable else "; NOT RELIABLE"
        return f"<{type(self).__name__}: {self._headline()} ({self._details()}){verdict}>"

    def _repr_html_(self) -> str:
        problems = "".join(f"<br><b>Not reliable:</b> {escape(text)}" for text in self.problems)
        return f"<p><b>{escape(self._headline())}</b><br>{escape(self._details())}{problems}</p>"


@dataclass(frozen=True, repr=False, kw_only=True)
class Fit(_Summarised):
    """The posterior of a model's parameter.

    `standard_error` is the largest Monte Carlo error of the median and the 95% interval's ends.
    """

    parameter: str
    bounds: tuple[float, float]
    median: float
    mean: float
    sd: float
    best: Model
    _density: Density = field(compare=False)

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The equal-tailed credible interval."""
        tail = (1 - fraction("level", level)) / 2
        lower, upper = self._density.quantile([tail, 1 - tail])
        return float(lower), float(upper)

    @property
    def posterior(self) -> pd.Series:
        """The density by parameter value, over the range where it is not negligible."""
        index = pd.Index(self._density.values, name=self.parameter)
        return pd.Series(self._density.heights, index=index, name="density", copy=True)

    def _headline(self) -> str:
        digits = max(2, 1 - math.floor(math.log10(self.sd)))
        median, lower, upper = (f"{x:.{digits}f}" for x in (self.median, *self.interval()))
        return f"{self.model} model, {self.parameter} = {median}, 95% interval [{lower}, {upper}]"


@dataclass(frozen=True, repr=False, kw_only=True)
class Evidence(_Summarised):
    """`value` is the natural logarithm of P(G) under the model."""

    value: float

    def _headline(self) -> str:
        return f"log evidence for {self.model} = {self.value:.2f}"
