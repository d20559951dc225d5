"""What is known of each node's date."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, name_some
from .._types import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Dates:
    """A closed range for each node: equal ends for a plain date, NaN for none, ±inf for open.

    With `calendar` the numbers are seconds since 1970 UTC; otherwise they are the user's own.
    `problem` says why the dates cannot be used. It is raised only when they are asked for.
    """

    earliest: Floats
    latest: Floats
    calendar: bool = False
    problem: str | None = None

    @property
    def known(self) -> Bools:
        return ~np.isnan(self.earliest)

    def take(self, nodes: Ints) -> Dates:
        return replace(self, earliest=self.earliest[nodes], latest=self.latest[nodes])

    def values(self, numbers: Floats) -> pd.Index:
        """Turn numbers on this scale into what the user gave: timestamps or numbers."""
        if not self.calendar:
            return pd.Index(numbers)
        finite = np.isfinite(numbers)
        ticks = np.round(np.where(finite, numbers, 0) * 1e6).astype("datetime64[us]")
        return pd.Index(np.where(finite, ticks, np.datetime64("NaT")))

    def to_series(self, labels: pd.Index) -> pd.Series:
        """The dated nodes' dates by label. A range is a pair (earliest, latest)."""
        if self.problem:
            raise InputError(self.problem)
        known = self.known
        earliest, latest = self.earliest[known], self.latest[known]
        series = pd.Series(self.values(earliest), index=labels[known], name="date")
        ranges = np.flatnonzero(earliest != latest)
        if len(ranges):
            cells = series.to_numpy(dtype=object, copy=True)
            for i, end in zip(ranges, self.values(latest[ranges]), strict=True):
                cells[i] = (cells[i], end)
            series = pd.Series(cells, index=series.index, name="date")
        return series


def resolve_dates(dates: Any, labels: pd.Index) -> Dates:
    """Line up a user's mapping from label to date with `labels`."""
    series = dates if isinstance(dates, pd.Series) else pd.Series(dict(dates))
    nodes = labels.get_indexer(series.index)
    if (nodes < 0).any():
        unknown = series.index[nodes < 0]
        raise InputError(f"dates: no node is labelled {name_some(unknown, len(unknown))}")
    earliest, latest = np.full((2, len(labels)), np.nan)
    earliest[nodes] = [v[0] if isinstance(v, tuple) else v for v in series]
    latest[nodes] = [v[1] if isinstance(v, tuple) else v for v in series]
    return Dates(earliest, latest)
