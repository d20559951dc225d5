"""What every calibration study is made of, and the tests that they share."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import treerings as tr

from ..jobs import seed_for

Row = dict[str, Any]
Settings = dict[str, Any]

# A check fails if chance alone would go as far with this probability: three standard errors.
RARITY = 2 * stats.norm.sf(3)


@dataclass(frozen=True)
class Replicate:
    """`base` is the seed of the whole study, and `settings` include those of `inference`."""

    number: int
    base: int
    settings: Settings

    def seed(self, *names: str | float) -> int:
        return seed_for(self.base, self.number, *names)

    def options(self, *names: str | float) -> dict[str, Any]:
        return {"seed": self.seed(*names), "threads": 1, "ess": self.settings["ess"]}


@dataclass(frozen=True)
class Study:
    """`summarise` turns the rows of all replicates into a table with a `passed` column."""

    run: Callable[[Replicate], Iterator[Row]]
    summarise: Callable[[pd.DataFrame, Settings], pd.DataFrame]


def gamma_interval(graph: Any, gamma: float, settings: Settings, **options: Any) -> Row:
    fit = tr.fit(graph, tr.Power, bounds=tuple(settings["gamma_bounds"]), **options)
    lower, upper = fit.interval(settings["level"])
    cells = {"covered": lower <= gamma <= upper, "size": upper - lower}
    return {"target": "gamma", **cells, "reliable": fit.reliable}


def root_set(
    graph: Any, times: pd.Series, model: tr.Model | None, settings: Settings, **options: Any
) -> Row:
    table = tr.root_table(graph, settings["level"], model=model, **options)
    cells = {"covered": table.loc[times.idxmin(), "in_set"], "size": table["in_set"].sum()}
    return {"target": "root", **cells, "reliable": table.attrs["reliable"]}


def coverage_table(trials: pd.DataFrame, keys: list[str], level: float) -> pd.DataFrame:
    """Coverage in each cell, against three binomial standard errors.

    A root set holds whole nodes, so it must overshoot the level, and only too little fails.
    """
    trials = trials.astype({"covered": bool, "reliable": bool})
    trials = trials.assign(flagged=~trials["reliable"])
    trials = trials.assign(silent=trials["reliable"] & ~trials["covered"])
    table = trials.groupby(keys, sort=False, as_index=False).agg(
        replicates=("covered", "size"),
        coverage=("covered", "mean"),
        mean_size=("size", "mean"),
        unreliable_share=("flagged", "mean"),
        missed_without_warning=("silent", "mean"),
    )
    table["margin"] = binomial_margin(level, table["replicates"])
    excess = table["coverage"] - level
    excess = excess.mask(table["target"] == "root", excess.clip(upper=0))
    return table.assign(passed=excess.abs() <= table["margin"])


def binomial_margin(share: float, count: pd.Series) -> pd.Series:
    return 3 * np.sqrt(share * (1 - share) / count)


def largest_z(comparisons: int) -> float:
    """The most standard errors by which any of so many honest estimates should miss."""
    return stats.norm.isf(RARITY / 2 / comparisons)
