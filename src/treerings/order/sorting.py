"""A stable O(n) sort of positive floats. numba's own sort would be most of a sweep's time."""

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
    for i in range(n):
        packed[i] = (np.uint64((sign * (bits[i] - origin)) >> shift) << _HIGH) | np.uint64(i)
    counts = np.empty(1 << width, np.uint32)
    for digit in range(passes):
        _radix_pass(packed, spare, counts, np.uint64(32 + digit * width))
        packed, spare = spare, packed
    out[0] = packed[0] & _PLACE
    for i in range(1, n):
        out[i] = packed[i] & _PLACE
        if packed[i] >> _HIGH == packed[i - 1] >> _HIGH:
            _insert(bits, sign, out, i, out[i])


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
    mask = np.uint64(len(counts) - 1)
    for digit in range(len(counts)):
        counts[digit] = 0
    for i in range(len(source)):
        counts[(source[i] >> shift) & mask] += 1
    total = 0
    for digit in range(len(counts)):
        counts[digit], total = total, total + counts[digit]
    for i in range(len(source)):
        slot = (source[i] >> shift) & mask
        target[counts[slot]] = source[i]
        counts[slot] += 1


@inner
def _insert(bits: Ints, sign: int, out: Ints, at: int, place: int) -> None:
    while at > 0 and sign * bits[out[at - 1]] > sign * bits[place]:
        out[at] = out[at - 1]
        at -= 1
    out[at] = place
