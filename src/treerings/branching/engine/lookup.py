"""A binary search that a table narrows first. Drawing dates is mostly such searches."""

from typing import NamedTuple

import numpy as np

from ..._jit import inner
from ..._types import Floats, Ints

SLOTS = 1024


class Lookup(NamedTuple):
    """A value in slot s lies in a step from `guide[s]` to `guide[s + 1]`."""

    edges: Floats
    guide: Ints
    origin: float
    slots_per_unit: float


def lookup(edges: Floats, low: float, high: float) -> Lookup:
    """For rising `edges`, and values that are mostly from `low` to `high`."""
    scale = SLOTS / (high - low)
    slot_of_edge = np.clip((edges[1:-1] - low) * scale, 0, SLOTS).astype(int)
    return Lookup(edges, np.searchsorted(slot_of_edge, np.arange(SLOTS + 2)), float(low), scale)


@inner
def find(steps: Lookup, value: float) -> int:
    """The step that holds the value, or the nearest."""
    slot = int(min(max((value - steps.origin) * steps.slots_per_unit, 0.0), SLOTS))
    low, high = steps.guide[slot], steps.guide[slot + 1]
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if steps.edges[middle] <= value else (low, middle - 1)
    return low
