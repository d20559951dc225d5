"""The chain's arrays, and the steps that turn a history into ages and back.

A node's age is the time since it arrived, in growth where a node of degree k is joined at rate
f(k). The first two nodes share the oldest age, and neither counts as the other's child.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._jit import inner, kernel
from ..._types import Bools, Floats, Ints
from ..sorting import sort_places


class Known(NamedTuple):
    """What does not change. Arrays by node are empty where there are no dates.

    Component c fills the places `starts[c]:starts[c + 1]`, and keeps its root if `fixed[c]`.
    """

    starts: Ints
    fixed: Bools
    earliest: Floats
    latest: Floats
    slots: Ints


class Choices(NamedTuple):
    """With cycles, node v may take as its parent any of `candidates[first[v]:first[v + 1]]`."""

    first: Ints
    candidates: Ints


class State(NamedTuple):
    """The history (`order`, `parent`) is the chain's state. Each sweep works out the rest anew.

    Node v's children are `children[first[v]:first[v + 1]]`, oldest first, and `oldest[v]` is the
    age of the first, or 0. `joined[t]` is the degree that the node in place t found its parent at.
    """

    order: Ints
    parent: Ints
    age: Floats
    oldest: Floats
    first: Ints
    children: Ints
    joined: Ints
    minima: Floats
    spare_ints: Ints
    spare_floats: Floats


def new_state(order: Ints, parent: Ints, known: Known) -> State:
    n, dated = len(order), int((known.slots[:, 0] >= 0).sum())
    return State(
        order=order,
        parent=parent,
        age=np.zeros(n),
        oldest=np.zeros(n),
        first=np.zeros(n + 1, np.int32),
        children=np.zeros(n, np.int32),
        joined=np.zeros(n, np.int32),
        minima=np.zeros(4 * dated),
        spare_ints=np.zeros(n, np.int32),
        spare_floats=np.zeros(n),
    )


@inner
def link_children(state: State, starts: Ints) -> None:
    order, parent, first, filled = state.order, state.parent, state.first, state.spare_ints
    n = len(order)
    for v in range(n):
        filled[v] = 0
    for v in range(n):
        if parent[v] >= 0:
            filled[np.uint32(parent[v])] += 1
    for c in range(len(starts) - 1):
        filled[order[starts[c]]] -= starts[c + 1] - starts[c] > 1
    for v in range(n):
        first[v + 1] = first[v] + filled[v]
        filled[v] = 0
    for c in range(len(starts) - 1):
        for t in range(starts[c] + 2, starts[c + 1]):
            v = order[t]
            p = np.uint32(parent[np.uint32(v)])
            state.children[np.uint32(first[p] + filled[p])] = v
            filled[p] += 1
            state.joined[t] = filled[p]


@inner
def draw_ages(state: State, starts: Ints, step: Floats, rng: Any) -> None:
    """Draw the ages given the history: the wait with t nodes present is exponential, rate Z_t."""
    rate = state.spare_floats
    for c in range(len(starts) - 1):
        total, age = 2.0, 0.0
        for t in range(starts[c] + 1, starts[c + 1]):
            if t > starts[c] + 1:
                total += step[np.uint32(state.joined[t])]
            rate[t] = total
        for t in range(starts[c + 1] - 1, starts[c], -1):
            age += rng.standard_exponential() / rate[t]
            state.age[np.uint32(state.order[t])] = age
        state.age[state.order[starts[c]]] = age


@inner
def find_oldest_children(state: State) -> None:
    for v in range(len(state.order)):
        child = np.uint32(state.children[np.uint32(state.first[v])])
        state.oldest[v] = state.age[child] * (state.first[v + 1] > state.first[v])


@kernel
def sort_ages(state: State, starts: Ints) -> None:
    """Read the history from the ages. The sort is stable, so a tie breaks no constraint."""
    for c in range(len(starts) - 1):
        order = state.order[starts[c] : starts[c + 1]]
        keys, places = state.spare_floats[: len(order)], state.spare_ints[: len(order)]
        for t in range(len(order)):
            keys[t] = state.age[np.uint32(order[t])]
        sort_places(keys, True, places)
        for t in range(len(order)):
            places[t] = order[np.uint32(places[t])]
        for t in range(len(order)):
            order[t] = places[t]


@inner
def cut_exponential(rate: float, low: float, high: float, rng: Any) -> float:
    """Draw from the density ∝ exp(−rate · x) on (low, high). The rate may have either sign."""
    width, speed = high - low, abs(rate)
    if speed * width > 1e-6:
        # An exponential has no memory, so its remainder on division is an exponential cut short.
        x = rng.standard_exponential() / speed
        x -= width * np.floor(x / width)
    else:
        x = width * rng.random()
        while rng.standard_exponential() < speed * x:
            x = width * rng.random()
    return min(max(low + x if rate >= 0 else high - x, low), high)


@inner
def shuffle(values: Ints, rng: Any) -> None:
    """Moves must not visit nodes by age: an order that depends on the state would bias them."""
    for i in range(len(values) - 1, 0, -1):
        j = int(rng.random() * (i + 1))
        values[i], values[j] = values[j], values[i]
