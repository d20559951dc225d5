"""Move every node's age under redirection, in O(n log n).

Ages are those of uniform attachment. Each arrival is given the node that it picked: its parent,
with weight 1 − r, or a neighbour u of its parent, with weight r / (u's degree at the time). A node
is picked about log n times whatever its degree, so a move touches few factors even at a hub.
"""

from typing import Any

import numpy as np

from ..._jit import inner, kernel
from ..._types import Floats, Ints
from ..sorting import sort_places
from .precedence import narrow, set_age
from .state import State, cut_exponential, shuffle


@kernel
def move_redirected_ages(
    state: State, starts: Ints, slots: Ints, probability: float, rng: Any
) -> None:
    n, age, first = len(state.order), state.age, state.first
    picked, last_picker, next_picker = _draw_picks(state, starts, probability, rng)
    ranked, places, found = np.empty(n), np.empty(n, np.int32), np.empty(n, np.int32)
    for i in range(first[n]):
        ranked[i] = age[state.children[i]]
    for p in range(n):
        if first[p + 1] == first[p]:
            continue
        family = state.children[first[p] : first[p + 1]]
        picker = last_picker[p]
        while picker >= 0:
            found[picker] = _degree_at(ranked, first, p, age[picker])
            picker = next_picker[picker]
        shuffle(family, rng)
        for child in family:
            v: Any = np.uint32(child)
            low, high = state.oldest[v], age[p]
            picker = last_picker[v]
            while picker >= 0:
                low, picker = max(low, age[picker]), next_picker[picker]
            if picked[v] >= 0:
                high = min(high, age[picked[v]])
            low, high = narrow(slots, state.minima, v, low, high)
            old, new, ratio = age[v], cut_exponential(1.0, low, high, rng), 1.0
            if picked[v] >= 0:
                ratio = _degree_at(ranked, first, picked[v], old)
                ratio /= _degree_at(ranked, first, picked[v], new)
            picker = last_picker[p]
            while picker >= 0:
                ratio *= found[picker] / (found[picker] + _gain(old, new, age[picker]))
                picker = next_picker[picker]
            if rng.random() < ratio:
                set_age(slots, state.minima, age, v, new)
                picker = last_picker[p]
                while picker >= 0:
                    found[picker] += _gain(old, new, age[picker])
                    picker = next_picker[picker]
        keys = state.spare_floats[: len(family)]
        for j in range(len(family)):
            keys[j] = age[family[j]]
        sort_places(keys, True, places[: len(family)])
        for j in range(len(family)):
            ranked[first[p] + j] = keys[places[j]]
        state.oldest[p] = ranked[first[p]]


@kernel
def _draw_picks(
    state: State, starts: Ints, probability: float, rng: Any
) -> tuple[Ints, Ints, Ints]:
    """Whom each node picked (−1: its parent), and for each node a linked list of its pickers."""
    n, order, parent, degree = len(state.order), state.order, state.parent, state.spare_ints
    links = np.empty((3, n), np.int32)
    picked, last_picker, next_picker = links[0], links[1], links[2]
    for v in range(n):
        degree[v], picked[v], last_picker[v], next_picker[v] = 1, -1, -1, -1
    for c in range(len(starts) - 1):
        for t in range(starts[c] + 2, starts[c + 1]):
            v = order[t]
            p = parent[v]
            # Rejection: offer each neighbour with weight r, and keep it with chance 1 / degree.
            while True:
                offer = rng.random() * (1.0 - probability + probability * degree[p])
                if offer >= probability * degree[p]:
                    break
                j = min(int(offer / probability), degree[p] - 1)
                u = state.children[state.first[p] + j - 1] if j else parent[p]
                if u < 0:
                    u = order[starts[c] + 1]
                if rng.random() * degree[u] < 1.0:
                    picked[v], next_picker[v], last_picker[u] = u, last_picker[u], v
                    break
            degree[p] += 1
    return picked, last_picker, next_picker


@inner
def _gain(old: float, new: float, age: float) -> int:
    """The change in the parent's degree at `age` when a child's age goes from old to new."""
    return int(new > age) - int(old > age)


@inner
def _degree_at(ranked: Floats, first: Ints, v: int, age: float) -> int:
    low, high = first[v], first[v + 1]
    while low < high:
        middle = (low + high) // 2
        if ranked[middle] > age:
            low = middle + 1
        else:
            high = middle
    return 1 + low - first[v]
