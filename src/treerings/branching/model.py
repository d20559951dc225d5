"""The model that users name."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from .._errors import InputError, yes_or_no
from ..core.model import Model

MOST_CHILDREN = 1e9
# A larger k is no different from infinity.
LARGEST_K = 1e9


@dataclass(frozen=True, repr=False, kw_only=True)
class Branching(Model):
    """A node born at s gains children at the rate fitness · delay(t − s) · R(t).

    Whatever is not given is learned from the dates. `steady` holds the reproduction number R
    constant, and `reproduction` gives its value. Fitness has a gamma distribution with mean 1 and
    the shape `dispersion`, k, which may be `math.inf`. `delay`, the serial interval, is a frozen
    scipy distribution, in days for calendar dates and else in the dates' unit.

    Dates that all fall on one weekday, or on one day of the month, stand for their week or month,
    unless they are `exact_dates`. With no dates, a heuristic gives the roots and the order.
    """

    name, title = "branching", "the branching model"
    meaning = "nodes differ, and gain their children after a delay in calendar time"
    _calendar = True

    steady: bool = False
    reproduction: float | None = None
    dispersion: float | None = None
    delay: Any = None
    exact_dates: bool = False

    def __post_init__(self) -> None:
        for key, most in (("reproduction", MOST_CHILDREN), ("dispersion", math.inf)):
            value = getattr(self, key)
            number = isinstance(value, Real) and not isinstance(value, bool)
            if value is not None and not (number and 0 < value <= most):
                raise InputError(f"Branching: {key} must be a positive number, not {value!r}")
        if self.delay is not None and not _is_delay(self.delay):
            raise InputError(
                "Branching: delay must be a frozen scipy distribution with a positive median, such "
                f"as scipy.stats.gamma(4, scale=1.25), not {self.delay!r}"
            )
        steady = yes_or_no("steady", self.steady) or self.reproduction is not None
        object.__setattr__(self, "steady", steady)
        object.__setattr__(self, "exact_dates", yes_or_no("exact_dates", self.exact_dates))

    def __repr__(self) -> str:
        numbers = {"reproduction": self.reproduction, "dispersion": self.dispersion}
        given = ["steady=True"] if self.steady and self.reproduction is None else []
        given += [f"{key}={value:.3g}" for key, value in numbers.items() if value is not None]
        given += [f"delay of median {self.delay.ppf(0.5):.3g}"] if self.delay is not None else []
        given += ["exact_dates=True"] if self.exact_dates else []
        return f"Branching({', '.join(given)})"

    def describe(self) -> str:
        return f"{self.title} with a steady R" if self.steady else self.title

    @property
    def _label(self) -> str:
        return self.name if self == Branching() else str(self)


def _is_delay(delay: Any) -> bool:
    try:
        return bool(delay.ppf(0.5) > 0 and delay.cdf(0) + delay.sf(0) > 0)
    except (AttributeError, TypeError, ValueError):
        return False
