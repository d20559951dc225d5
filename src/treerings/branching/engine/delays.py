"""The delay from parent to child: its bins, the centre of its prior, and its masses (equation 7).

The prior is on the log hazard, so that a tail of which the data say nothing still decays.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._types import Floats, Ints
from ...core.lineage import Lineage
from ..observation.ticks import Clock
from ..priors import PRIORS

BINS, NEGATIVE_BINS = 96, 16
# No bin has less mass, so that no logarithm is infinite.
LEAST_MASS = 1e-250


class Gaps(NamedTuple):
    """What the `count` gaps between dated relatives say of the delay, in ticks.

    `spread` is a robust deviation of its logarithm, and `upper_spread` that above the median.
    """

    count: int  # type: ignore[assignment]
    tied_share: float
    median: float
    spread: float
    upper_spread: float
    shortest: float
    longest: float

    def axis(self, ticks: Any) -> Floats:
        """Even in log time near the median, and ever coarser away from it."""
        return 2 * np.arcsinh(np.log(ticks / self.median) / self.spread / 2)

    def ticks(self, axis: Floats) -> Floats:
        return self.median * np.exp(2 * self.spread * np.sinh(axis / 2))


@dataclass(frozen=True)
class Bins:
    """Bin b holds the delays from `edges[b]` up to `edges[b + 1]` ticks, all equally likely.

    Their masses are `given`, or else learned about a centre that the `gaps` set.
    """

    edges: Floats
    usual: float
    longest: float
    gaps: Gaps | None = None
    given: Floats | None = None

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @cached_property
    def zero(self) -> int:
        """The bin of ties. Those before it hold negative delays."""
        return int(np.searchsorted(self.edges, 0))

    def of(self, delays: Floats) -> Ints:
        return np.searchsorted(self.edges[1:-1], delays, "right")


class Masses:
    """Equation 7: `mass`, by class of edge and bin, is a mixture of delays from 0 on and below."""

    def __init__(self, bins: Bins, log_hazard: Floats, negative: Floats) -> None:
        self.bins, self.ahead = bins, np.zeros((len(log_hazard), len(bins.widths)))
        if bins.given is None:
            self.hazard = np.exp(np.minimum(log_hazard, 300))
            self.survival = np.exp(-self.hazard.cumsum(axis=1))
            # The last bin takes all that is left.
            self.ahead[:, bins.zero : -1] = -np.expm1(-self.hazard)
            self.ahead[:, -1] = 1
            self.ahead[:, bins.zero + 1 :] *= self.survival
        else:
            self.ahead += bins.given
        self.share, self.mass = 0.0, self.ahead + LEAST_MASS
        if len(negative):
            log_odds, log_scale = negative
            index = PRIORS.negative_tail_index
            scaled = np.maximum(-bins.edges, 0) / np.exp(log_scale)
            self.share, self.behind = 1 / (1 + np.exp(-log_odds)), np.diff((1 + scaled) ** -index)
            self.behind_by_scale = np.diff(index * scaled * (1 + scaled) ** -(index + 1))
            self.mass = (1 - self.share) * self.ahead + self.share * self.behind + LEAST_MASS

    def gradient(self, by_mass: Floats) -> tuple[Floats, Floats]:
        """From derivatives by the masses, to those by `log_hazard` and by `negative`."""
        by_hazard, by_negative, zero = np.zeros(0), np.zeros(0), self.bins.zero
        if self.bins.given is None:
            # A bin's hazard adds to its own mass, and scales down that of every later bin.
            later = (by_mass * self.ahead)[:, :zero:-1].cumsum(axis=1)[:, ::-1]
            own = by_mass[:, zero:-1] * self.survival
            by_hazard = (1 - self.share) * self.hazard * (own - later)
        if self.share:
            by_odds = (1 - self.share) * (by_mass * (self.behind - self.ahead)).sum()
            by_negative = self.share * np.array([by_odds, (by_mass @ self.behind_by_scale).sum()])
        return by_hazard.ravel(), by_negative


def learned_bins(tree: Lineage, clock: Clock) -> Bins:
    gaps = _measure_gaps(tree, clock)
    far = max(gaps.longest * (2 + 30 * gaps.spread), 2 * clock.span)
    ahead = gaps.ticks(np.linspace(gaps.axis(gaps.shortest), gaps.axis(far), BINS))
    edges = np.unique([*_negative_edges(tree, gaps.median, clock.span), 0, 1, *np.round(ahead)])
    return Bins(edges, gaps.median, gaps.longest, gaps=gaps)


def given_bins(tree: Lineage, clock: Clock, delay: Any) -> Bins:
    """`delay` is a frozen scipy distribution, in days or the dates' unit."""
    per_tick, tails = clock.tick / clock.unit, np.geomspace(1e-12, 0.01, 24)
    ticks = delay.ppf(np.concatenate([tails, np.linspace(0.01, 0.99, BINS), 1 - tails])) / per_tick
    ticks = np.round(np.clip(ticks, -1e15, 1e15))
    usual, far = max(float(delay.ppf(0.5)) / per_tick, 1.0), max(ticks[-1] + 1, 2 * clock.span)
    tail = np.round(np.geomspace(max(ticks[-1], 1), far, 8))
    negative = _negative_edges(tree, usual, clock.span)
    edges = np.unique([*negative, 0, 1, *ticks, ticks[-1] + 1, *tail])
    cuts = (edges - 0.5) * per_tick
    mass = np.where(edges[1:] < usual, np.diff(delay.cdf(cuts)), -np.diff(delay.sf(cuts)))
    return Bins(edges, usual, float(delay.ppf(0.999)) / per_tick, given=mass / mass.sum())


def _negative_edges(tree: Lineage, usual: float, span: float) -> Floats:
    """Negative delays have bins only if the dates hold one."""
    if not tree.early.any():
        return np.array([-1.0])
    return -np.ceil(np.geomspace(usual / 8, 2 * max(span, usual), NEGATIVE_BINS))


def _measure_gaps(tree: Lineage, clock: Clock) -> Gaps:
    """From each dated node to its nearest dated ancestor, which may be several steps up."""
    above = tree.nearest_above(clock.dated)
    nodes = np.flatnonzero(clock.dated & (above >= 0))
    steps = tree.depth[nodes] - tree.depth[above[nodes]]
    gaps = clock.middle[nodes] - clock.middle[above[nodes]]
    # Two ranges are about a third of their width apart, even if they are the same range.
    blur = (clock.last - clock.first)[nodes] / 3
    within_a_range = (blur > 0) & (gaps < blur)
    gaps = np.where(within_a_range, blur, gaps)
    delays = gaps[gaps > 0] / steps[gaps > 0]
    guess = clock.span / (1 + 2 * tree.depth.mean()) + 0.5
    median = float(np.exp(np.median(np.log(delays if len(delays) else guess))))
    # A mean over several steps varies less than one step does.
    away = np.log(delays / median) * np.sqrt(steps[gaps > 0])
    spread, upper_spread = _spread(np.abs(away), 0.8), _spread(away, 0.9)
    # Gaps within one range are all alike, which is no sign of a sharp delay.
    spread = max(spread, within_a_range.sum() / (len(gaps) + 1))
    shortest = max(delays.min(initial=median * np.exp(-3 * spread)) / 4, 1)
    plausible = max(min(median * np.exp(2 * spread), clock.span), 2)
    longest = float(np.max(gaps / np.sqrt(steps), initial=plausible))
    tied_share = (gaps == 0).sum() / (len(gaps) + 1)
    return Gaps(len(gaps), tied_share, median, spread, upper_spread, shortest, longest)


def _spread(away: Floats, level: float) -> float:
    """A normal deviation, from a quantile that is 1.28 of them, and drawn towards 1 if few."""
    spread = float(np.quantile(away, level)) / 1.28 if len(away) else 1.0
    return float(np.clip(np.sqrt((len(away) * spread**2 + 2) / (len(away) + 2)), 0.1, 3))
