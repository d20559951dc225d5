"""Grow a tree by the branching model."""

import heapq
from collections.abc import Callable, Iterator

import numpy as np

from .._errors import InputError
from .._types import Floats, Ints
from .likelihood import draw_children
from .model import LARGEST_K, Branching

# Births that may go to lines that die out, before giving up.
PATIENCE = 2_000_000


def grow(model: Branching, n: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """The parents and dates of the first n nodes of the first line that gets that far."""
    mean, k, delay = model.reproduction, model.dispersion, model.delay
    if mean is None or k is None or delay is None:
        raise InputError(
            "to grow a tree, Branching needs reproduction, dispersion and delay; a fit's best "
            "has all three"
        )
    k = min(k, LARGEST_K)
    families = _stream(lambda: draw_children(np.full(4096, mean), k, rng))
    delays = _stream(lambda: delay.ppf(rng.random(4096)))
    wasted = 0
    while wasted < PATIENCE:
        parents: list[int] = []
        dates: list[float] = []
        waiting = [(0.0, -1)]
        while waiting and len(dates) < n:
            date, parent = heapq.heappop(waiting)
            for _ in range(int(next(families))):
                heapq.heappush(waiting, (date + next(delays), len(dates)))
            parents.append(parent)
            dates.append(date)
        if len(dates) == n:
            return _by_date(np.array(parents), np.array(dates))
        wasted += len(dates)
    raise InputError(f"every line of {model} died out before {n:,} nodes; grow a smaller tree")


def _by_date(parents: Ints, dates: Floats) -> tuple[Ints, Floats]:
    """Numbered anew, since after a negative delay a child arrives before its parent."""
    order = np.argsort(dates, kind="stable")
    number = np.append(np.argsort(order), -1)
    return number[parents[order]].astype(np.int32), dates[order]


def _stream(draw: Callable[[], np.ndarray]) -> Iterator[float]:
    while True:
        yield from draw().tolist()
