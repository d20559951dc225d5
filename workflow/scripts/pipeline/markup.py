"""Tables of text as Markdown and LaTeX. pandas' writers leave users' titles open to markup."""

import re
from collections.abc import Sequence

import pandas as pd

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a line break, a bare bracket would open an argument
    "−": "$-$",
    "†": r"$^\dagger$",
    "\n": " ",
}


def interval(ends: Sequence[float], digits: int = 3) -> str:
    lower, upper = ends
    return f"[{lower:.{digits}f}, {upper:.{digits}f}]"


def markdown(table: pd.DataFrame) -> str:
    def line(cells: list[str]) -> str:
        escaped = (re.sub(r"([\\`*_|<&$]|(?<=\])\()", r"\\\1", cell) for cell in cells)
        return f"| {' | '.join(escaped)} |".replace("\n", " ")

    header, *rows = map(line, _cells(table))
    return "\n".join([header, "|" + " --- |" * table.shape[1], *rows, ""])


def latex(table: pd.DataFrame) -> str:
    """A `tabular` for the booktabs package."""
    header, *rows = (
        " & ".join(cell.translate(str.maketrans(_LATEX)) for cell in cells) + r" \\"
        for cells in _cells(table)
    )
    begin = rf"\begin{{tabular}}{{l{'c' * (table.shape[1] - 1)}}}"
    lines = [begin, r"\toprule", header, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}", ""]
    return "\n".join(lines)


def _cells(table: pd.DataFrame) -> list[list[str]]:
    return [list(table.columns), *table.astype(str).to_numpy().tolist()]
