"""Dates that stand for their week, month or year, which is interval censoring."""

from dataclasses import dataclass, replace

import numpy as np

from ..._errors import InputWarning, option, warn
from ..._types import Floats
from ...core.calendar import DAY
from ...core.data import Data
from ...core.lineage import ENOUGH_DATES, LEAST_DATES, lineage_of
from ...graphs.dates import Dates

WEEKDAYS = ("Thursday", "Friday", "Saturday", "Sunday", "Monday", "Tuesday", "Wednesday")  # 1970 on
# This share of the dates must fall alike. The others, typed as they were, stay as they are.
MOST = 0.9
# Within the last day of a period, its last instant.
INSTANT = 1e-3


@dataclass(frozen=True)
class Period:
    """Each is named by the day `offset` days from its first, or if that is −1 by its last.

    Weeks begin on the day `start` of 1970.
    """

    name: str
    offset: int
    start: int = 0

    def bounds(self, dates: Floats) -> tuple[Floats, Floats]:
        """The first instant of each date's period, and that of the next one."""
        days = np.floor(dates / DAY).astype(np.int64)
        if self.name == "week":
            first = days - (days - self.start) % 7
            return first * DAY, (first + 7) * DAY
        own = days.astype("M8[D]").astype("M8[M]" if self.name == "month" else "M8[Y]")
        return own.astype("M8[s]").astype(float), (own + 1).astype("M8[s]").astype(float)

    def label(self, dates: Floats) -> Floats:
        """The day that names each date's period."""
        finite = np.isfinite(dates)
        first, after = self.bounds(np.where(finite, dates, 0))
        return np.where(finite, (first if self.offset >= 0 else after) + self.offset * DAY, dates)

    def __str__(self) -> str:
        if self.name == "week":
            day, end = WEEKDAYS[(self.start + self.offset) % 7], "ends" if self.offset else "begins"
            return f"a {day}, so each is taken for the week that {end} on it"
        day = "the last day" if self.offset < 0 else f"day {self.offset + 1}"
        return f"{day} of a {self.name}, so each is taken for its whole {self.name}"


def find_period(data: Data) -> Period | None:
    """The longest period that the plain calendar dates name."""
    tree = lineage_of(data)
    dates = tree.earliest[tree.earliest == tree.latest]
    if not data.calendar or len(dates) < ENOUGH_DATES:
        return None
    days = np.floor(dates / DAY) * DAY
    candidates = []
    for name in ("year", "month"):
        offset = _commonest((days - Period(name, 0).bounds(days)[0]) / DAY)
        candidates += [Period(name, offset), Period(name, -1)]
    weekday = _commonest(days / DAY % 7)
    ends = _weeks_end_on(days, data)
    candidates.append(Period("week", -1, weekday + 1) if ends else Period("week", 0, weekday))
    for period in candidates:
        named = period.label(days) == days
        if named.mean() >= MOST and len(np.unique(dates[named])) >= LEAST_DATES:
            return period if np.ptp(dates[named] % DAY) == 0 else None
    return None


def widened(data: Data) -> Data:
    """The same data, with dates that name a period as ranges."""
    if (period := find_period(data)) is None:
        return data
    parts, count = [], 0
    for part in data.parts:
        if dates := part.dates:
            days = np.floor(dates.earliest / DAY) * DAY
            named = (dates.earliest == dates.latest) & (period.label(days) == days)
            earliest, latest = dates.earliest.copy(), dates.latest.copy()
            earliest[named], after = period.bounds(days[named])
            latest[named], count = after - INSTANT, count + int(named.sum())
            part = part._replace(dates=Dates(earliest, latest, calendar=True))
        parts.append(part)
    notice = (
        f"{count:,} dates fall on {period}. If they are exact, give {option('exact_dates', True)}"
    )
    if not data.until:
        notice += (
            f". The last {period.name} may be incomplete: {option('until')} says where it ends"
        )
    warn(notice, InputWarning)
    return replace(data, parts=parts)


def _commonest(whole_numbers: Floats) -> int:
    return int(np.bincount(whole_numbers.astype(np.int64)).argmax())


def _weeks_end_on(days: Floats, data: Data) -> bool:
    """A date begins its week, unless `until` leaves that week too few days for its nodes."""
    until, last = max(filter(None, data.until or []), default=np.inf), days.max()
    full = np.sum(days == last) > np.sum(days == last - 7 * DAY) / 2
    return bool(until < last or (until < last + DAY and full))
