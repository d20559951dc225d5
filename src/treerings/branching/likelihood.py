"""The branching model, given every node's date. Equation numbers are those of docs/branching.md.

Time runs in whole ticks, such as days. A root's parent is −1.
"""

from typing import Any, NamedTuple

import numpy as np

from .._types import Floats, Ints


class Steps(NamedTuple):
    """A function of the tick that is `values[i]` from `edges[i]` up to `edges[i + 1]`, or 0."""

    edges: Floats
    values: Floats

    def __call__(self, ticks: Any) -> Floats:
        return np.pad(self.values, 1)[np.searchsorted(self.edges, ticks, "right")]

    def sum_below(self, ticks: Any) -> Floats:
        sums = np.append(0, np.cumsum(self.values * np.diff(self.edges)))
        return np.interp(ticks, self.edges, sums)


class Parameters(NamedTuple):
    """`reproduction` and `observed` step at the same ticks."""

    delay: Steps  # f(τ): the serial interval distribution
    reproduction: Steps  # R(t): the instantaneous reproduction number
    observed: Steps  # S(t): the chance that observation lasts to tick t
    dispersion: float  # k: the shape of the gamma distribution of fitness


def rate(born: Any, tick: Any, p: Parameters) -> Floats:
    """Equation 1: λ(s, t) = f(t − s) R(t) S(t), the children seen at t of a node born at s."""
    return p.delay(tick - born) * p.reproduction(tick) * p.observed(tick)


def expected_children(born: Floats, p: Parameters) -> Floats:
    """Equation 2: Λ(s) = Σ_t λ(s, t), the cumulative intensity. The sum goes step by step."""
    delay_ends_in_step = np.diff(p.delay.sum_below(p.reproduction.edges - born[..., None]))
    return delay_ends_in_step @ (p.reproduction.values * p.observed.values)


def log_node(children: Any, expected: Floats, k: Any) -> Floats:
    """Equation 3: Γ(k + d) / (Γ(k) k^d) · q^(k + d), for d children where Λ were expected."""
    return log_gamma_ratio(children, k) + (k + children) * log_q(expected, k)


def log_q(expected: Floats, k: Any) -> Floats:
    """In equation 3: q = k / (k + Λ). A node has no children with the chance q^k."""
    return -np.log1p(expected / k)


def log_gamma_ratio(children: Any, k: float) -> Floats:
    """In equation 3: Γ(k + d) / (Γ(k) k^d), as Π_{i < d} (1 + i / k), which holds for a huge k."""
    factors = np.log1p(np.arange(np.max(children, initial=0)) / k)
    return np.append(0, np.cumsum(factors))[children]


def log_likelihood(
    parent: Ints, ticks: Floats, p: Parameters, root_delay: Steps | None = None
) -> Floats:
    """Equation 4: a factor for each node and for each edge, given the roots' dates.

    `ticks` has the node last. The edges from a root may be a class with a delay of its own.
    """
    children = np.bincount(parent[parent >= 0], minlength=len(parent))
    of_root = p._replace(delay=root_delay or p.delay)
    total = np.zeros(ticks.shape[:-1])
    for own, nodes in ((of_root, parent < 0), (p, parent >= 0)):
        expected = expected_children(ticks[..., nodes], own)
        total += log_node(children[nodes], expected, p.dispersion).sum(axis=-1)
        below = (parent >= 0) & nodes[parent]
        with np.errstate(divide="ignore"):
            total += np.log(rate(ticks[..., parent[below]], ticks[..., below], own)).sum(axis=-1)
    return total


def draw_children(expected: Floats, k: float, rng: np.random.Generator) -> Ints:
    """The offspring distribution behind equation 3: Poisson, at Λ times a gamma fitness."""
    return rng.poisson(expected * rng.gamma(k, 1 / k, len(expected)))


def draw_fitness(children: Any, expected: Floats, k: Any, rng: np.random.Generator) -> Floats:
    """Equation 5: a node's fitness has the posterior Gamma(shape k + d, rate k + Λ)."""
    return rng.gamma(k + children, 1 / (k + expected))
