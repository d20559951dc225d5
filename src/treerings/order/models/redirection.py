"""Redirection. Its compiled moves are in `chain/redirection_moves.py`."""

from dataclasses import dataclass
from typing import Any

from ...core.model import Parameter
from .base import OrderModel


@dataclass(frozen=True, repr=False)
class Redirection(OrderModel):
    """A new node picks a node uniformly and, with `probability`, joins a random neighbour of it.

    The default gives the same share of leaves, 2/3, as preferential attachment.
    """

    name, title, meaning = "redirection", "redirection", "a random node, or one of its neighbours"
    parameters = (
        Parameter("probability", (0, 1), "Redirection probability r", (0, 1), natural=True),
    )

    probability: float = 0.64

    @property
    def _neutral(self) -> bool:
        return self.probability == 0

    @property
    def _redirection(self) -> tuple[float, ...]:
        return (self.probability,)

    def _rates(self, degrees: Any) -> Any:
        return degrees**0

    def _path(self, largest: int) -> Any:
        return Redirection, 0.0, self.probability
