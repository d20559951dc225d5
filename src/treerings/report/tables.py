"""The page's tables, as rows of text. The script on the page sorts, searches and pages them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .analyses import History, Request, Rules
from .words import RULE_MEANINGS, RULE_NAMES, percent, rounded, signed

# About 5 MB of page for each table.
MOST_ROWS = 100_000
_FEWEST_ROOTS, _MOST_ROOTS = 10, 2000


@dataclass(frozen=True)
class Column:
    """`kind` is "label" (searched), "text" or "number". Without `write`, cells are just `str`."""

    title: str
    values: Iterable[Any]
    kind: str = "number"
    write: Callable[[Any], str] = str


class Table:
    def __init__(self, columns: list[Column], left_out: int = 0) -> None:
        self.titles = [column.title for column in columns]
        self.kinds = [column.kind for column in columns]
        self.rows = list(zip(*(map(c.write, c.values) for c in columns), strict=True))
        self.left_out = left_out


def _whole(value: float) -> str:
    return f"{value:,.0f}"


def _yes_no(value: bool) -> str:
    return "yes" if value else "no"


def _component(table: pd.DataFrame) -> list[Column]:
    return [Column("Component", table["component"])] if "component" in table else []


def _probability(table: pd.DataFrame) -> list[Column]:
    columns = [Column("Probability", table["probability"], write=percent)]
    if "standard_error" in table:
        columns.append(Column("Monte Carlo error", table["standard_error"], write=percent))
    return columns


def roots(request: Request, history: History) -> Table:
    table = history.roots
    runner_up = (np.arange(len(table)) < _FEWEST_ROOTS) & (table["probability"] > 0)
    wanted = table[table["in_set"] | runner_up]
    shown = wanted[:_MOST_ROOTS]
    columns = [
        Column("Node", shown.index, "label"),
        *_probability(shown),
        Column(f"In the {request.level_text} set", shown["in_set"], "text", _yes_no),
        *_component(shown),
    ]
    return Table(columns, len(wanted) - len(shown))


def arrivals(request: Request, history: History) -> Table:
    links = pd.Series(request.graph._degrees, request.graph.labels)
    table = history.times.assign(links=links)
    keys = [key for key in ("component", "mean") if key in table]
    table = table.round({"mean": 6}).sort_values(keys, kind="stable")[:MOST_ROWS]
    columns = [
        Column("Node", table.index, "label"),
        Column("Links", table["links"], write=_whole),
        Column("Mean arrival", table["mean"], write="{:,.1f}".format),
        Column("From", table["lower"], write=_whole),
        Column("To", table["upper"], write=_whole),
    ]
    if "date" in table:
        kind, write = _date_format(table["date"])
        titles = {"date": "Date", "date_lower": "From date", "date_upper": "To date"}
        columns += [Column(title, table[key], kind, write) for key, title in titles.items()]
    return Table(columns + _component(table), len(links) - len(table))


def _date_format(dates: pd.Series) -> tuple[str, Callable[[Any], str]]:
    """Dates as finely as their whole span calls for."""
    span = dates.max() - dates.min()
    if pd.api.types.is_datetime64_any_dtype(dates):
        kind, pattern = "text", "%Y-%m-%d" if span > pd.Timedelta(days=14) else "%Y-%m-%d %H:%M"
    else:
        decimals = int(np.clip(3 - np.floor(np.log10(span)), 0, 12)) if span > 0 else 2
        kind, pattern = "number", f".{decimals}f"
    return kind, lambda date: "–" if pd.isna(date) else format(date, pattern)


def edges(history: History) -> Table | None:
    """Each node's likeliest link and its others of 1% or more. Nodes with a rival go first."""
    if history.edges is None:
        return None
    links = history.edges.sort_values("probability", ascending=False, kind="stable")
    chance, is_best = links["probability"], ~links["target"].duplicated()
    target = pd.factorize(links["target"])[0]
    rival = chance.where(~is_best, 0).groupby(target).transform("max")
    order = np.lexsort((target, -rival))
    possible = links.iloc[order[((chance >= 0.01) | (is_best & (chance > 0))).to_numpy()[order]]]
    table = possible[:MOST_ROWS]
    columns = [
        Column("Node", table["target"], "label"),
        Column("Joined through", table["source"], "label"),
        *_probability(table),
        *_component(table),
    ]
    return Table(columns, len(possible) - len(table))


def comparison(table: pd.DataFrame) -> Table:
    return Table(
        [
            Column("Rule", table.index, "text", str.capitalize),
            Column("Which node a newcomer joins", table.index, "text", RULE_MEANINGS.__getitem__),
            Column("Log Bayes factor", table["log_bayes_factor"], write=lambda x: signed(x, 1)),
            Column("Monte Carlo error", table["bayes_factor_error"], write=signed),
            Column("Reliable", table["reliable"], "text", _yes_no),
        ]
    )


def goodness(table: pd.DataFrame) -> Table:
    titles = {"observed": "Observed", "expected": "Expected", "lower": "From", "upper": "To"}
    return Table(
        [
            Column(
                "Statistic",
                table.index,
                "text",
            ),
            *(Column(title, table[key], write=rounded) for key, title in titles.items()),
            Column("p", table["p_value"], write="{:.2g}".format),
        ]
    )


def diagnostics_by_analysis(history: History, rules: Rules | None) -> dict[str, dict[str, Any]]:
    results: dict[str, Any] = {
        "Origin": history.roots,
        "Origin under the other model": history.other_roots,
        "Arrival times": history.times,
        "Who joined whom": history.edges,
    }
    if rules:
        results["Exponent γ"] = rules.power
        results["Free-form kernel"] = rules.kernel
        results["Comparison of rules"] = rules.comparison
        if rules.rival:
            results[f"Fit of {RULE_NAMES[str(rules.rival.model)]}"] = rules.rival
    keys = ("method", "ess", "r_hat", "standard_error", "reliable", "problems")
    return {
        name: result.attrs
        if isinstance(result, pd.DataFrame)
        else {key: getattr(result, key) for key in keys}
        for name, result in results.items()
        if result is not None
    }


def diagnostics(by_analysis: dict[str, dict[str, Any]]) -> Table:
    methods = {"independent": "independent samples", "chain": "Markov chains"}
    found = pd.DataFrame(list(by_analysis.values()))
    sampled = found.where(found["method"] != "exact")

    def unless_missing(write: Callable[[float], str]) -> Callable[[float], str]:
        return lambda value: write(value) if np.isfinite(value) else "–"

    return Table(
        [
            Column("Analysis", by_analysis, "text"),
            Column("Method", found["method"], "text", lambda name: methods.get(name, name)),
            Column("Effective samples", sampled["ess"], write=unless_missing(_whole)),
            Column("R-hat", sampled["r_hat"], write=unless_missing("{:.3f}".format)),
            Column("Largest error", sampled["standard_error"], write=unless_missing(rounded)),
            Column("Reliable", found["reliable"], "text", _yes_no),
        ]
    )
