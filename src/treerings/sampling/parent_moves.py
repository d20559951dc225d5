"""In a network with cycles, redraw each node's parent among its older neighbours.

Given the ages, a change of parent touches only the factors of the old and the new parent. Nodes go
from oldest to youngest, so a candidate's older children are just a count, and its younger ones are
still as they were linked. Weighing a candidate is O(1) for an affine kernel, else O(its children).
"""

from typing import Any

import numpy as np

from .._jit import kernel
from .._types import Floats
from .state import Known, State


@kernel
def move_parents(
    state: State, known: Known, step: Floats, inverse: Floats, affine: bool, rng: Any
) -> None:
    order, parent, age, first, starts = state.order, state.parent, state.age, state.first, known[0]
    n = len(order)
    degree, next_child = np.zeros(n, np.int32), first[:n].copy()
    child_age, bend = np.empty(first[n]), step[1:] - step[:-1]
    for i in range(first[n]):
        child_age[i] = age[state.children[i]]
    older, weight = state.spare_ints, state.spare_floats
    for c in range(len(starts) - 1):
        for t in range(starts[c], starts[c + 1]):
            v, count = order[t], 0
            if t >= starts[c] + 2:
                next_child[parent[v]] += 1
                for i in range(known.first_candidate[v], known.first_candidate[v + 1]):
                    older[count] = known.candidates[i]
                    count += degree[known.candidates[i]] > 0
            if count > 1:
                least = np.inf
                for i in range(count):
                    p, energy = older[i], 0.0
                    if not affine:
                        younger, bends = child_age[next_child[p] : first[p + 1]], bend[degree[p] :]
                        energy = step[degree[p]] * age[v]
                        for j in range(len(younger)):
                            energy += bends[j] * younger[j]
                    weight[i], least = energy, min(least, energy)
                total = 0.0
                for i in range(count):
                    p = older[i]
                    factor = 1.0 if affine else np.exp(least - weight[i])
                    total += factor / inverse[degree[p] + first[p + 1] - next_child[p]]
                    weight[i] = total
                target, i = rng.random() * total, 0
                while i < count - 1 and weight[i] <= target:
                    i += 1
                parent[v] = older[i]
            if count > 0:
                degree[parent[v]] += 1
            degree[v] = 1
