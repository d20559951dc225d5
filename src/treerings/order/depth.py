"""Whether a tree is too deep for equally likely histories.

Of the rules that make them so, uniform attachment grows the deepest trees.
"""

import numpy as np

from .._errors import option
from ..core.data import Data
from ..core.distances import uniform_distance, uniform_spread
from ..graphs.arrays import subtree_sizes
from .prepare import problem_of

# Uniform attachment passes this many standard deviations in 3 or 4 trees of 100.
LIMIT = 1.95
FEWEST_NODES = 8


def misfit(data: Data) -> str | None:
    """The components of a forest count by their sizes."""
    known = [part.dates for part in data.parts]
    all_dated = all(dates and (dates.earliest == dates.latest).all() for dates in known)
    if all_dated or data.cyclic:
        return None
    problem = problem_of(data)
    sizes = np.diff(problem.starts)
    starts, n = problem.starts[:-1][sizes >= FEWEST_NODES], sizes[sizes >= FEWEST_NODES]
    if not len(n):
        return None
    total = 0.0
    for start, count in zip(starts.tolist(), n.tolist(), strict=True):
        below = subtree_sizes(problem.up[start : start + count])
        pairs = count * below.sum(dtype=float) - np.einsum("i,i", below, below, dtype=float)
        total += 2 * pairs / (count - 1)
    expected = n @ uniform_distance(n)
    if total - expected <= LIMIT * np.linalg.norm(n * uniform_spread(n)):
        return None
    return (
        f"The shape contradicts the neutral model: two nodes lie {total / n.sum():.1f} links apart "
        f"on average, where it expects {expected / n.sum():.1f} at most. The root of so deep a "
        f"tree can be far from its centre, and the result too confident. Use "
        f"{option('model', 'Branching')}, which needs no dates."
    )
