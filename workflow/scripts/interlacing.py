import math

import networkx as nx
import pandas as pd
from pipeline import jobs

import treerings as tr

jobs.log_to(snakemake.log)
graph, root = nx.Graph(snakemake.params.settings["edges"]), snakemake.params.settings["root"]


def histories(tree, root):
    return round(math.exp(tr.log_history_count(tree, root=root)))


total = histories(graph, root)
rest = graph.subgraph(set(graph) - {root})
branches = {child: rest.subgraph(nx.node_connected_component(rest, child)) for child in graph[root]}
orderings = [histories(branch, child) for child, branch in branches.items()]
row = {
    "branch_sizes": " ".join(str(len(branch)) for branch in branches.values()),
    "branch_orderings": " ".join(map(str, orderings)),
    "interlacings": total // math.prod(orderings),
    "histories": total,
}
jobs.write_table(pd.DataFrame([row]), snakemake.output.csv)
