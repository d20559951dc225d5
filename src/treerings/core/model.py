"""What a model declares, and the registry that the fronts read.

A model is a value: its engine imports it, and `api/engines.py` leads from the one to the other.
`treerings --help` lists the models, so this module and the models' own import nothing slow.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar, NamedTuple

from .._errors import InputError

Range = tuple[float, float]


@dataclass(frozen=True)
class Parameter:
    """A number that a model holds as its attribute `name`. `label` is for the axis of a figure.

    The prior is flat on `bounds` by default, and can be widened as far as `limits`. If those are
    `natural`, no value lies beyond them, and a posterior may lean on them. Values must lie above
    a `pole`, and grids are geometric about it.
    """

    name: str
    bounds: Range
    label: str = ""
    limits: Range = (-math.inf, math.inf)
    natural: bool = False
    pole: float | None = None

    def _check(self, value: Any, model: str) -> float:
        low, high = self.limits if self.natural else (-math.inf, math.inf)
        pole = -math.inf if self.pole is None else self.pole
        if isinstance(value, Real) and pole < (x := float(value)) < math.inf and low <= x <= high:
            return x
        wanted = "a finite number" if self.pole is None else f"a finite number above {pole:g}"
        wanted = f"between {low:g} and {high:g}" if self.natural else wanted
        raise InputError(f"{model}: {self.name} must be {wanted}, not {value!r}")


class Listing(NamedTuple):
    """A registered model, or a class whose parameters are left open, and its words."""

    model: Any
    title: str
    meaning: str

    @property
    def fittable(self) -> bool:
        return has_parameters(self.model)

    @property
    def calendar(self) -> bool:
        """Whether it is a model of dates, and not just of the order of arrival."""
        return bool(self.model._calendar)

    @property
    def neutral(self) -> bool:
        """Whether all histories of a tree are equally likely, whatever the parameters."""
        return self.model._neutral is True


REGISTRY: dict[str, Listing] = {}


class Model:
    """The base of all models. A subclass that sets `name` is registered under it.

    `title` names it within a sentence, and `meaning` says which node a newcomer joins.
    """

    name: ClassVar[str]
    title: ClassVar[str] = ""
    meaning: ClassVar[str] = ""
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    _calendar: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__
            return
        # A class may be defined again, as in a notebook, but may not take another's name.
        if (old := REGISTRY.get(cls.name)) and repr(old.model) != repr(cls):
            raise InputError(f"{cls.__name__}: the name {cls.name!r} is taken by {old.model}")
        cls.title = vars(cls).get("title") or f"the {cls.name} model"
        REGISTRY[cls.name] = Listing(cls, cls.title, cls.meaning)

    def __post_init__(self) -> None:
        for parameter in self.parameters:
            value = parameter._check(getattr(self, parameter.name), type(self).__name__)
            object.__setattr__(self, parameter.name, value)

    def __repr__(self) -> str:
        values = ", ".join(f"{getattr(self, each.name):g}" for each in self.parameters)
        return f"{type(self).__name__}({values})"

    def describe(self) -> str:
        """This model, with its values, within a sentence."""
        values = " and ".join(f"{p.name} {getattr(self, p.name):g}" for p in self.parameters)
        return f"{self.title} with {values}" if self.title and values else self.title or str(self)

    @property
    def _neutral(self) -> bool:
        """Whether all histories of a tree are equally likely."""
        return False

    @property
    def _label(self) -> str | None:
        """How results name it."""
        return str(self)


def as_model(model: Any) -> Model:
    if isinstance(model, type) and issubclass(model, Model) and not model.parameters:
        model = model() if model.name in REGISTRY else model
    if not isinstance(model, Model):
        given = f"the class {model.__name__}" if isinstance(model, type) else repr(model)
        raise InputError(f"must be a growth rule such as Power(1.2), not {given}", "model")
    return model


def has_parameters(model: Any) -> bool:
    """Whether this is a class of models with something to fit."""
    return isinstance(model, type) and issubclass(model, Model) and bool(model.parameters)
