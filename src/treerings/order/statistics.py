"""Statistics of a tree's shape, by which a model is checked."""

import numpy as np

from .._jit import kernel
from .._types import Floats, Ints
from ..core.data import Data
from ..core.model import Model
from ..graphs.arrays import subtree_sizes
from .growth import grow
from .models.base import OrderModel
from .prepare import problem_of

NAMES = (
    "degree 1",
    "degree 2",
    "degree 3",
    "degree 4 to 7",
    "degree 8 or more",
    "largest degree",
    "mean depth",
    "subtree balance",
)
_LARGEST, _DEPTH, _BALANCE = 5, 6, 7


class ShapeCheck:
    names: tuple[str, ...] = NAMES

    def __init__(self, data: Data) -> None:
        trees = [up for _, up, _, _ in problem_of(data).trees()]
        self.sizes, self.observed = list(map(len, trees)), _statistics(trees)

    def simulate(self, model: Model, rng: np.random.Generator) -> Floats:
        assert isinstance(model, OrderModel)
        return _statistics([grow(model, size, rng) for size in self.sizes])

    def even_out(self, rows: Floats) -> Floats:
        return np.hstack([np.sqrt(rows[:, :_LARGEST]), np.log(rows[:, _LARGEST:] + 0.01)])


def _statistics(trees: list[Ints]) -> Floats:
    totals = np.zeros(len(NAMES))
    for up in trees:
        _add_tree(up, totals)
    nodes = sum(map(len, trees))
    totals[_DEPTH] /= nodes
    totals[_BALANCE] /= max(nodes - len(trees), 1)
    return totals


@kernel
def _add_tree(up: Ints, totals: Floats) -> None:
    n, size, degree = len(up), subtree_sizes(up), np.zeros(len(up), np.int32)
    for t in range(1, n):
        degree[t] += 1
        degree[up[t]] += 1
        # The nodes on an edge's smaller side are those that cross it to reach the centre.
        smaller = min(size[t], n - size[t])
        totals[_DEPTH] += smaller
        totals[_BALANCE] += np.log(smaller)
    for k in degree:
        if k > 0:
            totals[k - 1 if k < 4 else 3 if k < 8 else 4] += 1
        totals[_LARGEST] = max(totals[_LARGEST], k)
