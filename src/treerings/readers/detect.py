"""The format of a file, from its content."""

from __future__ import annotations

import re

from .._errors import InputError

_COMMENTS = rb"(?:\s*+[%#][^\n]*+\n)*+\s*+"
_NOTES = rb"(?:\s*+\[[^\]]*+\])*+\s*+"
_OPENINGS = {
    "nexus": _NOTES + rb"(?:#nexus|begin\s+(?:trees|taxa)\s*;)",
    "matrix-market": rb"\s*%+matrixmarket",
    "pajek": _COMMENTS + rb"\*(?:vertices|network|arcs|edges|partition|vector)",
    "cascade": rb"\s*\[\s*'[^\n]*\]\s*->\s*\[",
    "graphml": rb"\s*<(?:\?xml|!--|!doctype\s+graphml|graphml)",
    "gml": _COMMENTS + rb"(?:(?:creator|version)[^\n]*\s+)*graph\s*\[",
    "newick": _NOTES + rb"\(",
    "json": rb"""\s*(?:\{\s*(?:["}]|\Z)|\[\s*(?:[\[{\]"]|\Z))""",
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
    if re.match(rb"\s*<(?:!doctype\s+html|html)", head, re.I):
        raise InputError("unknown format: it is a web page; download the raw file instead")
    if head.startswith(b"version https://git-lfs"):
        raise InputError("is a Git LFS pointer; fetch the file itself with git lfs pull")
    for name, opening in _OPENINGS.items():
        if re.match(opening, head, re.I):
            return name
    # A tree of one node.
    if re.fullmatch(rb"\s*(?:'[^\n]*'|[^\s,;()]+)(?::[-+.\deE]+)?(?:\[&[^\n]*\])?;\s*", head):
        return "newick"
    return "table"
