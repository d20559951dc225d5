"""A stable O(n) sort of positive floats. numba's own sort would be most of a sweep's time."""

from typing import Any

import numpy as np

from .._jit import inner, kernel
from .._types import Floats, Ints

_SHORT = 32
_WIDEST_DIGIT = 12
_PLACE = np.uint64(2**32 - 1)
_HIGH = np.uint64(32)


@kernel
def sort_places(keys: Floats, descending: bool, out: Ints) -> None:
    """Fill `out` with the places of `keys` in sorted order.

    Positive floats order as their bits do. A radix sort on about log2(n) + 7 leading bits leaves
    few keys tied, and insertion settles those.
    """
    n, bits = len(keys), keys.view(np.int64)
    sign = -1 if descending else 1
    if n <= _SHORT:
        for i in range(n):
            _insert(bits, sign, out, i, i)
        return
    low, high = bits[0], bits[0]
    for i in range(n):
        low, high = min(low, bits[i]), max(high, bits[i])
    wanted = min(32, int(np.log2(n)) + 8)
    passes = max(2, -(-wanted // _WIDEST_DIGIT))
    width = min(-(-wanted // passes), 32 // passes + 1)
    shift = 0
    while (high - low) >> shift >= 1 << min(32, width * passes):
        shift += 1
    origin = high if descending else low
    packed, spare = np.empty(n, np.uint64), np.empty(n, np.uint64)
    counts, mask = np.zeros(3 << width, np.uint32), np.uint64((1 << width) - 1)
    for i in range(n):
        packed[i] = (np.uint64((sign * (bits[i] - origin)) >> shift) << _HIGH) | np.uint64(i)
    # One reading counts every digit. A third that is not needed is not counted.
    step, second, third = np.uint64(width), np.uint64(1 << width), np.uint64(2 << width)
    for i in range(n):
        key = packed[i] >> _HIGH
        counts[key & mask] += 1
        counts[second + ((key >> step) & mask)] += 1
        if passes > 2:
            counts[third + (key >> step >> step)] += 1
    for digit in range(passes):
        own = counts[digit << width : (digit + 1) << width]
        _radix_pass(packed, spare, own, np.uint64(32 + digit * width))
        packed, spare = spare, packed
    for i in range(n):
        out[i] = packed[i] & _PLACE
    for i in range(1, n):
        if (packed[i] ^ packed[i - 1]) >> _HIGH == 0:
            _insert(bits, sign, out, i, np.int64(out[i]))


@inner
def count_below(values: np.ndarray, limit: float) -> int:
    """`np.searchsorted`, which takes numba over a second to compile."""
    low, high = 0, len(values)
    while low < high:
        middle = (low + high) // 2
        if values[middle] < limit:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def _radix_pass(source: Ints, target: Ints, counts: Ints, shift: np.uint64) -> None:
    mask, total = np.uint64(len(counts) - 1), 0
    for digit in range(len(counts)):
        counts[digit], total = total, total + counts[digit]
    for i in range(len(source)):
        slot = (source[i] >> shift) & mask
        target[counts[slot]] = source[i]
        counts[slot] += 1


@inner
def _insert(bits: Ints, sign: int, out: Ints, at: int, place: Any) -> None:
    while at > 0 and sign * bits[out[at - 1]] > sign * bits[place]:
        out[at] = out[at - 1]
        at -= 1
    out[at] = place
