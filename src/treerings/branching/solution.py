"""From the data to a fitted model: check the dates, lay a grid, and start the chains."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._errors import InputError, InputWarning, counted, name_some, option, warn
from .._types import Bools, Floats
from ..core.data import Data
from ..core.effort import Effort
from ..core.lineage import ENOUGH_DATES, LEAST_DATES, Lineage, lineage_of
from . import delays
from .clock import Ends, set_clock, set_ends
from .crowding import bare_ends
from .factors import Setting
from .grid import lay_grid, longest_undated
from .messages import Messages
from .model import Branching
from .parameters import Chains, find_peak

# With negative delays, a root may lie this many dated nodes away from the likeliest.
ROOT_SLACK = 3
# A result may move by this share of its interval when the cells are halved.
TOLERANCE = 0.1
MOST_CELLS, MOST_NODES_TO_REFINE = 200, 20_000


class Solution:
    """The model on one grid. `problems` say where the answer rests on the prior."""

    def __init__(self, setting: Setting, effort: Effort) -> None:
        self.setting, self.effort = setting, effort
        self.messages = Messages(setting, setting.tree)
        self.peak = find_peak(self.messages)

    @cached_property
    def chains(self) -> Chains:
        return Chains(self.messages, self.peak, self.effort)

    @cached_property
    def halved(self) -> Messages:
        return Messages(replace(self.setting, grid=self.setting.grid.halved()), self.setting.tree)

    @cached_property
    def shift(self) -> Floats:
        """What to add to the parameters on the halved grid."""
        return self.chains.shift(self.halved)

    @cached_property
    def candidates(self) -> Bools:
        tree = self.setting.tree
        return tree.could_be_root(ROOT_SLACK if tree.early.any() else 0)

    @property
    def roots_known(self) -> bool:
        return self.candidates.sum() == len(self.setting.tree.roots)

    def rooting(self, messages: Messages) -> Messages:
        return Messages(messages.setting, messages.tree, self.candidates)

    def refinements(self) -> Iterator["Solution"]:
        """This solution, and then those on finer grids for as long as they are affordable."""
        yield self
        if len(self.setting.grid) <= MOST_CELLS and self.effort.n <= MOST_NODES_TO_REFINE:
            yield from Solution(self.halved.setting, self.effort).refinements()

    @cached_property
    def bare_ends(self) -> tuple[bool, bool]:
        return bare_ends(self.messages, self.peak.factors)

    @property
    def problems(self) -> list[str]:
        setting, found = self.setting, []
        if setting.ends.guessed:
            found.append(
                "The latest nodes have no dates, so observation went on after the last date, and "
                f"the result rests on a guess of how long. Give its end with {option('until')}."
            )
        if setting.model.delay is not None:
            return found
        dated, gaps = int(setting.tree.dated.sum()), setting.delays.gaps
        if dated < ENOUGH_DATES:
            lack = f"only {counted(dated, 'node')} with a date"
        elif gaps < LEAST_DATES:
            lack = f"only {gaps} dated nodes have a dated ancestor"
        elif self.bare_ends[0]:
            lack = "the earliest nodes have none, so long delays go unseen"
        else:
            return found
        return [
            f"The dates say little of the delay from parent to child ({lack}), so the result rests "
            "largely on the prior. Give more dates, or a known delay in Branching(delay=...).",
            *found,
        ]


def solve(data: Data, effort: Effort, model: Branching, classes: bool) -> Solution:
    """`classes` allows delays by class of edge, unless the model gives some of its values."""
    check_shape(data, effort)
    _check_dates(data, model)
    classes = classes and (model.reproduction, model.dispersion, model.delay) == (None,) * 3
    tree = lineage_of(data)
    usual = 0 if model.delay is None else float(model.delay.ppf(0.5))
    clock = set_clock(tree, data.calendar, usual)

    def delays_of(tree: Lineage) -> delays.Delays:
        if model.delay is None:
            return delays.learned(tree, clock)
        return delays.given(tree, clock, model.delay)

    def from_roots(tree: Lineage, bins: delays.Delays, ends: Ends) -> Solution:
        grid = lay_grid(tree, clock, bins, ends)
        return Solution(Setting(model, tree, clock, bins, ends, grid, classes), effort)

    bins = delays_of(tree)
    ends = set_ends(data, tree, clock, bins.usual)
    found = from_roots(tree, bins, ends)
    if not found.roots_known and tree.early.any():
        # Contradictory dates can mislead the first guess at a root.
        chances = found.rooting(found.messages).root_chances(found.peak.factors, found.candidates)
        if (likelier := tree.likeliest_roots(chances)) is not tree:
            found = from_roots(tree := likelier, bins := delays_of(tree), ends)
    if ends.fade.any() and found.bare_ends[1]:
        found = from_roots(tree, bins, ends.prolonged(bins.usual * longest_undated(tree, clock)))
    _tell_of_dates(data, found)
    return found


def check_shape(data: Data, effort: Effort) -> None:
    data.refuse_cycles("the branching model")
    if effort.samples:
        raise InputError(f"{option('method', 'importance')} is not for the branching model")
    tree = lineage_of(data)
    if data.directed and (against := tree.parent[tree.edges[:, 1]] != tree.edges[:, 0]).any():
        raise InputError(
            f"{option('directed', True)}, but no path along the edges' direction leads from the "
            f"root to {data.name(tree.edges[against][0, 0])}"
        )


def _check_dates(data: Data, model: Branching) -> None:
    if len({part.dates.calendar for part in data.parts if part.dates}) > 1:
        raise InputError("some trees have calendar dates and others numbers", "dates")
    tree = lineage_of(data)
    different = tree.different_dates
    if model.delay is not None and different and None not in (data.until or [None]):
        return
    if different < (LEAST_DATES if model.delay is None else 2):
        dated = int(tree.dated.sum())
        have = f"it has {different}" if different else f"{option('dates')} gives none"
        have = f"all {dated} dates are the same" if different == 1 < dated else have
        raise InputError(
            f"the branching model needs at least {LEAST_DATES} different dates to learn a scale of "
            f"time, but {have}. With Branching(delay=...) and {option('until')}, one will do"
        )


def _tell_of_dates(data: Data, found: Solution) -> None:
    setting, tree = found.setting, found.setting.tree
    bins = found.messages.fixed.bins[0] > 0
    if setting.delays.given is not None and (found.peak.factors.mass[0, bins] < 1e-200).any():
        edges = setting.delays.edges[:-1][bins & (found.peak.factors.mass[0] < 1e-200)]
        delay = edges[0] * setting.clock.tick / setting.clock.unit
        raise InputError(f"Branching: the given delay rules out one of {delay:g} in the dates")
    if len(early := np.flatnonzero(tree.early)):
        names = name_some((data.label(node) for node in early), len(early))
        warn(
            f"{counted(len(early), 'node')} dated before an ancestor, which the branching model "
            f"takes as a negative delay: {names}",
            InputWarning,
        )


def grid_problem(what: str) -> str:
    return (
        f"The grid of dates is too coarse: halving its cells moves {what}. The delays are very "
        "short for the span of the dates; look for a stray date, or analyse shorter periods apart."
    )
