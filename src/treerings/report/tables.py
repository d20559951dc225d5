"""The page's tables, as rows of text. The script on the page sorts, searches and pages them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import treerings as tr

from .._text import percent, rounded
from .analyses import Brief, Growth, History
from .calendar import Calendar, Spread
from .words import date_format, signed, title

# About 1 MB of page for each table.
MOST_ROWS = 15_000
_FEWEST_ROOTS, _MOST_ROOTS = 10, 2000


@dataclass(frozen=True)
class Field:
    """`kind` is "label" (searched), "text" or "number". Without `write`, cells are just `str`."""

    title: str
    values: Iterable[Any]
    kind: str = "number"
    write: Callable[[Any], str] = str


class Grid:
    def __init__(self, columns: list[Field], left_out: int = 0) -> None:
        self.titles = [column.title for column in columns]
        self.kinds = [column.kind for column in columns]
        self.rows = list(zip(*(map(c.write, c.values) for c in columns), strict=True))
        self.left_out = left_out


def _whole(value: float) -> str:
    return f"{value:,.0f}"


def _yes_no(value: bool) -> str:
    return "yes" if value else "no"


def _component(table: pd.DataFrame) -> list[Field]:
    return [Field("Component", table["component"])] if "component" in table else []


def _probability(table: pd.DataFrame) -> list[Field]:
    columns = [Field("Probability", table["probability"], write=percent)]
    if "standard_error" in table:
        columns.append(Field("Monte Carlo error", table["standard_error"], write=percent))
    return columns


def roots(request: Brief, history: History) -> Grid:
    table = history.roots
    runner_up = (np.arange(len(table)) < _FEWEST_ROOTS) & (table["probability"] > 0)
    wanted = table[table["in_set"] | runner_up]
    shown = wanted[:_MOST_ROOTS]
    columns = [
        Field("Node", shown.index, "label"),
        *_probability(shown),
        Field(f"In the {request.level_text} set", shown["in_set"], "text", _yes_no),
        *_component(shown),
    ]
    return Grid(columns, len(wanted) - len(shown))


def arrivals(request: Brief, history: History) -> Grid:
    links = pd.Series(request.graph.degrees, request.graph.labels)
    table = history.times.assign(links=links)
    keys = [key for key in ("component", "mean") if key in table]
    table = table.round({"mean": 6}).sort_values(keys, kind="stable")[:MOST_ROWS]
    columns = [
        Field("Node", table.index, "label"),
        Field("Links", table["links"], write=_whole),
        Field("Mean arrival", table["mean"], write="{:,.1f}".format),
        Field("From", table["lower"], write=_whole),
        Field("To", table["upper"], write=_whole),
    ]
    if "date" in table:
        kind, write = date_format(table["date"])
        titles = {"date": "Date", "date_lower": "From date", "date_upper": "To date"}
        columns += [Field(head, table[key], kind, write) for key, head in titles.items()]
    return Grid(columns + _component(table), len(links) - len(table))


def edges(history: History) -> Grid | None:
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
        Field("Node", table["target"], "label"),
        Field("Joined through", table["source"], "label"),
        *_probability(table),
        *_component(table),
    ]
    return Grid(columns, len(possible) - len(table))


def comparison(table: pd.DataFrame) -> Grid:
    listed = tr.registered_models()
    return Grid(
        [
            Field("Rule", table.index, "text", str.capitalize),
            Field(
                "Which node a newcomer joins",
                [listed[name].meaning for name in table.index],
                "text",
            ),
            Field("Log Bayes factor", table["log_bayes_factor"], write=lambda x: signed(x, 1)),
            Field("Monte Carlo error", table["bayes_factor_error"], write=signed),
            Field("Reliable", table["reliable"], "text", _yes_no),
        ]
    )


def goodness(table: pd.DataFrame) -> Grid:
    titles = {"observed": "Observed", "expected": "Expected", "lower": "From", "upper": "To"}
    return Grid(
        [
            Field("Statistic", table.index, "text"),
            *(Field(head, table[key], write=rounded) for key, head in titles.items()),
            Field("p", table["p_value"], write="{:.2g}".format),
        ]
    )


def estimated_dates(history: History, calendar: Calendar) -> Grid:
    table, (kind, write) = calendar.estimated[:MOST_ROWS], date_format(history.times["date"])
    titles = {"date": "Date", "date_lower": "From", "date_upper": "To"}
    dates = (Field(head, table[key], kind, write) for key, head in titles.items())
    return Grid([Field("Node", table.index, "label"), *dates], len(calendar.estimated) - len(table))


def _bands(table: pd.DataFrame, middle: str) -> list[Field]:
    titles = {"median": middle, "lower": "From", "upper": "To"}
    return [Field(head, table[key], write=rounded) for key, head in titles.items()]


def spread(found: Spread) -> Grid:
    unit = ", in days" if found.delay.attrs["unit"] == "days" else ""
    delays = [f"{name} of the delay{unit}" for name in ("Mean", "Standard deviation", "Median")]
    names = ["Reproduction number", "Dispersion k", *delays]
    return Grid([Field("Value", names, "text"), *_bands(found.summary, "Estimate")])


def influence(found: Spread) -> Grid:
    table = found.fitness[found.fitness["children"] > 0][:_MOST_ROOTS]
    columns = [
        Field("Node", table.index, "label"),
        Field("Children", table["children"], write=_whole),
    ]
    return Grid(
        [*columns, *_bands(table, "Fitness")],
        int((found.fitness["children"] > 0).sum()) - len(table),
    )


def surprises(history: History, found: pd.DataFrame) -> Grid:
    table = found[: max(int(found["surprising"].sum()), 5)]
    kind, write = date_format(history.times["date"])
    titles = {"date": "Given", "predicted": "Predicted", "lower": "From", "upper": "To"}
    return Grid(
        [
            Field("Node", table.index, "label"),
            *(Field(head, table[key], kind, write) for key, head in titles.items()),
            Field("p", table["p_value"], write="{:.1g}".format),
            Field("Surprising", table["surprising"], "text", _yes_no),
        ]
    )


def trial(table: pd.DataFrame) -> Grid:
    def with_error(name: str) -> Field:
        pairs = zip(table[name], table[f"{name}_standard_error"], strict=True)
        cells = (
            "–" if np.isnan(mean) else f"{mean:.1%} ± {100 * error:.1f}" for mean, error in pairs
        )
        return Field(name.capitalize(), cells)

    names = ["The model", *(f"Rule: {name}" for name in table.index[1:])]
    return Grid([Field("Method", names, "text"), *map(with_error, ("error", "coverage", "width"))])


def diagnostics_by_analysis(
    history: History, rules: Growth | None, calendar: Calendar | None
) -> dict[str, dict[str, Any]]:
    results: dict[str, Any] = {
        "Origin": history.roots,
        "Origin under the other model": history.other_roots,
        "Arrival times": history.times,
        "Who joined whom": history.edges,
    }
    if calendar:
        results["Spread and delay"] = getattr(calendar.spread, "summary", None)
        results |= {"Odd dates": calendar.surprises, "Hidden dates": calendar.trial}
    if rules:
        results["Exponent γ"] = rules.power
        results["Free-form kernel"] = rules.kernel
        results["Comparison of rules"] = rules.comparison
        if rules.rival:
            results[f"Fit of {title(str(rules.rival.model))}"] = rules.rival
    keys = ("method", "ess", "r_hat", "standard_error", "reliable", "problems", "variant")
    return {
        name: result.attrs
        if isinstance(result, pd.DataFrame)
        else {key: getattr(result, key) for key in keys}
        for name, result in results.items()
        if not isinstance(result, str | None)
    }


def diagnostics(by_analysis: dict[str, dict[str, Any]]) -> Grid:
    methods = {"independent": "independent samples", "chain": "Markov chains"}
    found = pd.DataFrame(list(by_analysis.values()))
    sampled = found.where(found["method"] != "exact")
    variants = [each.get("variant") or "" for each in by_analysis.values()]

    def unless_missing(write: Callable[[float], str]) -> Callable[[float], str]:
        return lambda value: write(value) if np.isfinite(value) else "–"

    return Grid(
        [
            Field("Analysis", by_analysis, "text"),
            Field("Method", found["method"], "text", lambda name: methods.get(name, name)),
            Field("Effective samples", sampled["ess"], write=unless_missing(_whole)),
            Field("R-hat", sampled["r_hat"], write=unless_missing("{:.3f}".format)),
            Field("Largest error", sampled["standard_error"], write=unless_missing(rounded)),
            Field("Reliable", found["reliable"], "text", _yes_no),
            *([Field("Variant", variants, "text")] if any(variants) else []),
        ]
    )
