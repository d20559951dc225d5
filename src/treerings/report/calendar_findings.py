"""The findings that open the page of a dated tree."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd
from markupsafe import Markup
from scipy import special

from .._errors import counted
from .._text import percent, rounded
from .analyses import Brief, History
from .calendar import Calendar, Spread
from .findings import Finding, doubt, node, worst_statistic
from .words import date_format, describe, duration, listed, sentence

# Past this dispersion, numbers of children vary hardly more than by chance.
_EVEN = 10
_MOST_NAMED = 3


def of_calendar(
    request: Brief, history: History, calendar: Calendar, rejected: bool
) -> Iterator[Finding]:
    yield _missing(request, history, calendar, rejected)
    if isinstance(spread := calendar.spread, str):
        yield _left_out("Spread", "No reproduction number is given.", spread)
    else:
        yield from (state(request, spread) for state in (_spread, _delay, _influence))
    if isinstance(odd := calendar.surprises, str):
        if odd != spread:
            yield _left_out("Odd dates", "The dates were not checked.", odd)
    else:
        yield _odd_dates(history, odd)
    if not isinstance(calendar.trial, str):
        yield _trial(request, calendar, calendar.trial)
    elif calendar.trial not in (each for each in (spread, odd) if isinstance(each, str)):
        yield _left_out("Tested here", "The estimates were not tested.", calendar.trial)


def _left_out(topic: str, headline: str, reason: str) -> Finding:
    return Finding(topic, "", headline, [f"The reason: {sentence(reason)}"])


def _span(history: History, length: pd.Series) -> str:
    middle = length.median()
    if in_days := history.times["date"].dtype.kind == "M":
        middle /= pd.Timedelta(days=1)
    return duration(middle, in_days=in_days)


def _missing(request: Brief, history: History, calendar: Calendar, rejected: bool) -> Finding:
    table, write = calendar.estimated, date_format(history.times["date"])[1]
    if table.empty:
        first, last = (write(date) for date in history.times["date"].agg(["min", "max"]))
        return Finding("Dates", "timeline", f"Every node has its date, from {first} to {last}.", [])
    found = table.dropna(subset=["date_lower", "date_upper"])
    details = []
    linked = request.graph.degrees[request.graph.labels.get_indexer(found.index)] > 0
    for some, which in ((found[linked], "a typical node"), (found[~linked], "a node with no link")):
        if len(some):
            width = _span(history, some["date_upper"] - some["date_lower"])
            details.append(f"For {which}, the {request.level_text} interval spans {width}.")
    if len(found) < len(table):
        details.append(f"The dates are too few to place the other {len(table) - len(found):,}.")
    headline = f"Dates are estimated for {len(found):,} of {counted(len(history.times), 'node')}."
    alarm = doubt(history.times, rejected)
    if rejected:
        details.append(f"The data speak against {describe(history.model)}, which gave them.")
    if not isinstance(calendar.trial, str) and "too narrow" in calendar.trial["verdict"].iloc[0]:
        alarm = alarm or "Overconfident"
        details.append("Tested on this tree, the intervals were too narrow.")
    return Finding("Dates", "timeline", headline, details, alarm)


def _alarm(spread: Spread) -> str | None:
    return (
        "Unreliable"
        if not spread.summary.attrs["reliable"]
        else None
        if spread.fits
        else "Rough guide"
    )


def _spread(request: Brief, spread: Spread) -> Finding:
    def stated(row: pd.Series) -> str:
        return "{} ({} to {})".format(*map(rounded, row[["median", "lower", "upper"]]))

    r, k = (spread.summary.loc[name] for name in ("reproduction", "dispersion"))
    headline = f"The reproduction number is {stated(r)}: that many children for an average node."
    course, details = spread.reproduction, []
    if course["lower"].max() > course["upper"].min():
        write = date_format(course.index.to_series())[1]
        ends = sorted([course["median"].idxmax(), course["median"].idxmin()])
        values = [part for date in ends for part in (f"{course['median'][date]:.2g}", write(date))]
        details.append("By date, it went from {} (at {}) to {} (at {}).".format(*values))
    if (lone := int((request.sizes == 1).sum())) > 0.05 * len(request.graph):
        details.append(f"It counts the {lone:,} unlinked nodes as having no children.")
    elif len(request.sizes) < 0.05 * len(request.graph) and r["lower"] < 1 < r["upper"]:
        details.append("Over a whole tree that has stopped growing, the average is always near 1.")
    if k["median"] > _EVEN:
        details.append("Nodes differ in it hardly more than by chance.")
    else:
        share = special.gammaincc(k["median"] + 1, special.gammaincinv(k["median"], 0.8))
        details.append(
            f"The dispersion k is {stated(k)}: the most active fifth of the nodes can be expected "
            f"to have {percent(min(share, 0.9999))} of the children."
        )
        details.append(spread.summary.attrs["dispersion"])
    if not spread.fits:
        details.append("The branching model does not fit this tree in every way.")
        details.append(worst_statistic(spread.goodness, "under the model"))
    details += spread.summary.attrs["problems"]
    return Finding("Spread", "spread", headline, details, _alarm(spread))


def _delay(request: Brief, spread: Spread) -> Finding:
    def stated(name: str) -> str:
        in_days = spread.delay.attrs["unit"] == "days"
        return duration(*spread.summary.loc[name], in_days=in_days)

    headline = f"Half the children follow their parent within {stated('delay_median')}."
    detail = f"The mean is {stated('delay_mean')}. In an outbreak, this is the serial interval."
    return Finding("Delay", "spread", headline, [detail], _alarm(spread))


def _influence(request: Brief, spread: Spread) -> Finding:
    clear = spread.fitness[spread.fitness["lower"] > 1]
    if clear.empty:
        headline = "No node clearly had more children than its date would lead one to expect."
        return Finding("Influence", "influence", headline, [], _alarm(spread))
    names = (
        Markup("{} ({} {})").format(
            node(label), f"{count:,}", "child" if count == 1 else "children"
        )
        for label, count in clear["children"][:_MOST_NAMED].items()
    )
    headline = Markup("Most influence: {}.").format(Markup(listed(names)))
    detail = f"{counted(len(clear), 'node')} had clearly more children than usual for their date."
    return Finding("Influence", "influence", headline, [detail], _alarm(spread))


def _odd_dates(history: History, table: pd.DataFrame) -> Finding:
    odd, write = table[table["surprising"]], date_format(history.times["date"])[1]
    alarm = None if table.attrs["reliable"] else "Unreliable"
    if odd.empty:
        headline = f"None of the {len(table):,} given dates looks wrong."
        return Finding("Odd dates", "surprises", headline, [], alarm)
    headline = Markup("Look again at {} of the {} dates, first at {}.").format(
        f"{len(odd):,}", f"{len(table):,}", Markup(listed(map(node, odd.index[:_MOST_NAMED])))
    )
    first = odd.iloc[0]
    details = [
        Markup("{} is dated {}, where the rest of the tree predicts {} to {}.").format(
            node(first.name), *map(write, first[["date", "lower", "upper"]])
        ),
        "A typing error or a wrong link shows in this way, and so do 1 or 2 right dates in 100.",
    ]
    return Finding("Odd dates", "surprises", headline, details, alarm)


def _trial(request: Brief, calendar: Calendar, table: pd.DataFrame) -> Finding:
    ours, dates = table.iloc[0], request.known["dates"]
    headline = (
        f"With the known dates hidden in turn, {request.level_text} intervals held "
        f"{percent(ours['coverage'])} of them."
    )
    error = duration(ours["date_error"], in_days=calendar.estimated["date"].dtype.kind == "M")
    details = [
        f"Half the model's estimates were within {error}.",
        f"{ours['verdict'].capitalize()}.",
    ]
    inner = pd.Series(request.graph.degrees > 1, request.graph.labels)
    if inner[dates.index].mean() < 0.1 and inner[calendar.estimated.index].mean() > 0.5:
        details.append("The known dates are of leaves, so this says little about inner nodes.")
    alarm = "Overconfident" if "too narrow" in ours["verdict"] else doubt(table, False)
    return Finding("Tested here", "trial", headline, details, alarm)
