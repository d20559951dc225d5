"""Snapshots, which are dates by another name: a node of an earlier one arrived earlier."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._errors import InputError, name_some, option
from .._types import Ints
from ..core.data import Data
from ..core.posterior import Posterior
from ..graphs.graph import Graph, as_graph, require_tree
from ..graphs.labels import locate
from ..order.posterior import OrderPosterior


def with_snapshots(posterior: Posterior, data: Data, snapshots: Any) -> tuple[Posterior, int]:
    """The posterior restricted to histories through the snapshots, and the smallest one's size."""
    if snapshots is None:
        return posterior, 1
    tree = require_tree(data.graph, option("snapshots"))
    each = _members(tree, snapshots)
    if not each:
        return posterior, 1
    stage = np.full(len(tree), len(each))
    for number, nodes in reversed(list(enumerate(each))):
        outside = tree.labels[nodes[stage[nodes] > number + 1]]
        if len(outside):
            raise InputError(
                f"snapshots: each must hold the smaller ones, but the one of "
                f"{len(each[number + 1]):,} nodes lacks {name_some(outside, len(outside))}"
            )
        stage[nodes] = number
        if (stage[tree.edges].max(axis=1, initial=0) <= number).sum() != len(nodes) - 1:
            raise InputError(f"snapshots: the one of {len(nodes):,} nodes is not connected")
    (root,) = data.parts[0].roots
    if root >= 0 and stage[root]:
        raise InputError(f"snapshots: the smallest one lacks the root, {tree.labels[root]!r}")
    if not isinstance(posterior, OrderPosterior):
        raise InputError(f"the branching model takes no {option('snapshots', None)}; give dates")
    return posterior.through(stage), len(each[0])


def _members(tree: Graph, snapshots: Any) -> list[Ints]:
    """Each snapshot's nodes, from the smallest snapshot to the largest."""
    if not _is_collection(snapshots):
        raise InputError(f"snapshots must be collections of labels or graphs, not {snapshots!r}")
    if not _is_graph(snapshots):
        snapshots = list(snapshots)
    several = isinstance(snapshots, list) and all(
        _is_collection(item) and not (isinstance(item, tuple) and item in tree.labels)
        for item in snapshots
    )
    return sorted((_nodes(tree, one) for one in (snapshots if several else [snapshots])), key=len)


def _is_graph(value: Any) -> bool:
    return isinstance(value, Graph) or hasattr(value, "adjacency")


def _is_collection(value: Any) -> bool:
    return _is_graph(value) or (isinstance(value, Iterable) and not isinstance(value, str | bytes))


def _nodes(tree: Graph, snapshot: Any) -> Ints:
    graph = as_graph(snapshot) if _is_graph(snapshot) else None
    nodes = locate(tree.labels, snapshot if graph is None else graph.labels, "snapshots")
    if not len(nodes):
        raise InputError("snapshots: one of them is empty")
    if graph is not None:
        theirs, ours = np.sort(nodes[graph.edges], axis=1), np.sort(tree.edges, axis=1)
        strays = theirs[~np.isin(theirs @ [len(tree), 1], ours @ np.array([len(tree), 1]))]
        if len(strays):
            pairs = (f"{tree.labels[a]} – {tree.labels[b]}" for a, b in strays)
            raise InputError(f"snapshots: the tree has no edge {name_some(pairs, len(strays))}")
    return np.unique(nodes)
