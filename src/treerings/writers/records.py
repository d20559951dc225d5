"""GraphML for Gephi, node data for augur and Auspice, and a table of ids and parents."""

from __future__ import annotations

import csv
import io
import json
import re
from typing import Any

import pandas as pd

from .. import __version__
from .._errors import InputError
from ..graphs.graph import Graph
from .values import names, parents, values_by_node


def graphml(graph: Graph, table: pd.DataFrame | None = None) -> str:
    import networkx as nx

    labels = names(graph)
    for label in labels:
        if re.search("[\0-\b\v\f\x0e-\x1f\ufffe\uffff]", label):
            raise InputError(f"GraphML cannot hold the control character in the label {label!r}")
    network = nx.DiGraph() if graph.directed else nx.Graph()
    network.add_nodes_from(zip(labels, values_by_node(graph, table), strict=True))
    network.add_edges_from((labels[a], labels[b]) for a, b in graph.edges.tolist())
    output = io.BytesIO()
    nx.write_graphml_xml(network, output, named_key_ids=True)
    return output.getvalue().decode()


def node_data(graph: Graph, table: pd.DataFrame) -> str:
    """For `augur export v2 --node-data`."""
    rows = zip(names(graph), values_by_node(graph, table), strict=True)
    content = {
        "generated_by": {"program": "treerings", "version": __version__},
        "nodes": {name: values for name, values in rows if values},
    }
    return json.dumps(content, indent=1) + "\n"


def parent_table(graph: Graph, root: Any = None) -> str:
    """CSV with a row for each node. A root's parent is empty."""
    labels = names(graph)
    above = parents(graph, root, "a table of parents").tolist()
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(["id", "parent"])
    writer.writerows((label, labels[v] * (v >= 0)) for label, v in zip(labels, above, strict=True))
    return output.getvalue()
