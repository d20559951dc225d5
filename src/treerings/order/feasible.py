"""Find one history that keeps to the dates.

A node can arrive no sooner than the latest `earliest` date on its best path from the root. Dates
can be met exactly when no node must arrive after its own `latest` date. If any root works, so does
the node whose `latest` date comes first, so the search never has to try several.
"""

import heapq
from typing import NamedTuple

import numpy as np

from .._jit import occasional
from .._types import Floats, Ints


class Search(NamedTuple):
    """A history of the nodes that can be reached, and by node the ancestor that holds it back."""

    order: Ints
    parent: Ints
    blocker: Ints


@occasional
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
