"""In a network with cycles, redraw each node's parent among its older neighbours.

Given the ages, a change of parent touches only the factors of the old and the new parent. Nodes go
from oldest to youngest, so a candidate's older children are just a count, and its younger ones are
still as they were linked. Weighing a candidate is O(1) for an affine kernel, else a sum over its
younger children. A hub keeps that sum from one node to the next, with a bound on how far it has
moved since. It is made anew only when that could change the choice, so the draw is still exact.
"""

from typing import Any

import numpy as np

from ..._jit import inner, kernel
from ..._types import Floats, Ints
from ..scores import Rules, add_scores
from ..sorting import count_below
from .state import Choices, State

# A sum over more children than this is kept.
MOST_SUMMED = 32


@kernel
def move_parents(
    state: State, starts: Ints, choices: Choices, step: Floats, inverse: Floats, affine: bool,
    rng: Any,
) -> None:  # fmt: skip
    order, parent, age, first = state.order, state.parent, state.age, state.first
    n = len(order)
    # The wait after the last arrival is left out: its rate, Z_n, depends on the spanning tree.
    for c in range(len(starts) - 1):
        youngest = age[order[starts[c + 1] - 1]]
        for t in range(starts[c], starts[c + 1]):
            age[order[t]] -= youngest
    child_age, bend, slack = np.empty(first[n]), np.zeros(len(step)), np.zeros(len(step))
    for i in range(first[n]):
        child_age[i] = age[state.children[i]]
    for k in range(len(step) - 2, -1, -1):
        bend[k] = step[k + 1] - step[k]
        # The table's last step leads past the largest degree, and no sum reaches its bend.
        slack[k] = max(slack[k + 1], abs(bend[k + 1] - bend[k])) if k < len(step) - 3 else 0.0
    # Node p's sum is `kept[p]`, made when its next child would have found the degree `at[p]`, or
    # not made if that is 0. `left[p]` is the total age of the children in it.
    degree, next_child, at = np.zeros(n, np.int32), np.zeros(n, np.int32), np.zeros(n, np.int32)
    kept, left, older, weight = np.empty(n), np.empty(n), state.spare_ints, state.spare_floats
    for v in range(n):
        next_child[v] = first[v]
    for c in range(len(starts) - 1):
        for t in range(starts[c], starts[c + 1]):
            v, count = order[t], 0
            if t >= starts[c] + 2:
                p = parent[v]
                next_child[p] += 1
                if at[p]:
                    kept[p] -= bend[at[p]] * age[v]
                    left[p] -= age[v]
                    at[p] += 1
                for i in range(choices.first[v], choices.first[v + 1]):
                    older[count] = choices.candidates[i]
                    count += degree[choices.candidates[i]] > 0
            share, chosen, exact = rng.random() if count > 1 else 0.0, -1, False
            while count > 1 and chosen < 0:
                least, doubt = np.inf, 0.0
                for i in range(count):
                    p, energy = older[i], 0.0
                    if not affine:
                        k, younger = degree[p], child_age[next_child[p] : first[p + 1]]
                        if len(younger) <= MOST_SUMMED:
                            energy = _sums(bend[k:], younger)[0]
                        else:
                            if exact or not at[p]:
                                kept[p], left[p] = _sums(bend[k:], younger)
                                at[p] = k
                            energy = kept[p]
                            doubt += abs((k - at[p]) * slack[min(k, at[p])] * left[p])
                        energy += step[k] * age[v]
                    weight[i], least = energy, min(least, energy)
                for i in range(count):
                    p = older[i]
                    factor = 1.0 if affine else np.exp(least - weight[i])
                    weight[i] = factor / inverse[degree[p] + first[p + 1] - next_child[p]]
                chosen, exact = _choose(weight[:count], share, doubt), True
            if chosen >= 0:
                parent[v] = older[chosen]
            if count > 0:
                degree[parent[v]] += 1
            degree[v] = 1


@inner
def _sums(bends: Floats, ages: Floats) -> tuple[float, float]:
    energy = total = 0.0
    for j in range(len(ages)):
        energy += bends[j] * ages[j]
        total += ages[j]
    return energy, total


@inner
def _choose(weight: Floats, share: float, doubt: float) -> int:
    """The place at this `share` of the weights, or −1 if it is in doubt.

    The log of the ratio of any two weights may be off by `doubt`.
    """
    total = 0.0
    for each in weight:
        total += each
    before, i = 0.0, 0
    while i < len(weight) - 1 and before + weight[i] <= share * total:
        before += weight[i]
        i += 1
    if doubt > 0:
        after, margin = 0.0, np.exp(doubt)
        for j in range(i + 1, len(weight)):
            after += weight[j]
        low = before * (1 - share) * margin <= share * (weight[i] + after)
        if not (doubt < 30 and low and after * share * margin < (1 - share) * (before + weight[i])):
            return -1
    return i


@kernel
def swap_hubs(state: State, starts: Ints, choices: Choices, rule: Rules, rng: Any) -> None:
    """Propose that two nodes trade all the children that either of them could have had.

    Under a steep kernel one hub takes all shared contacts, and they cannot defect one at a time.
    """
    order, parent, time = state.order, state.parent, state.spare_ints
    first, candidates = choices
    entry = int(rng.random() * len(candidates))
    shared = count_below(first, entry + 1) - 1
    other = first[shared] + int(rng.random() * (first[shared + 1] - first[shared]))
    a, b = candidates[entry], candidates[other]
    for t in range(len(order)):
        time[order[t]] = t
    movers, count = np.empty(len(order), np.int32), 0
    for v in range(len(order)):
        if (parent[v] == a or parent[v] == b) and time[v] > max(time[a], time[b]) and a != b:
            for i in range(first[v], first[v + 1]):
                if candidates[i] == a + b - parent[v]:
                    movers[count] = v
                    count += 1
    if count < 2:
        return
    c = count_below(starts, time[a] + 1) - 1
    history, scores = order[starts[c] : starts[c + 1]], np.zeros((2, 1))
    for turn in range(2):
        add_scores(history, parent, rule, state.spare_ints, state.spare_floats, scores[turn])
        if turn == 0 or rng.standard_exponential() < scores[0, 0] - scores[1, 0]:
            for v in movers[:count]:
                parent[v] = a + b - parent[v]
