"""What all order models share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._errors import InputError
from ...core.model import Model

if TYPE_CHECKING:
    from collections.abc import Callable

    from ..._types import Floats

    # Models by a number, and that number at a neutral model and at the one wanted.
    Path = tuple[Callable[[float], "OrderModel"], float, float]


class OrderModel(Model):
    """A model of which node each newcomer joins."""

    def __init_subclass__(cls) -> None:
        if len(cls.parameters) > 1:
            raise InputError(f"{cls.__name__}: a kernel can leave only one parameter open")
        super().__init_subclass__()

    def _rates(self, degrees: Floats) -> Floats:
        """How fast a node of each degree is joined, on the clock of the chain's ages."""
        raise NotImplementedError

    @property
    def _redirection(self) -> tuple[float, ...]:
        """What the compiled moves of redirection take. Nothing selects those of a kernel."""
        return ()

    def _path(self, largest: int) -> Path:
        """The way along which the evidence is carried here, for degrees up to `largest`."""
        raise NotImplementedError


class Attachment(OrderModel):
    """The base of a kernel: a new node joins a node of degree k with `weight(k)`.

    Make the subclass a frozen dataclass. With a `name` and one `Parameter` it is fitted and
    compared like the models that come with the package.
    """

    def __init_subclass__(cls) -> None:
        # A parent's shortcuts hold for the parent's weights alone.
        if "weight" in vars(cls):
            for name in {"_neutral", "_path", "describe"} - vars(cls).keys():
                setattr(cls, name, getattr(Attachment, name))
        super().__init_subclass__()

    def weight(self, degrees: Floats) -> Floats:
        """f(k) for an array of degrees: positive at 1, and never negative."""
        raise NotImplementedError

    def _rates(self, degrees: Floats) -> Floats:
        return self.weight(degrees)

    def _path(self, largest: int) -> Path:
        from .kernel import Kernel

        table = kernel_table(self, largest)
        # A zero, possible only at the largest degree, would make the path jump. This is as good.
        table[table == 0] = 1e-12
        return lambda power: Kernel(lambda k: table[k.astype(int)] ** power), 0.0, 1.0


def kernel_table(model: OrderModel, largest: int) -> Floats:
    """f(k) / f(1) for k = 0..largest, with 0 in place of f(0)."""
    import numpy as np

    degrees = np.arange(1.0, max(largest, 1) + 1)
    with np.errstate(all="ignore"):
        values = np.broadcast_to(model._rates(degrees), degrees.shape)
        relative = values / values[0]
    bad = ~((values >= 0) & (relative < 1e250))
    if bad.any():
        k = int(np.argmax(bad))
        raise InputError(
            f"{model} gives f({k + 1}) = {values[k]:g}; a kernel must be positive at degree 1, "
            "and elsewhere at least 0 and under 1e250 times f(1)"
        )
    # The sum of f over the nodes is kept by adding differences, which a steep fall would ruin.
    if np.any(np.maximum.accumulate(relative) > 1e9 * np.maximum(relative, 1)):
        raise InputError(f"{model} rises and then falls by over 1e9, which cannot be computed")
    return np.concatenate([[0.0], relative])
