"""Reading files, and a whole run of the command line."""

import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

import treerings as tr

from .. import trees
from ..measure import Bench, Side, find_peer, python
from ..rows import Figure, Row, close, same

BASELINE = """\
import numba
import pandas

numba.njit(cache=True)(lambda x: x + 1)(1)
"""


def csv(bench: Bench) -> Iterator[Row]:
    """Reading 10^7 edges, against pyarrow."""
    edges = trees.edge_array(bench.size(10**7, 10**5) + 1)
    with TemporaryDirectory() as folder:
        path = trees.write_edges(edges, folder)
        ours = Side("treerings", partial(tr.read, path), pa.cpu_count())
        arrow = Side("pyarrow.csv.read_csv", partial(pyarrow.csv.read_csv, path), pa.cpu_count())
        bench.time(ours, arrow)
    read = ours.result.labels.to_numpy().astype(np.int64)[ours.result.edges]
    check = same("edges", read, np.column_stack(arrow.result.columns))
    work = f"Reading {len(edges):,} shuffled edges from CSV"
    yield Row(work, len(edges) + 1, "s", ours.figure(), arrow.figure(), False, 3, check)


def newick(bench: Bench) -> Iterator[Row]:
    """Reading 10^6 tips, against TreeSwift."""
    tips = bench.size(10**6, 10**4)
    work, n = f"Reading {tips:,} tips from Newick", 2 * tips - 1
    treeswift, missing = find_peer("treeswift")
    with TemporaryDirectory() as folder:
        path = Path(folder) / "tree.nwk"
        path.write_text(trees.newick(tips))
        ours = Side("treerings", partial(tr.read, path))
        if not treeswift:
            bench.time(ours)
            yield Row(work, n, "s", ours.figure(), faster=True, target=1, skipped=missing)
            return
        read = treeswift.read_tree_newick
        peer = Side("TreeSwift", partial(read, str(path)), warm_up=partial(read, trees.newick(9)))
        bench.time(ours, peer)
    depth = {peer.result.root: 0}
    for node in peer.result.traverse_preorder():
        depth |= dict.fromkeys(node.children, depth[node] + 1)
    theirs = {node.label: steps for node, steps in depth.items() if node.is_leaf()}
    found = _depths(ours.result).reindex(list(theirs))
    check = same("nodes", len(ours.result), len(depth)) & same(
        "depth of each tip", found, list(theirs.values())
    )
    yield Row(work, n, "s", ours.figure(), peer.figure(), True, 1, check)


def _depths(tree: tr.Tree) -> pd.Series:
    parent, child = tree.edges.T
    depth = np.zeros(len(tree), int)
    while (depth[child] != depth[parent] + 1).any():
        depth[child] = depth[parent] + 1
    return pd.Series(depth, tree.labels)


def startup(bench: Bench) -> Iterator[Row]:
    """`treerings root` as a whole process, the first time and once compiled."""
    n, work = 1000, "`treerings root`, whole process"
    edges = trees.edge_array(n)
    with TemporaryDirectory() as folder:
        script, cache = Path(folder) / "baseline.py", mkdtemp(dir=folder)
        script.write_text(BASELINE)
        root = ["-m", "treerings", "root", str(trees.write_edges(edges, folder))]
        ours = Side("treerings", partial(python, root, NUMBA_CACHE_DIR=cache))
        bare = partial(python, [str(script)], NUMBA_CACHE_DIR=cache)
        baseline = Side("numba, pandas and one kernel", bare)
        first = Side(
            "treerings",
            lambda: python(root, NUMBA_CACHE_DIR=mkdtemp(dir=folder)),
            warm_up=lambda: None,
        )
        bench.time(ours, baseline, first)
    printed = pd.read_csv(io.StringIO(ours.result), index_col="node")["probability"].sort_index()
    expected = tr.root_probabilities(tr.Tree.from_edges(edges))
    check = close("printed probabilities", printed, expected, 1e-6)
    yield Row(f"{work}, once compiled", n, "s", ours.figure(), baseline.figure(), False, 1.3, check)
    check = same("first and later output", first.result, ours.result)
    yield Row(f"{work}, first time", n, "s", first.figure(), Figure("limit", 20), False, 1, check)
