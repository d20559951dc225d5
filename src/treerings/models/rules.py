"""The public models."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from .._errors import InputError
from .._types import Floats


class Model:
    """A growth rule."""

    @property
    def _uniform(self) -> bool:
        """Whether all histories of a tree are equally likely."""
        return False

    def _values(self, degrees: Floats) -> Floats:
        raise NotImplementedError

    def _table(self, largest: int) -> Floats:
        """f(k) / f(1) for k = 0..largest, with 0 in place of f(0)."""
        degrees = np.arange(1.0, max(largest, 1) + 1)
        with np.errstate(all="ignore"):
            values = self._values(degrees)
            relative = values / values[0]
        bad = ~((values >= 0) & (relative < 1e250))
        if bad.any():
            k = int(np.argmax(bad))
            raise InputError(
                f"{self} gives f({k + 1}) = {values[k]:g}; a kernel must be positive at degree 1, "
                "and elsewhere at least 0 and under 1e250 times f(1)"
            )
        # The sum of f over the nodes is kept by adding differences, which a steep fall would ruin.
        if np.any(np.maximum.accumulate(relative) > 1e9 * np.maximum(relative, 1)):
            raise InputError(f"{self} rises and then falls by over 1e9, which cannot be computed")
        return np.concatenate([[0.0], relative])


def _check(model: Model, name: str, allowed: Callable[[float], bool], meaning: str) -> None:
    value = getattr(model, name)
    if not isinstance(value, Real) or not math.isfinite(value) or not allowed(float(value)):
        raise InputError(f"{type(model).__name__}: {name} must be {meaning}, not {value!r}")
    object.__setattr__(model, name, float(value))


@dataclass(frozen=True, repr=False)
class Power(Model):
    """A new node joins a node of degree k with weight k**gamma.

    `Power(0)` is uniform attachment and `Power(1)` is preferential attachment.
    """

    gamma: float

    def __post_init__(self) -> None:
        _check(self, "gamma", lambda _: True, "a finite number")

    def __repr__(self) -> str:
        return f"Power({self.gamma:g})"

    @property
    def _uniform(self) -> bool:
        return self.gamma in (0, 1)

    def _values(self, degrees: Floats) -> Floats:
        return degrees**self.gamma


@dataclass(frozen=True, repr=False)
class Affine(Model):
    """A new node joins a node of degree k with weight k + offset, where offset > −1."""

    offset: float

    def __post_init__(self) -> None:
        _check(self, "offset", lambda offset: offset > -1, "a finite number above -1")

    def __repr__(self) -> str:
        return f"Affine({self.offset:g})"

    @property
    def _uniform(self) -> bool:
        return True

    def _values(self, degrees: Floats) -> Floats:
        return degrees + self.offset


@dataclass(frozen=True, repr=False)
class Redirection(Model):
    """A new node picks a node uniformly and, with `probability`, joins a random neighbour of it.

    The default gives the same share of leaves, 2/3, as preferential attachment.
    """

    probability: float = 0.64

    def __post_init__(self) -> None:
        _check(self, "probability", lambda r: 0 <= r <= 1, "between 0 and 1")

    def __repr__(self) -> str:
        return f"Redirection({self.probability:g})"

    @property
    def _uniform(self) -> bool:
        return self.probability == 0

    def _values(self, degrees: Floats) -> Floats:
        return np.ones_like(degrees)


@dataclass(frozen=True, repr=False)
class Kernel(Model):
    """A new node joins a node of degree k with weight `function(k)`.

    The function is called with an array of degrees or, if that fails, with one integer at a time.
    """

    function: Callable[[Any], Any]

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError(f"Kernel needs a function of the degree, not {self.function!r}")

    def __repr__(self) -> str:
        return f"Kernel({getattr(self.function, '__name__', type(self.function).__name__)})"

    def _values(self, degrees: Floats) -> Floats:
        try:
            values = np.asarray(self.function(degrees.copy()), dtype=float)
            if values.shape == degrees.shape:
                return values
        except Exception:  # any failure may only mean that the function wants a single degree
            pass
        return np.array([self._value(int(degree)) for degree in degrees])

    def _value(self, degree: int) -> float:
        try:
            return float(self.function(degree))
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"{self} fails at degree {degree}: {error!r}") from error


def as_model(model: Any) -> Model:
    if not isinstance(model, Model):
        given = f"the class {model.__name__}" if isinstance(model, type) else repr(model)
        raise InputError(f"model must be a growth rule such as Power(1.2), not {given}")
    return model
