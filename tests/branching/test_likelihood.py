"""The plain likelihood, against the density of the process as it is simulated."""

import numpy as np
import oracles
import pytest
from scipy import stats

from treerings.branching import likelihood
from treerings.branching.likelihood import Parameters, Steps

BINS, CELLS = np.array([-2.0, 0, 1, 3, 8]), np.array([0.0, 4, 5, 11, 14])
TICKS = np.arange(14)


def parameters(k):
    delay = Steps(BINS, np.array([0.05, 0.1, 0.2, 0.08]))
    reproduction, observed = np.array([[2.0, 0.7, 1.3, 1.0], [1, 1, 1, 0.4]])
    return Parameters(delay, Steps(CELLS, reproduction), Steps(CELLS, observed), k)


@pytest.mark.parametrize("k", [0.2, 3])
def test_it_is_negative_binomial_families_whose_dates_follow_the_rate(k):
    p, parent = parameters(k), np.array([-1, 0, 0, 1, 1, 1, -1, 6])

    def rate(s, t):
        by_tick = [np.repeat(f.values, np.diff(f.edges).astype(int)) for f in p[:3]]
        delay = by_tick[0][int(t - s) + 2] if -2 <= t - s < 8 else 0
        return delay * by_tick[1][int(t)] * by_tick[2][int(t)]

    for ticks in ([0, 3, 7, 2, 3, 10, 9, 13], [5, 5, 12, 11, 4, 6, 1, 2]):
        density = oracles.branching_density(
            parent, ticks, rate, lambda s: sum(rate(s, t) for t in TICKS), k
        )
        found = likelihood.log_likelihood(parent, np.array(ticks, float), p)
        assert found == pytest.approx(np.log(density))


def test_a_huge_k_is_poisson():
    found = likelihood.log_node(np.arange(5), 1.7, 1e12)
    assert found == pytest.approx(-1.7)


def test_children_and_fitness_are_drawn_from_the_joint_law():
    """Fitness drawn given the children has the prior again, and goes with them as it must."""
    rng, expected, k = np.random.default_rng(1), np.full(100_000, 1.5), 0.6
    children = likelihood.draw_children(expected, k, rng)
    fitness = likelihood.draw_fitness(children, expected, k, rng)
    shares = np.bincount(children)[:6] / len(children)
    assert shares == pytest.approx(stats.nbinom(k, k / (k + 1.5)).pmf(range(6)), abs=0.005)
    assert stats.kstest(fitness, stats.gamma(k, scale=1 / k).cdf).pvalue > 1e-3
    assert np.cov(children, fitness)[0, 1] == pytest.approx(1.5 / k, rel=0.05)
