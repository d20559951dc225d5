"""Pajek networks and projects.

Written by hand: `networkx.read_pajek` loses most edges of a file with lists, without a word.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from ..._errors import InputError
from ..raw_graph import RawGraph, distinct_labels
from ..request import Request, choose_tree
from ..source import check_declared_nodes
from ..texts import TEXT

_EDGE_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_OTHER_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")
_VERTEX = re.compile(r"""(\S+)\s*(?:"([^"]*)"|'(.*?)'(?=\s|$)|(\S*))""")


@dataclass
class _Section:
    name: str
    arguments: list[str]
    line: int
    rows: list[tuple[int, str]] = field(default_factory=list)


def read_pajek(data: bytes, request: Request) -> RawGraph:
    networks = _networks(data.decode(), request)
    vertices, *sections = networks[choose_tree(len(networks), request, "network")]
    sizes = [int(word) for word in vertices.arguments[:2] if re.fullmatch("[0-9]{1,18}", word)]
    if vertices.name != "vertices" or not sizes:
        raise InputError(f"line {vertices.line}: expected '*Vertices' and their number")
    n = sizes[0]
    check_declared_nodes(n, data, f"line {vertices.line}")
    names = [str(v + 1) for v in range(n)]
    edges: list[tuple[int, int]] = []
    directed = True
    for section in (vertices, *sections):
        if section.name == "vertices":
            _name_vertices(section, names)
            continue
        found = list(_matrix(section, *sizes) if section.name == "matrix" else _pairs(section, n))
        if section.name == "matrix" and set(found) == {(b, a) for a, b in found}:
            found = [(a, b) for a, b in found if a <= b]
            directed &= not found
        elif found and (section.name.startswith("edges") or len(sizes) > 1):
            directed = False
        edges += found
    if n > 1 and all(section.name == "vertices" for section in sections):
        raise InputError("no section of edges follows the vertices; the file may be cut off")
    labels = distinct_labels(pa.array(names, TEXT), request)
    return RawGraph(np.array(edges, np.int32).reshape(-1, 2), labels, directed)


def _networks(text: str, request: Request) -> list[list[_Section]]:
    networks: list[list[_Section]] = [[]]
    skipping = False
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith(("%", "#")):
            continue
        if line.startswith("*"):
            name, *arguments = line[1:].lower().replace(":", " :").split() or [""]
            if name == "network":
                networks.append([])
                skipping = False
            elif name in _OTHER_DATA:
                request.notice(f"line {number}: the {name} was not used")
                skipping = True
            elif name not in ("vertices", *_EDGE_SECTIONS):
                raise InputError(f"line {number}: {line[:40]!r} is not a section of Pajek")
            elif not skipping:
                networks[-1].append(_Section(name, arguments, number))
        elif networks[-1] and not skipping:
            networks[-1][-1].rows.append((number, line))
    if not any(networks):
        raise InputError("holds no Pajek network: there is no '*Vertices' line")
    return [network for network in networks if network]


def _vertex(word: str, n: int, line: int) -> int:
    if not re.fullmatch("[0-9]{1,18}", word) or not 1 <= int(word) <= n:
        raise InputError(f"line {line}: {word[:40]!r} is not a vertex number from 1 to {n:,}")
    return int(word) - 1


def _name_vertices(section: _Section, names: list[str]) -> None:
    for line, text in section.rows:
        number, *spellings = next(_VERTEX.finditer(text)).groups()
        if (spellings[2] or "").startswith('"'):
            raise InputError(f"line {line}: a quoted label is never closed")
        v = _vertex(number, len(names), line)
        names[v] = next(filter(None, spellings), names[v])


def _pairs(section: _Section, n: int) -> Iterator[tuple[int, int]]:
    is_list = section.name.endswith("list")
    for line, text in section.rows:
        # In a list, Pajek may write a minus before a vertex's number.
        first, *others = (word.removeprefix("-" if is_list else "") for word in text.split())
        if not is_list and not others:
            raise InputError(f"line {line}: an edge needs two vertices; the file may be cut off")
        source = _vertex(first, n, line)
        for word in others if is_list else others[:1]:
            yield source, _vertex(word, n, line)


def _matrix(section: _Section, n: int, first_mode: int = 0) -> Iterator[tuple[int, int]]:
    """In a two-mode network the rows are the first mode and the columns the second."""
    rows, columns = first_mode or n, n - first_mode
    words = " ".join(text for _, text in section.rows).replace(",", ".").split()
    try:
        matrix = np.array(words, float).reshape(rows, max(columns, 0))
    except ValueError:
        raise InputError(
            f"line {section.line}: the matrix should hold {rows:,} × {columns:,} numbers"
        ) from None
    for a, b in np.argwhere(matrix).tolist():
        yield a, b + first_mode
