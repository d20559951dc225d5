"""Between which cuts a value lies: a search that drawing dates makes at every step."""

from functools import cached_property

import numpy as np

from .._types import Floats, Ints

# A float's sign, its exponent and 8 bits more choose its place in the table.
DROPPED_BITS = 44
# The table is made once so many values have been looked up, and never used for so few at a time.
MANY, FEW = 2**19, 2**9


class Cuts:
    def __init__(self, cuts: Floats) -> None:
        self.cuts, self.next = cuts, np.append(cuts, [np.inf, np.inf])
        self.seen = 0

    @cached_property
    def _table(self) -> Ints:
        """By leading bits, the number of cuts that every such float has reached."""
        first = np.arange(2 ** (64 - DROPPED_BITS), dtype=np.uint64) << np.uint64(DROPPED_BITS)
        ends = np.array([first, first | np.uint64(2**DROPPED_BITS - 1)]).view(np.float64)
        lowest = np.where(np.isnan(ends[1]), -np.inf, np.where(np.signbit(ends[0]), *ends[::-1]))
        return self.cuts.searchsorted(lowest, "right")

    def reached(self, values: Floats) -> Ints:
        """The number of cuts at or below each value, as `np.searchsorted` gives it."""
        self.seen += np.size(values)
        if self.seen < MANY or np.size(values) < FEW:
            return self.cuts.searchsorted(values, "right")
        found = self._table.take(np.asarray(values, float).view(np.int64) >> DROPPED_BITS)
        found += values >= self.next.take(found)  # one cut among a place's floats is common
        further = np.flatnonzero(~(values < self.next.take(found)))
        found.put(further, self.cuts.searchsorted(np.take(values, further), "right"))
        return found
