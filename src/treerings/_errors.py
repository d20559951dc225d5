"""The package's error and warnings, and the checks on arguments that raise them."""

import os
import sys
import warnings
from collections.abc import Iterable
from itertools import islice
from numbers import Integral, Real
from types import FrameType


class InputError(ValueError):
    """The input cannot be used. The message names the place and the cause."""


class InputWarning(UserWarning):
    """The input was usable, but something in it was merged, left out or changed."""


class ReliabilityWarning(UserWarning):
    """An estimate cannot be trusted. The message says what to do."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the first caller outside this package."""
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, category, stacklevel=depth)


def name_some(items: Iterable[object], total: int, most: int = 5) -> str:
    """List the first few of `total` items for a message."""
    shown = [repr(item) if isinstance(item, str) else str(item) for item in islice(items, most)]
    rest = total - len(shown)
    return ", ".join(shown) + (f" and {rest:,} more" if rest > 0 else "")


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def fraction(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must lie between 0 and 1, such as 0.95, not {value!r}")
    return float(value)
