"""Move the ages of a hub's d children in O(d).

The children are dealt at random into a few blocks. The others' ages give a piecewise exponential
stand-in for the density of a block's members, under which they are independent but for dates.
Each member is drawn from it, and one Metropolis–Hastings test corrects for the whole block.
"""

from typing import Any

import numpy as np

from ..._jit import inner, kernel
from ..._types import Floats, Ints
from ..sorting import sort_places
from .precedence import narrow, set_age
from .state import State, shuffle

# Small blocks cost more, but get through where large ones are refused, so they get a turn too.
MOST_BLOCKS, SMALL_BLOCKS_SHARE = 40, 0.03

# Rows of the stand-in, with one column for each piece, youngest first: the age at which the piece
# begins, its rate, and there the energy (−log density), the density and the mass of older ages.
_BEGIN, _RATE, _ENERGY, _DENSITY, _TAIL = range(5)


@kernel
def move_hub(state: State, slots: Ints, hub: int, rate: Floats, rng: Any) -> None:
    family = state.children[state.first[hub] : state.first[hub + 1]]
    size, age = len(family), state.age
    # Unpacked, numba would not know that these rows are contiguous.
    f, w = np.empty((6, size + 1)), np.empty((5, size), np.int32)
    ranked, others, merged, rate_sums, old, new = f[0], f[1], f[2], f[3], f[4], f[5]
    block_of, other_blocks, merged_blocks, dealt, places = w[0], w[1], w[2], w[3], w[4]
    energy = rate_sums[0] = 0.0
    for j in range(size):
        ranked[j], dealt[j] = age[family[j]], j
        rate_sums[j + 1] = rate_sums[j] + rate[j]
        energy += rate[j] * ranked[j]
    # The more the kernel bends, the more siblings interact, and the smaller a block must be.
    bend = abs(rate[size - 1] - rate[size // 2]) * size / abs(rate_sums[size])
    blocks = MOST_BLOCKS if rng.random() < SMALL_BLOCKS_SHARE else min(2 + 8 * bend, MOST_BLOCKS)
    blocks = min(size, int(blocks))
    shuffle(dealt, rng)
    for block in range(blocks):
        for i in range(block * size // blocks, (block + 1) * size // blocks):
            block_of[dealt[i]] = block
            dealt[i] = family[dealt[i]]
    table = np.empty((5, min(size + 2, 4096)))
    for block in range(blocks):
        members = dealt[block * size // blocks : (block + 1) * size // blocks]
        count, kept = len(members), 0
        for j in range(size):
            others[kept], other_blocks[kept] = ranked[j], block_of[j]
            kept += block_of[j] != block
        pieces = _fit_stand_in(others[:kept], rate_sums, table)
        change = 0.0
        for i in range(count):
            v: Any = np.uint32(members[i])
            low, high = narrow(slots, state.minima, v, state.oldest[v], age[hub])
            old[i] = age[v]
            new[i], rise = _draw(table, pieces, low, high, old[i], rng)
            change -= rise
            set_age(slots, state.minima, age, v, new[i])
        sort_places(new[:count], True, places[:count])
        proposed, taken = 0.0, 0
        for i in range(count + 1):
            value = new[places[i]] if i < count else -1.0
            while taken < kept and others[taken] > value:
                merged[i + taken], merged_blocks[i + taken] = others[taken], other_blocks[taken]
                proposed += rate[i + taken] * others[taken]
                taken += 1
            if i < count:
                merged[i + taken], merged_blocks[i + taken] = value, block
                proposed += rate[i + taken] * value
        if rng.standard_exponential() >= change + proposed - energy:
            ranked, merged, block_of, merged_blocks = merged, ranked, merged_blocks, block_of
            energy = proposed
        else:
            for i in range(count):
                v = np.uint32(members[i])
                set_age(slots, state.minima, age, v, old[i])
    state.oldest[hub] = ranked[0]


@inner
def _fit_stand_in(others: Floats, rate_sums: Floats, table: Floats) -> int:
    """Fill `table` from the other children's ages, oldest first, and return its length.

    An age with i of the others before it will have a rank near i · stretch. Pieces cover ranks in
    geometric steps, fine enough that the error of a whole block stays small.
    """
    size, count = len(rate_sums) - 1, len(others)
    stretch, shrink = (size - 1) / count, 1.0 - 0.9 / np.sqrt(np.sqrt(size))
    pieces, stop, begin, energy = 0, count + 1, 0.0, 0.0
    while stop > 0:
        first = max(1, min(stop - 1, int(stop * shrink))) if stop > 1 else 0
        a, b = first * stretch, (stop - 1) * stretch + 1.0
        # The stand-in need not be exact, and a positive rate keeps its total mass finite.
        rate = max((_between(rate_sums, b) - _between(rate_sums, a)) / (b - a), 0.05)
        table[_BEGIN, pieces], table[_RATE, pieces] = begin, rate
        table[_ENERGY, pieces], table[_DENSITY, pieces] = energy, np.exp(-energy)
        if first > 0:
            energy += rate * (others[first - 1] - begin)
            begin = others[first - 1]
        pieces, stop = pieces + 1, first
    table[_DENSITY, pieces] = table[_TAIL, pieces] = 0.0
    for i in range(pieces - 1, -1, -1):
        mass = (table[_DENSITY, i] - table[_DENSITY, i + 1]) / table[_RATE, i]
        table[_TAIL, i] = table[_TAIL, i + 1] + mass
    return pieces


@inner
def _between(values: Floats, at: float) -> float:
    i = min(int(at), len(values) - 2)
    return values[i] + (at - i) * (values[i + 1] - values[i])


@inner
def _piece_at(row: Floats, pieces: int, sign: float, value: float) -> int:
    """The last piece whose entry, times `sign`, is at most `value` times `sign`."""
    i = 0
    while pieces > 1:
        half = pieces // 2
        i += half * (sign * row[i + half] <= sign * value)
        pieces -= half
    return i


@inner
def _energy(table: Floats, i: int, age: float) -> float:
    return table[_ENERGY, i] + table[_RATE, i] * (age - table[_BEGIN, i])


@inner
def _tail(table: Floats, pieces: int, age: float) -> float:
    if age == 0.0:
        return table[_TAIL, 0]
    i = pieces - 1
    if age < table[_BEGIN, i]:
        i = _piece_at(table[_BEGIN], pieces, 1.0, age)
    rest = np.exp(-_energy(table, i, age)) - table[_DENSITY, i + 1]
    return table[_TAIL, i + 1] + rest / table[_RATE, i]


@inner
def _draw(
    table: Floats, pieces: int, low: float, high: float, old: float, rng: Any
) -> tuple[float, float]:
    """An age in (low, high) from the stand-in, and how far its energy lies above the old age's."""
    most, least = _tail(table, pieces, low), _tail(table, pieces, high)
    if most - least <= 1e-12 * most + 1e-280:
        return old, 0.0
    tail = most - rng.random() * (most - least)
    i = _piece_at(table[_TAIL], pieces, -1.0, tail)
    energy = -np.log(table[_DENSITY, i + 1] + table[_RATE, i] * (tail - table[_TAIL, i + 1]))
    age = min(max(table[_BEGIN, i] + (energy - table[_ENERGY, i]) / table[_RATE, i], low), high)
    return age, energy - _energy(table, _piece_at(table[_BEGIN], pieces, 1.0, old), old)
