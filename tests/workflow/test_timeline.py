import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pipeline.studies import simulation, timeline

import treerings as tr

INFERENCE = {"ess": 40, "level": 0.95, "gamma_bounds": [-3, 3]}


@pytest.mark.parametrize("extra_edges", [0, 20])
def test_a_shuffled_graph_keeps_its_truth_and_hides_it(extra_edges):
    graph, times = simulation.grow_shuffled(tr.Power(1), 300, 1, extra_edges)
    assert len(graph.edges) == 299 + extra_edges and times.index.equals(graph.labels)
    ends = times.to_numpy()[graph.edges]
    assert set(ends.max(axis=1)) == set(range(1, 300))  # each node has an earlier neighbour
    assert abs(np.corrcoef(times, np.arange(300))[0, 1]) < 0.3
    assert 0.4 < np.mean(ends[:, 0] < ends[:, 1]) < 0.6


def test_dated_relatives_agree_with_a_search_from_each_node():
    tree, times = simulation.grow_shuffled(tr.Power(0), 80, 2)
    root, known = times.idxmin(), times[times % 4 == 0]
    found = timeline.dated_relatives(tree, root, known)
    downward = nx.bfs_tree(tree.to_networkx(), root)
    for node in times.index.difference(known.index):
        expected = [
            known.reindex(list(nx.ancestors(downward, node))).max(),
            known.reindex(list(nx.descendants(downward, node))).min(),
        ]
        np.testing.assert_array_equal(found.loc[node], expected)


@pytest.mark.filterwarnings("ignore::treerings.ReliabilityWarning")
@pytest.mark.parametrize(
    "dates", [np.arange(3.0), pd.date_range("2020-01-01", periods=3)], ids=["numbers", "calendar"]
)
def test_the_simple_rules_on_a_path(dates):
    tree, dates = tr.Tree.from_edges([(0, 1), (1, 2)]), pd.Series(dates)
    seen = set()
    for seed in range(4):
        rows = {
            row["method"]: row for row in timeline.trial(tree, 0, dates, 0.9, INFERENCE, seed, 1)
        }
        seen.add((rows["ancestor"]["error"], rows["midpoint"]["error"]))
        assert rows["uniform"]["hidden_nodes"] == 1 and rows["uniform"]["width"] > 0
    assert seen == {(0.5, 0), (0.5, 0.5)}  # the middle node was hidden, or the last


def test_a_dataset_that_cannot_take_part_says_why(tmp_path):
    def reason(*rows):
        (tmp_path / "tree.csv").write_text("\n".join(["id,parent,date", *rows]))
        return timeline.unsuitable(tr.read(tmp_path / "tree.csv"))

    assert reason("a,,1", "b,a,2", "c,a,3") is None
    assert reason("a,,", "b,a,2", "c,a,3", "d,c,4") == "no dated root"
    assert reason("a,,1", "b,a,1", "c,a,").startswith("too few dates")
    assert reason("a,,1", "b,a,2", "c,,3", "d,c,4") == "not a tree"
