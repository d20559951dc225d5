from datetime import UTC, date, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
from pandas import Timestamp as T

import treerings as tr
from treerings.graphs.dates import resolve_dates

LABELS = pd.Index(["a", "b", "c"])
INF = float("inf")


def seconds(*fields):
    return datetime(*fields, tzinfo=UTC).timestamp()


def span(value):
    dates = resolve_dates({"b": value}, LABELS)
    assert dates.known.tolist() == [False, True, False]
    return dates.earliest[1], dates.latest[1], dates.calendar


@pytest.mark.parametrize(
    "day",
    [
        "2020-03-05",
        " 5 March 2020 ",
        date(2020, 3, 5),
        datetime(2020, 3, 5),
        datetime(2020, 3, 5, 2, tzinfo=timezone(timedelta(hours=2))),
        T("2020-03-05"),
        np.datetime64("2020-03-05"),
        np.datetime64("2020-03-05", "ns"),
        pd.Period("2020-03-05"),
    ],
)
def test_a_day(day):
    assert span(day) == (seconds(2020, 3, 5), seconds(2020, 3, 5), True)


@pytest.mark.parametrize(
    "month",
    [
        "February 2020",
        "2020-02",
        "2020-02-XX",
        "02/2020",
        "2020-02-01/2020-02-29",
        "1 Feb 2020 to 29 Feb 2020",
        np.datetime64("2020-02"),
        pd.Period("2020-02"),
        ("2020-02", "2020-02"),
        [date(2020, 2, 1), "2020-02-29"],
        pd.Interval(T("2020-02-01"), T("2020-02-29")),
    ],
)
def test_a_month(month):
    assert span(month) == (seconds(2020, 2, 1), seconds(2020, 2, 29), True)


def test_years_and_weeks():
    assert span("1861-XX-XX")[:2] == (seconds(1861, 1, 1), seconds(1861, 12, 31))
    assert span("2020-W01")[:2] == (seconds(2019, 12, 30), seconds(2020, 1, 5))
    assert resolve_dates({"a": "2019", "b": "2020-01-05"}, LABELS).latest[0] == seconds(
        2019, 12, 31
    )


def test_numbers_and_open_ends():
    assert span(1583366400) == (1583366400, 1583366400, False)
    assert span(pd.Interval(1, 2.5)) == (1, 2.5, False)
    assert span((None, np.int8(3))) == span((-INF, "3")) == (-INF, 3, False)
    assert span(("2020-03-05", None)) == (seconds(2020, 3, 5), INF, True)


@pytest.mark.parametrize("missing", [None, np.nan, pd.NA, pd.NaT, "", "NA", (None, None)])
def test_missing(missing):
    for other in (1, "2020-03-05"):
        assert resolve_dates({"a": missing, "c": other}, LABELS).known.tolist() == [0, 0, 1]


def test_beside_a_time_of_day_a_day_is_all_of_it():
    dates = resolve_dates(
        {"a": "2020-03-05", "b": "2020-03-05 23:59:59", "c": "2020-03-06"}, LABELS
    )
    assert dates.earliest[0] < dates.earliest[1] == dates.latest[1] < dates.latest[0]
    assert dates.latest[0] < dates.earliest[2]


def test_series_and_frames():
    moments = pd.Series(pd.to_datetime(["1861-11-21 10:00", None]), index=["c", "a"])
    expected = [np.nan, np.nan, seconds(1861, 11, 21, 10)]
    for given in (
        moments,
        moments.dt.tz_localize("UTC"),
        moments.to_frame(),
        moments.astype(object),
    ):
        np.testing.assert_array_equal(resolve_dates(given, LABELS).latest, expected)
    nullable = pd.Series([None, 2], index=["a", "b"], dtype="Int64")
    np.testing.assert_array_equal(resolve_dates(nullable, LABELS).latest, [np.nan, 2, np.nan])
    ranges = resolve_dates(pd.DataFrame({"latest": [2, None], "earliest": 1}, ["a", "b"]), LABELS)
    np.testing.assert_array_equal(ranges.latest, [2, INF, np.nan])
    assert not resolve_dates({}, LABELS).known.any()


def test_tuples_as_labels():
    tree = tr.Tree.from_edges([((0, 0), (0, 1))], dates={(0, 1): 5})
    assert tree._dates.known.tolist() == [False, True]


@pytest.mark.parametrize(
    "given",
    [
        {"a": 1.5, "b": (2, None), "c": (None, 7)},
        {"a": "2020-03", "b": "2020-03-05", "c": (None, "2020-04-01")},
        {"a": "2020-03", "b": "2020-03-05 10:00:00.25", "c": T("2020-03-06")},
        {"a": "1500-01-01", "c": "2020-03-05"},
    ],
)
def test_round_trip(given):
    tree = tr.Tree.from_edges([("a", "b"), ("a", "c")], dates=given)
    again = resolve_dates(tree.dates, tree.labels)
    np.testing.assert_array_equal(again.earliest, tree._dates.earliest)
    np.testing.assert_array_equal(again.latest, tree._dates.latest)
    assert again.calendar == tree._dates.calendar


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"z": 1}, "no node is labelled 'z'"),
        (pd.Series([1, 2], index=["a", "a"]), "more than one date for 'a'"),
        ({"a": 0, "b": (2, 1)}, "node 'b': the earliest date is after the latest"),
        ({"a": "2020-03-05", "b": 3}, "node 'b': 3 is a number, but '2020-03-05' is a calendar"),
        ({"a": "01/02/2020"}, "node 'a'.*ambiguous"),
        ({"a": "2020-03-05", "c": "soon"}, "node 'c': 'soon' is not a date"),
        ({"a": (1, 2, 3)}, "a range is a pair"),
        ({"a": True}, "not a number, a date"),
        ({"a": timedelta(1)}, "not a number, a date"),
        ({"a": INF}, "infinite"),
        (pd.DataFrame({"x": [1], "y": [2]}), "needs the labels as its index"),
        ([1, 2, 3], "expected a mapping"),
    ],
)
def test_faults(given, message):
    with pytest.raises(tr.InputError, match=f"^dates: .*{message}"):
        resolve_dates(given, LABELS)
