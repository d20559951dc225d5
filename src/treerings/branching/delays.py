"""The delay from parent to child: its bins, its prior, and its masses with their derivatives.

The prior is on the logarithm of the hazard, so that a tail of which the data say nothing still
decays. It is centred on a log-logistic curve through the gaps between dated relatives, whose
hazard stays constant past the longest gap, or for a sharp delay past its peak.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._types import Floats, Ints
from ..core.lineage import Lineage
from .clock import Clock
from .cuts import Cuts

BINS, BACKWARD_BINS = 96, 16
# Standard deviations of the log hazard about its centre: its level, its tilt, and its wiggles.
# Then the wiggles' length, in spreads of the log delay, and the number of terms that are kept.
SHARED = (0.7, 0.4, 0.7, 1.2, 11)
BY_CLASS = (0.5, 0.25, 0.4, 2.0, 5)
TIES = 1.0
# By the spread of the log delay above its median, a tail is expected to be light or heavy.
SHARP = (1.0, 1.4)


@dataclass(frozen=True)
class Delays:
    """Bin b holds the delays from `edges[b]` up to `edges[b + 1]` ticks, all equally likely.

    `centre` is the prior's log hazard for each bin from 0 on. `shared` and `by_class` have a
    column for each way in which it may differ. With `given` masses there are none.
    """

    edges: Floats
    usual: float
    longest: float
    gaps: int
    centre: Floats
    shared: Floats
    by_class: Floats
    given: Floats | None = None

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @cached_property
    def zero(self) -> int:
        return int(np.searchsorted(self.edges, 0))

    @cached_property
    def bin(self) -> Callable[[Floats], Ints]:
        """From delays to their bins. One that is too long for all gets the next number."""
        return Cuts(self.edges[1:]).reached

    def masses(
        self, log_hazard: Floats, backward: Floats
    ) -> tuple[Floats, Callable[[Floats], tuple[Floats, Floats]]]:
        """By class and bin, and a function that takes a gradient back to the two arguments.

        `backward` is empty, or holds the log odds of a negative delay and the log of its scale.
        """
        forward = np.zeros((len(log_hazard), len(self.widths)))
        hazard = np.exp(np.minimum(log_hazard, 5))
        left = np.exp(-np.cumsum(hazard, axis=1))
        if self.given is None:
            forward[:, self.zero : -1] = -np.expm1(-hazard)
            forward[:, -1] = 1
            forward[:, self.zero + 1 :] *= left
        else:
            forward += self.given
        chance, back, slope = 0.0, np.zeros(len(self.widths)), np.zeros(len(self.widths))
        if len(backward):
            chance = 1 / (1 + np.exp(-backward[0]))
            far = np.maximum(-self.edges, 0) / np.exp(backward[1])
            back, slope = np.diff((1 + far) ** -4), np.diff(4 * far * (1 + far) ** -5)

        def pull(by_mass: Floats) -> tuple[Floats, Floats]:
            by_hazard = np.zeros_like(hazard)
            if self.given is None:
                own = by_mass[:, self.zero :]
                later = np.cumsum((own * forward[:, self.zero :])[:, :0:-1], axis=1)[:, ::-1]
                by_hazard = (1 - chance) * hazard * (own[:, :-1] * left - later) * (log_hazard < 5)
            by_odds = (1 - chance) * (by_mass * (back - forward)).sum()
            return by_hazard, chance * np.array([by_odds, (by_mass @ slope).sum()])[: len(backward)]

        return (1 - chance) * forward + chance * back + 1e-250, pull


def learned(tree: Lineage, clock: Clock) -> Delays:
    gaps, steps = _gaps(tree, clock)
    span, ahead = clock.marks[-1] + 1, gaps > 0
    logs, count = np.log(gaps[ahead] / steps[ahead]), int(ahead.sum())
    guess = np.log(span / (1 + 2 * tree.depth.mean()) + 0.5)
    middle = float(np.median(logs if count >= 3 else np.append(logs, guess)))
    # A mean over several steps varies less than one step does.
    away = (logs - middle) * np.sqrt(steps[ahead])
    spread, upper = _spread(np.abs(away), 0.8), _spread(away, 0.9)
    longest = float(np.max(gaps / np.sqrt(steps), initial=min(np.exp(middle + 2 * spread), span)))
    longest = max(longest, 2.0)

    def axis(ticks: Any) -> Floats:
        """Even in log time near the usual delay, and ever coarser away from it."""
        return 2 * np.arcsinh((np.log(ticks) - middle) / spread / 2)

    shortest = max(np.exp(logs.min(initial=middle - 3 * spread)) / 4, 1)
    far = max(longest * (2 + 30 * spread), 2 * span)
    along = np.linspace(axis(shortest), axis(far), BINS)
    edges = np.unique([0, 1, *np.round(np.exp(middle + 2 * spread * np.sinh(along / 2)))])
    hazard = _centre(np.maximum(edges[:-1] - 0.5, 1e-300), middle, spread, upper, longest)
    hazard[0] = max(hazard[0], (gaps == 0).sum() / (len(gaps) + 1))
    at = axis(np.clip((edges[1:-1] + edges[:-2] - 1) / 2, max(shortest, 0.5), 1.5 * longest))
    # With few gaps, the centre is itself a guess.
    shared = _terms(at, np.sqrt(SHARED[0] ** 2 + 6 / (1 + count)), *SHARED[1:])
    shared = np.column_stack([shared, TIES * (edges[:-2] == 0)])
    edges = np.concatenate([_backward(tree, np.exp(middle), span), edges])
    usual = float(np.exp(middle))
    return Delays(edges, usual, longest, len(gaps), np.log(hazard), shared, _terms(at, *BY_CLASS))


def _spread(away: Floats, level: float) -> float:
    """A normal deviation, from a quantile that is 1.28 of them, and drawn towards 1 if few."""
    spread = float(np.quantile(away, level)) / 1.28 if len(away) else 1.0
    return float(np.clip(np.sqrt((len(away) * spread**2 + 2) / (len(away) + 2)), 0.1, 3))


def _centre(cuts: Floats, middle: float, spread: float, upper: float, longest: float) -> Floats:
    """The hazard between the cuts. Past its peak it stays level if the delay is a sharp one."""
    scale, seen = 0.6 * spread, np.minimum(cuts, longest)
    odds = (np.log(seen) - middle) / scale
    beyond = (cuts - seen) / longest / scale / (1 + np.exp(-odds[-1]))
    hazard = np.maximum(np.diff(np.logaddexp(0, odds) + beyond), 1e-12)
    rate, sharp = hazard / np.diff(cuts), np.interp(upper, SHARP, (1, 0))
    return hazard * (np.maximum.accumulate(rate) / rate) ** sharp


def given(tree: Lineage, clock: Clock, delay: Any) -> Delays:
    """`delay` is a frozen scipy distribution, in days or the dates' unit."""
    per_tick, span = clock.tick / clock.unit, clock.marks[-1] + 1
    tails = np.geomspace(1e-12, 0.01, 24)
    ticks = delay.ppf(np.concatenate([tails, np.linspace(0.01, 0.99, BINS), 1 - tails])) / per_tick
    ticks = np.round(np.clip(ticks, -1e15, 1e15))
    usual, far = max(float(delay.ppf(0.5)) / per_tick, 1.0), max(ticks[-1] + 1, 2 * span)
    tail = np.round(np.geomspace(max(ticks[-1], 1), far, 8))
    edges = np.unique([*_backward(tree, usual, span), 0, 1, *ticks, *(ticks + 1)[-1:], *tail])
    cuts = (edges - 0.5) * per_tick
    mass = np.where(edges[1:] < usual, np.diff(delay.cdf(cuts)), -np.diff(delay.sf(cuts)))
    none, longest = np.zeros((0, 0)), float(delay.ppf(0.999)) / per_tick
    return Delays(edges, usual, longest, len(tree), np.zeros(0), none, none, mass / mass.sum())


def _gaps(tree: Lineage, clock: Clock) -> tuple[Floats, Ints]:
    """The ticks and the steps from each dated node's nearest dated ancestor."""
    known = np.isfinite(clock.middle)
    above = tree.nearest_above(known)
    nodes = np.flatnonzero(known & (above >= 0))
    above = above[nodes]
    # Two ranges are about a third of their width apart, even if they are the same range.
    blur = (clock.last - clock.first)[nodes] / 3
    gaps = clock.middle[nodes] - clock.middle[above]
    return np.where(blur > 0, np.maximum(gaps, blur), gaps), tree.depth[nodes] - tree.depth[above]


def _backward(tree: Lineage, usual: float, span: float) -> Floats:
    """Negative delays have bins only if the dates hold one."""
    if not tree.early.any():
        return np.array([-1.0])
    return -np.unique(np.ceil(np.geomspace(usual / 8, 2 * max(span, usual), BACKWARD_BINS)))[::-1]


def _terms(at: Floats, level: float, tilt: float, size: float, length: float, count: int) -> Floats:
    """A level, a tilt, and the leading terms of a Matérn process, as columns."""
    points = np.linspace(at.min(), at.max() + 1e-6, 64)
    apart = np.abs(points[:, None] - points) * 3**0.5 / length
    values, vectors = np.linalg.eigh((1 + apart) * np.exp(-apart))
    waves = (vectors * np.sqrt(np.abs(values)) * np.sign(vectors[0]))[:, 2 - count :]
    columns = [size * np.interp(at, points, wave) for wave in waves.T]
    return np.column_stack([np.full(len(at), level), tilt * at, *columns])
