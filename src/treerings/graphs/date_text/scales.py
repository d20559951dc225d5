"""The ways in which a number can stand for a date in the calendar."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._types import Bools, Floats
from .forms import DAY, Convention, Span, calendar_days, week

# Day 0 of a spreadsheet, and of SAS and Stata, in days before 1970.
DAY_ZERO = {1900: 25_569, 1904: 24_107, 1960: 3_653}
NINES = [sign * (10.0**digits - 1) for digits in range(1, 15) for sign in (1, -1)]
_STAND_INS = [0, -1, 8888, 88888888, 99991231, *NINES]


class Scale(NamedTuple):
    """`convert` gives the earliest and the latest second of each number; NaN if it does not fit."""

    name: str
    convert: Callable[[Floats], tuple[Floats, Floats]]


def is_stand_in(numbers: Floats) -> Bools:
    """What is typed for "unknown" where a cell must hold a number."""
    return np.isin(numbers, _STAND_INS)


def _counted(per_second: float, numbers: Floats, zero: float = 0) -> tuple[Floats, Floats]:
    """From 1979 to 2103, so that the units cannot be mistaken for each other."""
    seconds = numbers / per_second + zero
    seconds[(seconds < 3e8) | (seconds >= 4.2e9)] = np.nan
    return seconds, seconds


def _day_numbers(epoch: int, least: float, numbers: Floats) -> tuple[Floats, Floats]:
    seconds = np.round((numbers - DAY_ZERO[epoch]) * DAY, 3)
    seconds[(numbers < least) | (numbers > 73_050)] = np.nan
    return seconds, seconds


def _each(
    low: float, high: float, read: Callable[[float], Span | None], numbers: Floats
) -> tuple[Floats, Floats]:
    ends = np.full((2, len(numbers)), np.nan)
    inside = (low <= numbers) & (numbers <= high)
    distinct, which = np.unique(numbers[inside], return_inverse=True)
    found = np.full((2, len(distinct)), np.nan)
    for i, number in enumerate(distinct.tolist()):
        with suppress(ValueError):
            if span := read(number):
                found[:, i] = span[:2]
    ends[:, inside] = found[:, which]
    return ends[0], ends[1]


def _packed_day(number: float) -> Span | None:
    return None if number % 1 else calendar_days(f"{number:.0f}", Convention())


def _year(number: float) -> Span | None:
    """A whole year, or the day in which a decimal year falls."""
    year = calendar_days(f"{int(number)}-xx", Convention())
    if year is None or not number % 1:
        return year
    day = year.earliest + (number % 1 * (year.latest - year.earliest + DAY)) // DAY * DAY
    return Span(day, day, year.kind)


EPOCH_TIMES = [
    Scale(f"{unit} since 1970", partial(_counted, 1000.0**power))
    for power, unit in enumerate(("seconds", "milliseconds", "microseconds", "nanoseconds"))
]
# SAS counts days or seconds, and Stata days or milliseconds.
SINCE_1960 = [
    Scale(f"{unit} since 1960", partial(_counted, per_second, zero=-3653 * DAY))
    for unit, per_second in (("seconds", 1), ("milliseconds", 1000))
] + [Scale("days since 1960", partial(_day_numbers, 1960, -36_525))]
PACKED_DAYS = Scale("days like 20200305", partial(_each, 15000000, 21009999, _packed_day))
YEARS = Scale("years", partial(_each, 1000, 2999, _year))


def day_numbers(epoch: int, any_year: bool = False) -> Scale:
    """Unless they are known to be day numbers, only those from 1970 to 2099 are taken for such."""
    name = "a spreadsheet's day numbers" + (" from 1904" if epoch == 1904 else "")
    return Scale(name, partial(_day_numbers, epoch, 61 if any_year else DAY_ZERO[epoch]))


def packed_weeks(kind: str) -> Scale:
    def read(number: float) -> Span | None:
        return None if number % 1 else week(*divmod(int(number), 100), kind)

    return Scale(kind, partial(_each, 150001, 210053, read))
