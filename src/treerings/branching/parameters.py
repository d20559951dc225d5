"""The posterior of the parameters: its peak, its curvature there, and Hamiltonian steps.

The steps follow the normal approximation exactly and are kicked by what it leaves out (Shahbaba
and others 2014, split Hamiltonian Monte Carlo). A large tree then needs one or two gradients a
draw, and a small one, whose posterior is skewed, takes more.
"""

from typing import NamedTuple

import numpy as np

from .. import _progress
from .._resources import in_threads
from .._types import Floats
from ..core.effort import CHAINS, Effort, Stream
from .factors import Factors, Usage
from .messages import Messages

MOST_STEPS = 32
# At so many nodes the parameters hardly vary and each draw of them is dear, so fewer are made.
LARGE = 20_000
TASK = "Fitting the branching model"


class Point(NamedTuple):
    """With its log posterior, the gradient of that, and the expected nodes in each cell."""

    theta: Floats
    value: float
    gradient: Floats
    occupancy: Floats
    factors: Factors
    usage: Usage


def evaluate(messages: Messages, theta: Floats) -> Point:
    with np.errstate(all="ignore"):  # a wild step is turned down by its value
        factors = Factors(messages.setting, theta)
        value, usage = messages.use(factors)
        gradient, occupancy = factors.gradient(usage)
    value -= float(theta @ theta) / 2
    if not np.isfinite(value + gradient.sum()):
        value, gradient = -np.inf, np.zeros(len(theta))
    return Point(theta, value, gradient - theta, occupancy, factors, usage)


def find_peak(messages: Messages) -> Point:
    """L-BFGS, in coordinates that the curvature with all dates filled in makes round."""
    from scipy.optimize import minimize

    point = evaluate(messages, np.zeros(messages.setting.prior[1].shape[1]))
    for steps in (5, 25, 100, 100) if len(point.theta) else ():
        _progress.report(TASK)
        start, scale = point.theta, spread(messages, point, filled_in=True)

        def downhill(
            x: Floats, start: Floats = start, scale: Floats = scale
        ) -> tuple[float, Floats]:
            at = evaluate(messages, start + scale @ x)
            return min(-at.value, 1e100), -at.gradient @ scale

        limits = {"maxiter": steps, "gtol": 0.01, "ftol": 0, "maxcor": 30}
        found = minimize(downhill, 0 * start, jac=True, method="L-BFGS-B", options=limits)
        point = evaluate(messages, start + scale @ found.x)
        if found.success:
            break
    return point


def spread(messages: Messages, at: Point, filled_in: bool = False, threads: int = 1) -> Floats:
    """A square root of the inverse curvature. `filled_in` costs nothing for each node."""
    if filled_in:

        def gradient(theta: Floats) -> Floats:
            return Factors(messages.setting, theta).gradient(at.usage)[0] - theta
    else:

        def gradient(theta: Floats) -> Floats:
            return evaluate(messages, theta).gradient

    size = len(at.theta)
    change = at.gradient - [*in_threads(gradient, at.theta + 1e-5 * np.eye(size), threads)]
    values, vectors = np.linalg.eigh((change + change.T).reshape(size, size) / 2e-5)
    # Where the likelihood curves the wrong way, the prior is the better guide.
    return vectors / np.sqrt(np.maximum(np.abs(values), 0.7)) @ vectors.T


class Chains:
    """Chains about the `peak`, warmed up. `accepted` holds each step's chance of acceptance."""

    def __init__(self, messages: Messages, peak: Point, effort: Effort) -> None:
        self.messages, self.peak = messages, peak
        # Each thread holds messages of its own, so no more run than there are chains.
        threads = min(effort.threads, CHAINS) if effort.n > LARGE else 1
        self.scale = spread(messages, peak, threads=threads)
        self.rngs = [effort.rng(Stream.CHAINS, chain) for chain in range(CHAINS)]
        self.states = [(np.zeros(len(peak.theta)), peak)] * CHAINS
        self.steps, self.accepted = 1, [1.0]
        rounds = 1 if effort.n > LARGE else 3
        while len(peak.theta):
            self.accepted = []
            for chain in [*range(CHAINS)] * rounds:
                self.step(chain)
            if np.mean(self.accepted) > 0.7 or self.steps >= MOST_STEPS:
                break
            self.steps += 1 + self.steps // 2
        self._warm = self.states.copy()

    def restart(self, effort: Effort, stream: Stream) -> None:
        """Go back to the end of the warm-up, with other random numbers."""
        self.rngs = [effort.rng(stream, chain) for chain in range(CHAINS)]
        self.states = self._warm.copy()

    def step(self, chain: int) -> Point:
        """A quarter turn, which for a normal posterior is an independent draw."""
        rng, (x, point) = self.rngs[chain], self.states[chain]
        if not len(x):
            return point
        # Now and then a finer step frees a chain from a steep place.
        steps = self.steps * (3 if rng.random() < 0.1 else 1)
        speed, angle = rng.standard_normal(len(x)), np.pi / 2 * rng.uniform(0.85, 1.25) / steps
        before = point.value - speed @ speed / 2
        for _ in range(steps):
            speed = speed + angle / 2 * (point.gradient @ self.scale + x)
            x, speed = _turn(angle) @ [x, speed]
            point = evaluate(self.messages, self.peak.theta + self.scale @ x)
            speed = speed + angle / 2 * (point.gradient @ self.scale + x)
            if not point.value - before > -1e3:
                break
        with np.errstate(over="ignore"):
            chance = float(np.exp(np.minimum(point.value - speed @ speed / 2 - before, 0)))
        self.accepted.append(chance)
        if rng.random() < chance:
            self.states[chain] = x, point
        return self.states[chain][1]

    def mirror(self, chain: int) -> Point:
        """Try the opposite side of the peak. Such pairs cancel much of a mean's noise."""
        x, point = self.states[chain]
        opposite = evaluate(self.messages, self.peak.theta - self.scale @ x)
        if -self.rngs[chain].standard_exponential() < opposite.value - point.value:
            self.states[chain] = -x, opposite
        return self.states[chain][1]

    def shift(self, other: Messages) -> Floats:
        """How far the peak moves on another grid, by one Newton step."""
        change = evaluate(other, self.peak.theta).gradient - self.peak.gradient
        return self.scale @ (change @ self.scale)


def _turn(angle: float) -> Floats:
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
