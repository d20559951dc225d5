"""The trees that are measured. Labels and edges are shuffled, since order flatters the cache."""

from collections.abc import Callable
from pathlib import Path

import numba
import numpy as np
import pyarrow as pa
import pyarrow.csv

import treerings as tr

ORDINARY, HUB = "preferential", "hub of 70%"


@numba.njit
def _copy_ends(n: int, rng: np.random.Generator) -> np.ndarray:
    parent = np.zeros(n, np.int32)
    for t in range(2, n):
        end = 2 + int(rng.random() * 2 * (t - 1))
        parent[t] = parent[end // 2] if end % 2 else end // 2
    return parent


def preferential(n: int) -> np.ndarray:
    """Each node's parent, in order of arrival. It joins a uniformly chosen end of an edge.

    `treerings.grow` serves any kernel, in O(n log n), and would dominate a run at 10^8 nodes.
    """
    return _copy_ends(n, np.random.default_rng(1))


def hub(n: int) -> np.ndarray:
    """Node 0 holds 70% of the nodes, and each of the others joins any earlier node but it."""
    later = np.arange(int(0.7 * n) + 1, n)
    return np.append(np.zeros(later[0], int), np.random.default_rng(1).integers(1, later))


SHAPES: dict[str, Callable[[int], np.ndarray]] = {
    ORDINARY: preferential,
    "path": lambda n: np.arange(n) - 1,
    "star": lambda n: np.zeros(n, int),
    "ladder": lambda n: (np.arange(n) - 1) // 2 * 2,
    HUB: hub,
}


def shuffle(parent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An int64 array of (parent, child) labels, and the labels in order of arrival."""
    rng = np.random.default_rng(2)
    labels = rng.permutation(len(parent))
    children = 1 + rng.permutation(len(parent) - 1)
    edges = np.empty((len(children), 2), np.int64)
    edges[:, 0], edges[:, 1] = labels[parent[children]], labels[children]
    return edges, labels


def edge_array(n: int, shape: str = ORDINARY) -> np.ndarray:
    return shuffle(SHAPES[shape](n))[0]


def make_tree(n: int, shape: str = ORDINARY) -> tr.Tree:
    return tr.Tree.from_edges(edge_array(n, shape))


def write_edges(edges: np.ndarray, folder: str) -> Path:
    path = Path(folder, "edges.csv")
    pyarrow.csv.write_csv(pa.table({"parent": edges[:, 0], "child": edges[:, 1]}), path)
    return path


def newick(tips: int) -> str:
    """A coalescent topology with named tips and branch lengths."""
    rng = np.random.default_rng(3)
    clades = [f"tip{number}" for number in range(tips)]
    for first, second, a, b in rng.random((tips - 1, 4)).tolist():
        taken = int(first * len(clades))
        clades[taken], clades[-1] = clades[-1], clades[taken]
        sister, kept = clades.pop(), int(second * len(clades))
        clades[kept] = f"({clades[kept]}:{a:.6f},{sister}:{b:.6f})"
    return clades[0] + ";\n"
