"""The format of a file, from its content."""

from __future__ import annotations

import re

from .._errors import InputError

_COMMENTS = rb"(?:\s*+[%#][^\n]*+\n)*+\s*+"
_NOTES = rb"(?:\s*+\[[^\]]*+\])*+\s*+"
# Some programs write a line or two, such as the number of trees, above Newick.
TITLE = rb"(?:[^\n(\[]*+\n){1,5}[ \t]*(?=\()"
_OPENINGS = {
    "nexus": _NOTES + rb"(?:#nexus|begin\s+(?:trees|taxa)\s*;)",
    "matrix-market": rb"\s*%+matrixmarket",
    "pajek": _COMMENTS + rb"\*(?:vertices|network|arcs|edges|partition|vector)",
    "cascade": rb"\s*\[\s*'[^\n]*\]\s*->\s*\[",
    "graphml": rb"\s*<(?:\?xml|!--|!doctype\s+graphml|graphml)",
    "gml": _COMMENTS + rb"(?:(?:creator|version)[^\n]*+\s++)*+graph\s*\[",
    "newick": _NOTES + rb"\(",
    "json": rb"""(?:\s*//.*\n)*\s*(?:\{\s*(?:["'}]|\Z)|\[\s*(?:[\[{\]"]|\Z)|\[[^\]]*\]\s*\Z)""",
}
_OTHERS = {
    "it is a web page; download the raw file instead": rb"\s*<(?:!doctype\s+html|html)",
    "it is a Git LFS pointer; fetch the file with git lfs pull": rb"version https://git-lfs",
    "it is Graphviz DOT; convert it with gv2gml": rb"\s*(?:strict\s+)?(?:di)?graph\b[^\n,]*\s*\{",
    "it is a FASTA alignment; build a tree from it first": rb">.*\n[-A-Z*?]+\r?\n",
}


def binary_format(data: bytes) -> str | None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or encrypted Excel file; save it as xlsx or CSV")
    if data.startswith(b"\x28\xb5\x2f\xfd"):
        raise InputError("is compressed with zstd; unpack it, or pipe it in with zstdcat")
    if data.startswith(b"%PDF"):
        raise InputError("unknown format: it is a PDF document")
    return (
        {b"PK\x03\x04": "xlsx", b"PAR1": "parquet"}.get(data[:4]) if b"\0" in data[:4096] else None
    )


def text_format(data: bytes) -> str:
    head = data[: 2**20]
    for cause, opening in _OTHERS.items():
        if re.match(opening, head, re.I):
            raise InputError(f"unknown format: {cause}")
    for name, opening in _OPENINGS.items():
        if re.match(opening, head, re.I):
            return name
    if re.match(TITLE, head) and re.search(rb"\)[^,;\n]*;\s*\Z", data[-1000:]):
        return "newick"
    # A tree of one node.
    if re.fullmatch(rb"\s*(?:'[^\n]*'|[^\s,;()]+)(?::[-+.\deE]+)?(?:\[&[^\n]*\])?;\s*", head):
        return "newick"
    return "table"
