"""Whether R is right or flagged when an outbreak is recorded as people record them."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import oracles
import pandas as pd

import treerings as tr

from .study import Replicate, Row, Settings, binomial_margin

MONDAY = pd.Timestamp("2021-01-04")
DELAY_MEAN, DELAY_SD, LEAST_CASES = 6.0, 3.0, 40
# The warnings of a recording fault begin so.
FLAGS = ("R depends on the end", "R and k are too high")
# With these records the numbers themselves must be right. A warning is not enough.
MUST_COVER = ("clean", "weeks", "weeks with until", "months with until")


class Record(NamedTuple):
    edges: np.ndarray
    dates: pd.Series
    until: Any = None


def as_recorded(fault: str, edges: np.ndarray, dates: pd.Series, end: pd.Timestamp) -> Record:
    if fault == "one late date":
        return Record(edges, dates.mask(dates.index == dates.idxmax(), end + pd.Timedelta(days=7)))
    if fault == "undated last days":
        return Record(edges, dates.mask(dates > end - pd.Timedelta(days=3)))
    if fault == "pairs alone":
        return Record(edges, dates[np.unique(edges)])
    if fault.startswith(("weeks", "months")):
        firsts = dates.dt.to_period(fault[0].upper()).dt.start_time
        return Record(edges, firsts, end if fault.endswith("until") else None)
    return Record(edges, dates)


def recording(replicate: Replicate) -> Iterator[Row]:
    level, shape = replicate.settings["level"], (DELAY_MEAN / DELAY_SD) ** 2
    for number, outbreak in enumerate(replicate.settings["outbreaks"]):
        r, k, roots = outbreak["reproduction"], outbreak["dispersion"], outbreak["roots"]
        rng, times = np.random.default_rng(replicate.seed(number)), np.zeros(0)
        # Observation ends with a whole day, on any day of the week.
        days = outbreak["days"] + int(rng.integers(7))
        delay: Any = partial(rng.gamma, shape, DELAY_MEAN / shape)
        while len(times) < LEAST_CASES or (r > 1 and times.max() < days - 7):  # it died out
            edges, times = oracles.grow_outbreak(rng, r, k, roots, days, delay)
        dates = pd.Series(MONDAY + pd.to_timedelta(np.floor(times), "D"))
        end = MONDAY + pd.Timedelta(days=days - 1)
        for fault in outbreak["faults"]:
            seen = as_recorded(fault, np.array(edges), dates, end)
            graph = tr.Network.from_edges(seen.edges, nodes=seen.dates.index)
            known = {"root": [v for v in seen.dates.index if v < roots], "until": seen.until}
            known |= {"dates": seen.dates.dropna()} | replicate.options(number, "estimate")
            with warnings.catch_warnings(action="ignore", category=tr.InputWarning):
                fit = tr.fit(graph, tr.Branching, **known)
            truth = pd.Series({"reproduction": r, "delay_sd": DELAY_SD})
            table = fit.summary(level).loc[truth.index]
            held = truth.between(table["lower"], table["upper"])
            yield {
                "reproduction": r, "days": outbreak["days"], "fault": fault, "nodes": len(graph),
                "ratio": fit.median / r, "covered": held["reproduction"],
                "delay_sd_covered": held["delay_sd"],
                "flagged": any(problem.startswith(FLAGS) for problem in fit.problems),
            }  # fmt: skip


def summarise_recording(trials: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """An interval may miss in silence no more often than its level allows."""
    trials = trials.assign(silent=~trials["covered"] & ~trials["flagged"])
    table = trials.groupby(["reproduction", "days", "fault"], sort=False, as_index=False).agg(
        replicates=("covered", "size"),
        median_nodes=("nodes", "median"),
        median_bias=("ratio", lambda ratio: ratio.median() - 1),
        coverage=("covered", "mean"),
        delay_sd_coverage=("delay_sd_covered", "mean"),
        flagged_share=("flagged", "mean"),
        missed_without_warning=("silent", "mean"),
    )
    table["margin"] = binomial_margin(settings["level"], table["replicates"])
    least = settings["level"] - table["margin"]
    right = table[["coverage", "delay_sd_coverage"]].min(axis=1) >= least
    quiet = table["flagged_share"] <= settings["false_alarms"]
    honest = 1 - table["missed_without_warning"] >= least
    return table.assign(passed=honest & (~table["fault"].isin(MUST_COVER) | right & quiet))
