"""Faults of ordinary records that would move R: each is allowed for, or flagged with its remedy."""

import warnings

import numpy as np
from scipy.special import bdtr

from .._errors import InputWarning, name_some, option
from .._types import Ints
from ..core.data import Data
from ..core.lineage import LEAST_DATES
from .draws import Draws
from .likelihood import log_node
from .solution import TOLERANCE, Solution, solve
from .summaries import at_mode, interval_widths

# A sign of a fault is one that chance gives less often than this.
RARE = 0.02
# Stray dates are at most so many, or this share of the dates if that is more.
FEW, FEW_SHARE = 3, 0.02


def with_robust_end(data: Data, solution: Solution) -> tuple[Solution, list[str]]:
    """Set stray late dates aside, if R depends on them. Say where R depends on the end."""
    setting, problems = solution.setting, []
    if len(strays := _late_strays(solution)):
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            robust = solve(data.without_dates(strays), solution.effort, setting.model, dating=False)
        with_them, without = at_mode(solution.mode)[0], at_mode(robust.mode)[0]
        if abs(with_them - without) > TOLERANCE * interval_widths(robust)[0]:
            names = name_some(map(data.label, strays), len(strays))
            problems.append(
                "R depends on the end of observation. The dates stop abruptly on "
                f"{_last(data, robust)}, but for {names}. With such late dates set aside, as they "
                f"are here, R is about {without:.3g}; if observation went on to "
                f"{_last(data, solution)}, it is about {with_them:.3g}. Check those dates, and "
                f"give the end with {option('until')}."
            )
            solution = robust
    if solution.ending_at_last_date:
        later, at_last = at_mode(solution.mode)[0], at_mode(solution.ending_at_last_date)[0]
        problems.append(
            f"R depends on the end of observation. The latest nodes have no dates, so it went on "
            f"after {_last(data, solution)}. With its end estimated, as it is here, R is about "
            f"{later:.3g}; if it ended on that date, R is about {at_last:.3g}. Give its end with "
            f"{option('until')}."
        )
    return solution, problems


def _last(data: Data, solution: Solution) -> str:
    tree = solution.setting.tree
    return data.show(tree.earliest[tree.dated].max())


def _late_strays(solution: Solution) -> Ints:
    """The last few dated nodes, if they follow a gap too long for the rate of dates before it."""
    clock, ends = solution.setting.clock, solution.setting.ends
    nodes = np.flatnonzero(clock.dated & (ends.fade > 0)[ends.group])
    nodes = nodes[np.argsort(clock.last[nodes], kind="stable")]
    first, last = clock.first[nodes], clock.last[nodes]
    window, n = np.ceil(solution.setting.bins.usual), len(nodes)
    most = min(max(FEW, int(FEW_SHARE * n)), n // 4)
    for late in range(most, 0, -1):
        cut, resumed = last[-late - 1], first[-late:].min()
        gap, in_gap = resumed - cut, np.sum(first[-late:] == resumed)
        recent = n - late - np.searchsorted(last, cut - window, "right")
        # At a steady rate, each date of the window and the gap falls in the gap by its length.
        chance = bdtr(in_gap, in_gap + recent, gap / (gap + window)) if gap > 0 else 1.0
        next_period = gap == 1 and not clock.pinned[nodes[-late:]].all()
        if chance < RARE / most and not next_period and len(np.unique(last[:-late])) >= LEAST_DATES:
            return nodes[-late:]
    return nodes[:0]


def unlinked_left_out(draws: Draws, rng: np.random.Generator) -> list[str]:
    """In a table of pairs every root has a child, since a case with no link has no row."""
    tree, r = draws.setting.tree, draws.summary.values[:, 0]
    if len(tree.roots) == 1 or draws.setting.model.reproduction:
        return []
    some = list(draws.completed(8, rng))
    expected = np.mean([draw.expected for draw in some], axis=0)
    k = np.median([draw.parameters[0].dispersion for draw in some])
    below, lone = tree.parent >= 0, int(np.sum(tree.children[tree.roots] == 0))
    childless = float(np.exp(log_node(0, expected[tree.roots], k)).mean())
    roots = len(tree.roots)
    if not below.any() or lone > childless * roots / 4 or bdtr(lone, roots, childless) >= RARE:
        return []
    of_others = r.mean() * tree.children[below].sum() / expected[below].sum()
    if r.mean() - of_others < TOLERANCE * np.ptp(np.quantile(r, [0.025, 0.975])):
        return []
    return [
        f"R and k are too high if cases with no link were left out, as a table of pairs leaves "
        f"them: {lone:,} of the {roots:,} roots have no child, where {childless * roots:,.0f} "
        f"would be expected. The nodes that have a parent give an R of about {of_others:.2g}. Add "
        "a row for each unlinked case."
    ]
