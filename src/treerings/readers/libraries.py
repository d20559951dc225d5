"""GraphML and GML through networkx, and Matrix Market through SciPy."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from .._errors import InputError
from .cells import as_text, from_records
from .reading import TEXT, Options, Reading, choose_tree, distinct_labels, library_errors
from .source import check_declared_nodes
from .table_dates import by_node, choose_dates, read_columns


def read_graphml(data: bytes, options: Options) -> Reading:
    from networkx.readwrite.graphml import GraphMLReader

    if b"<!ENTITY" in data:
        raise InputError("the XML defines entities, which GraphML has no use for; remove them")
    text = re.sub(r"^\s*(<\?xml[^>]*>)?", "", data.decode(), count=1)
    if not re.search(r"<graphml[^>]*\sxmlns=", text):
        text = text.replace("<graphml", f'<graphml xmlns="{GraphMLReader.NS_GRAPHML}"', 1)
    with library_errors("GraphML"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About attributes without a type.
        graphs = list(GraphMLReader(force_multigraph=True)(string=text))
    if not graphs:
        raise InputError("unknown format: the XML holds no GraphML graph")
    graph = graphs[choose_tree(len(graphs), options, "graph")]
    # igraph, Gephi and yEd number the nodes, and keep the names as attributes.
    numbered = all(re.fullmatch(r"n?\d+", node) for node in graph)
    return _from_networkx(graph, ("name", "label") if numbered else (), options)


def read_gml(data: bytes, options: Options) -> Reading:
    import networkx as nx

    # networkx refuses a repeated edge unless the graph is a multigraph.
    text = re.sub(r"(?m)^[ \t]*multigraph [01]\r?$", "", data.decode())
    text = re.sub(r"\bgraph(\s*)\[", r"graph\1[ multigraph 1 ", text, count=1)
    with library_errors("GML"):
        graph = nx.parse_gml(text, label=None)
    return _from_networkx(graph, ("label", "name"), options)


def _from_networkx(graph: Any, name_keys: Sequence[str], options: Options) -> Reading:
    ids, attributes = list(graph), [values for _, values in graph.nodes(data=True)]
    names = [
        next(filter(None, (as_text(values.get(key)) for key in name_keys)), as_text(node))
        for node, values in zip(ids, attributes, strict=True)
    ]
    edges = list(graph.edges())
    return from_nodes_and_edges(ids, names, attributes, edges, graph.is_directed(), options)


def from_nodes_and_edges(
    ids: list[Any],
    names: list[str],
    attributes: list[dict[str, Any]],
    edges: list[tuple[Any, Any]],
    directed: bool,
    options: Options,
) -> Reading:
    if not ids:
        raise InputError("the graph has no nodes")
    number = {node: i for i, node in enumerate(ids)}
    if len(number) < len(ids):
        repeated = next(node for i, node in enumerate(ids) if number[node] != i)
        raise InputError(f"more than one node has the id {repeated!r}")
    try:
        ends = np.array([(number[a], number[b]) for a, b in edges], np.int32).reshape(-1, 2)
    except KeyError as error:
        raise InputError(f"an edge ends at {error}, which is not among the nodes") from None
    labels = distinct_labels(pa.array(names, TEXT), options)
    table = from_records(attributes, "node")
    named = {i for i, name in enumerate(table.names) if name in ("id", "name", "label")}
    dates = None
    if choice := choose_dates(table, named, options):
        rows = read_columns(table, [choice], options)
        dates = by_node(rows, np.arange(len(ids)), labels, table.place)
    return Reading(ends, labels, directed, dates)


def read_matrix_market(data: bytes, options: Options) -> Reading:
    """Labels count from 1, as in the file. An entry in row i and column j is an edge i → j."""
    import scipy.io
    import scipy.sparse

    data = re.sub(rb"^\s*%+(?i:matrixmarket)", b"%%MatrixMarket", data, count=1).rstrip() + b"\n"
    with library_errors("Matrix Market"):
        rows, columns, entries = scipy.io.mminfo(io.BytesIO(data))[:3]
        if rows != columns or not rows:
            raise InputError(f"the matrix is {rows:,} × {columns:,}; that of a graph is square")
        check_declared_nodes(rows, data, "the header")
        if entries > len(data):
            raise InputError(f"the header announces {entries:,} entries; the file is cut off")
        matrix = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(data)))
    edges = np.column_stack([matrix.row, matrix.col]).astype(np.int32)
    if zeros := int((matrix.data == 0).sum()):
        options.notice(f"entries that are zero ({zeros:,}) were not taken as edges")
        edges = edges[matrix.data != 0]
    ends = edges.astype(np.int64)
    symmetric = np.array_equal(np.sort(ends @ [rows, 1]), np.sort(ends @ [1, rows]))
    if symmetric:
        edges = edges[edges[:, 0] <= edges[:, 1]]
    return Reading(edges, pa.array(np.arange(1, rows + 1)).cast(TEXT), not symmetric)
