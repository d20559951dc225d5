"""Table 1 beside the published values, and as it is printed."""

from typing import Any

import pandas as pd

from .jobs import NOT_DOWNLOADED
from .markup import interval

METHODS = {"known": "Known timeline", "importance": "Paper's estimator", "converged": "Converged"}
FOOTNOTE = (
    "Credible intervals of γ, with the effective sample size in parentheses. "
    "† Unreliable: the column `problems` of table1.csv says why."
)


def with_paper(rows: pd.DataFrame, paper: dict[str, Any]) -> pd.DataFrame:
    """Add the published intervals to each dataset's first row."""
    table = rows.copy()
    first = table["dataset"].mask(table["dataset"].duplicated())
    for kind in ("known", "reconstructed"):
        for i, end in enumerate(("lower", "upper")):
            values = {name: keys[kind][i] for name, keys in paper.items() if kind in keys}
            table[f"paper_{kind}_{end}"] = first.map(values).astype(float)
    return table


def printed(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame([_printed_row(row) for row in table.to_dict("records")])


def _printed_row(row: dict[Any, Any]) -> dict[str, str]:
    if row["status"] == NOT_DOWNLOADED:
        columns = ["n", *METHODS.values(), "Rank of root"]
        return {"Network": row["title"]} | dict.fromkeys(columns, NOT_DOWNLOADED)
    rank = "—" if pd.isna(row["root_rank"]) else f"{row['root_rank']:,.0f}"
    fits = {name: _printed_fit(row, method) for method, name in METHODS.items()}
    return {"Network": row["title"], "n": f"{row['nodes']:,.0f}", **fits, "Rank of root": rank}


def _printed_fit(row: dict[Any, Any], method: str) -> str:
    if pd.isna(row[f"{method}_lower"]):
        return "—"
    ess = row[f"{method}_ess"]
    text = interval([row[f"{method}_lower"], row[f"{method}_upper"]]).replace("-", "−")
    text += " (exact)" if ess == float("inf") else f" ({ess:,.0f})"
    if method == "known" and row["dated_nodes"] < row["nodes"]:
        text += f", {row['dated_nodes']:,.0f} dated"
    return text + ("" if row[f"{method}_reliable"] else "†")
