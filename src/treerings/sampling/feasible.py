"""Find one history that keeps to the dates, or say which dates rule all of them out.

A node can arrive no sooner than the latest `earliest` date on its best path from the root. Dates
can be met exactly when no node must arrive after its own `latest` date. If any root works, so does
the node whose `latest` date comes first, so the search never has to try several.
"""

import heapq
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import InputError, InputWarning, name_some, warn
from .._jit import kernel
from .._types import Floats, Ints
from ..graphs.dates import Dates


class Search(NamedTuple):
    """A history of the nodes that can be reached, and by node the ancestor that holds it back."""

    order: Ints
    parent: Ints
    blocker: Ints


@kernel
def search(first: Ints, neighbours: Ints, roots: Ints, earliest: Floats, turn: Floats) -> Search:
    """Grow from each root in turn, taking the node that can come soonest, then the least `turn`."""
    n = len(first) - 1
    order, parent, blocker = np.full((3, n), -1, np.int32)
    count = 0
    for root in roots:
        blocker[root] = root
        heap = [(earliest[root], 0.0, np.int32(root))]
        while heap:
            now, _, v = heapq.heappop(heap)
            order[count] = v
            count += 1
            for u in neighbours[first[v] : first[v + 1]]:
                if blocker[u] < 0:
                    parent[u], blocker[u] = v, u if earliest[u] > now else blocker[v]
                    heapq.heappush(heap, (max(now, earliest[u]), turn[u], np.int32(u)))
    return Search(order[:count], parent, blocker)


def reconcile(dates: Dates, blocker: Ints, labels: pd.Index, loosen: bool) -> Dates:
    """Return dates that some history keeps to. Undated nodes hold (−inf, inf)."""
    late = np.flatnonzero(dates.earliest[blocker] > dates.latest)
    if not len(late):
        return dates
    ancestors = blocker[late]

    def show(v: int, known: Dates) -> str:
        ends = known.values(np.array([known.earliest[v], known.latest[v]])).astype(str)
        return f"{ends[0]}" if ends[0] == ends[1] else f"{ends[0]} to {ends[1]}"

    if not loosen:
        clashes = "; ".join(
            f"{labels[v]} ({show(v, dates)}) can only come after {labels[a]} ({show(a, dates)})"
            for v, a in zip(late[:5], ancestors, strict=False)
        )
        rest = f"; likewise {name_some(labels[late[5:]], len(late) - 5)}" if len(late) > 5 else ""
        raise InputError(
            f"no history keeps to the dates: {clashes}{rest}. "
            "Correct them, or use loosen=True to widen just those dates"
        )
    # Either date of a pair may be the wrong one, so each is widened to meet the other.
    wider = Dates(dates.earliest.copy(), dates.latest.copy(), dates.calendar)
    wider.latest[late] = dates.earliest[ancestors]
    np.minimum.at(wider.earliest, ancestors, dates.latest[late])
    changed = np.union1d(late, ancestors)
    changes = "; ".join(f"{labels[v]}: {show(v, dates)} is now {show(v, wider)}" for v in changed)
    warn(f"loosened {len(changed):,} dates that no history could keep to. {changes}", InputWarning)
    return wider
