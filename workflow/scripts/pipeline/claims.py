"""Every number that the paper reports, beside what its own method gives here."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .datasets import title, variants
from .jobs import NOT_DOWNLOADED
from .markup import interval

STAND_IN = "stand-in data"


class Claim(NamedTuple):
    claim: str
    paper: str
    ours: str
    verdict: str
    note: str = ""


def verdict(paper: Any, ours: Any, tolerance: float) -> str:
    """Judge a number, or each end of an interval. A value that is not a number differs."""
    close = np.abs(np.subtract(ours, paper)) <= tolerance + 1e-12
    return "reproduced" if np.all(close) else "differs"


def of_interlacing(counts: pd.DataFrame, paper: dict[str, Any]) -> Iterator[Claim]:
    for name in ("interlacings", "histories"):
        yield _number(f"Fig. 1: {name}", paper[name], counts[name].item(), 0)


def of_archaeology(correlations: pd.DataFrame, paper: dict[str, Any]) -> Iterator[Claim]:
    table = correlations.set_index("estimator")
    mean, rank, raw = (table.loc[name] for name in ("posterior_mean", "degree_rank", "degree"))
    yield _number(
        "Fig. 2a: correlation of posterior mean and true time",
        paper["posterior_correlation"],
        mean["correlation"],
        4,
        f"Standard error {mean['standard_error']:.4f}, over {mean['trees']:,.0f} trees.",
    )
    yield _number(
        "Fig. 2a: correlation of degree and true time",
        paper["degree_correlation"],
        rank["correlation"],
        4,
        f"Degree as a rank, ties averaged; the raw degree gives {raw['correlation']:.3f}.",
    )


def of_bayes_factors(
    summary: pd.DataFrame, redirection: float, paper: dict[str, Any]
) -> Iterator[Claim]:
    table = summary[np.isclose(summary["redirection"], redirection)].set_index("method")
    ours = table.loc["importance"]
    means = summary.loc[summary["method"] == "importance", "mean_absolute"]
    yield _number(
        "Bayes factors: trees assigned to the right model",
        paper["models_identified"],
        ours["right"],
        0,
        f"Of {ours['trees']:.0f} trees.",
    )
    yield _number(
        "Bayes factors: mean absolute log K",
        paper["mean_log_bayes_factor"],
        ours["mean_absolute"],
        2,
        f"Standard error {ours['standard_error']:.1f}. The paper's text does not give r: this is "
        f"r = {redirection:g}; the values tried give {means.min():.1f} to {means.max():.1f}.",
    )


def of_table1(
    table: pd.DataFrame, datasets: dict[str, Any], paper: dict[str, Any]
) -> Iterator[Claim]:
    for name, published in paper["datasets"].items():
        if name not in datasets:
            continue
        rows = table[table["dataset"] == name].set_index("variant")
        row = rows.loc[variants(datasets[name])[0]]
        for claim in _of_dataset(row, published, paper):
            claim = claim._replace(claim=f"Table 1, {title(name, datasets[name])}: {claim.claim}")
            if row["status"] == NOT_DOWNLOADED:
                yield claim._replace(ours="", verdict=NOT_DOWNLOADED, note="")
            elif datasets[name].get("stand_in"):
                note = f"Not the paper's tree. {claim.note}".strip()
                yield claim._replace(verdict=STAND_IN, note=note)
            else:
                yield claim


def _of_dataset(
    row: pd.Series, published: dict[str, Any], paper: dict[str, Any]
) -> Iterator[Claim]:
    nodes = published["nodes"]
    size = {"paper": nodes, "tolerance": paper["node_tolerance"] * nodes}
    yield _number("nodes", size, row["nodes"], 0)
    ends = {
        method: (row[f"{method}_lower"], row[f"{method}_upper"])
        for method in ("known", "importance", "converged")
    }
    notes = {"reconstructed": f"Converged: {interval(ends['converged'])}."}
    (low, high), (other_low, other_high) = ends["known"], ends["importance"]
    overlap = "overlaps" if low <= other_high and other_low <= high else "does not overlap"
    notes["known"] = f"It {overlap} the reconstructed interval." if pd.notna(low) else "No dates."
    for kind, method, name in (
        ("known", "known", "γ with the known timeline"),
        ("reconstructed", "importance", "γ reconstructed"),
    ):
        if kind in published:
            judged = verdict(published[kind], ends[method], paper["gamma_tolerance"])
            theirs = interval(published[kind], 2)
            yield Claim(name, theirs, interval(ends[method]), judged, notes[kind])


def _number(name: str, claim: dict[str, Any], ours: float, digits: int, note: str = "") -> Claim:
    judged = verdict(claim["paper"], ours, claim["tolerance"])
    return Claim(name, f"{claim['paper']:g}", f"{ours:.{digits}f}", judged, note)
