"""Numbers, names and models as the page prints them."""

import math
from collections.abc import Iterable
from typing import Any

from ..models.rules import Affine, Power, Redirection
from ..plots._history import percent
from ..plots._rules import rounded

__all__ = ["percent", "rounded"]

RULE_NAMES = {
    "uniform": "uniform attachment",
    "preferential": "preferential attachment",
    "power": "the power kernel",
    "affine": "the affine kernel",
    "redirection": "redirection",
    "given": "the model you gave",
}
RULE_MEANINGS = {
    "uniform": "every node is as likely to be joined",
    "preferential": "in proportion to the number of links k",
    "power": "in proportion to k to the power γ",
    "affine": "in proportion to k plus a constant",
    "redirection": "a random node, or one of its neighbours",
}


def describe(model: Any) -> str:
    match model:
        case None:
            return "the neutral model"
        case Power(0):
            return RULE_NAMES["uniform"]
        case Power(1):
            return RULE_NAMES["preferential"]
        case Power(gamma):
            return f"the power kernel with γ = {gamma:g}".replace("-", "−")
        case Affine(offset):
            return f"the affine kernel k {'−' if offset < 0 else '+'} {abs(offset):g}"
        case Redirection(probability):
            return f"redirection with probability {probability:g}"
    return str(model)


def signed(value: float, decimals: int = 2) -> str:
    """A number with a true minus sign, and no minus on zero."""
    if math.isnan(value):
        return "–"
    return f"{value:z,.{decimals}f}".replace("-", "−")


def decimals_for(spread: float) -> int:
    """Two decimals, or as many as an estimate with this spread needs."""
    return min(max(2, -math.floor(math.log10(spread))), 5) if spread > 0 else 2


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[Any]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def sentence(text: str) -> str:
    """Give a message a full stop. Its first word may be a name, so its case stays."""
    return text if text.endswith((".", "?", "!")) else text + "."


def p_value(value: float, replicates: int) -> str:
    """A simulated p-value cannot fall below 1 / (replicates + 1)."""
    return f"p {'≤' if value * (replicates + 1) < 1.001 else '='} {value:.2g}"
