from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import treerings as tr
from treerings.plots._layout import lay_out


def ladder(n):
    child = np.arange(1, n)
    return np.column_stack([(child - 1) // 2 * 2, child])


SHAPES = {
    "ladder": ladder,
    "path": lambda n: np.column_stack([np.arange(n - 1), np.arange(1, n)]),
    "star": lambda n: np.column_stack([np.zeros(n - 1, int), np.arange(1, n)]),
    "random": lambda n: tr.grow(tr.Power(1), n, seed=1).edges,
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_node_of_a_large_tree_gets_a_place_of_its_own(shape):
    n = 30_000
    layout = lay_out(tr.Tree.from_edges(SHAPES[shape](n)), np.arange(n, dtype=float))
    assert np.isfinite(layout.points).all()
    assert len(np.unique(layout.points.round(6), axis=0)) == n
    assert layout.radius[0] == 0
    assert (layout.radius[1:] > layout.radius[layout.parent[1:]]).all()


def test_a_ladder_is_drawn_with_short_edges():
    layout = lay_out(tr.Tree.from_edges(ladder(2001)), np.arange(2001.0))
    length = np.linalg.norm(layout.points[1:] - layout.points[layout.parent[1:]], axis=1)
    assert length.max() < 0.03 * layout.radius.max()


def cross(first, second):
    def side(start, end, point):
        a, b = end - start, point - start
        return (a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]).round(9)

    a, b, c, d = first[:-1, None], first[1:, None], second[None, :-1], second[None, 1:]
    return ((side(a, b, c) * side(a, b, d) < 0) & (side(c, d, a) * side(c, d, b) < 0)).any()


@pytest.mark.parametrize("seed", range(3))
def test_branches_are_the_edges_and_do_not_cross(seed):
    tree = tr.grow(tr.Power(0), 40, seed=seed)
    layout = lay_out(tree, np.random.default_rng(seed).random(40))
    branches = layout.branches()

    def node_at(point):
        (node,) = np.flatnonzero(np.linalg.norm(layout.points - point, axis=1) < 1e-9)
        return node

    drawn = {frozenset((node_at(line[0]), node_at(line[-1]))) for line in branches}
    assert drawn == set(map(frozenset, tree.edges))
    assert not any(cross(a, b) for a, b in combinations(branches, 2))


def test_components_get_discs_that_do_not_overlap():
    parts = [nx.path_graph(n) for n in (30, 1, 9, 2, 2, 14, 1, 5)] + [nx.cycle_graph(6)]
    whole = nx.disjoint_union_all(parts)
    graph = tr.Network.from_edges(whole.edges, nodes=whole.nodes)
    layout = lay_out(graph, np.arange(len(graph), dtype=float))
    members = [graph.labels.get_indexer(part.labels) for part in graph.components()]
    assert (layout.parent < 0).sum() == len(parts)
    for a, b in combinations(members, 2):
        apart = np.linalg.norm(layout.centre[a[0]] - layout.centre[b[0]])
        assert apart > layout.radius[a].max() + layout.radius[b].max()
