import numpy as np
import pytest

from treerings.core.effort import CHAINS
from treerings.core.tally import Tally

LEVELS = np.array([0.025, 0.5, 0.975])


@pytest.mark.parametrize("lean", [False, True])
def test_a_tally_gives_what_all_draws_give(lean):
    """Columns lie far apart, and their spreads differ greatly."""
    rng, spreads = np.random.default_rng(1), np.geomspace(3, 3e4, 50)
    rows = np.round(rng.uniform(0, 1e6, 50) + spreads * rng.standard_gamma(2, (4000, 50)))
    tally = Tally(LEVELS, len(rows), np.median(rows[:5], axis=0) if lean else None)
    for number, part in enumerate(np.array_split(rows, 200)):
        tally.add(number % CHAINS, part)
    found, exact = tally.estimate(), np.quantile(rows, LEVELS, axis=0, method="inverted_cdf")
    assert np.all(np.abs(found.quantiles - exact) <= (0.01 * spreads if lean else 0))
    assert np.all(np.abs(found.mean - rows.mean(axis=0)) < 1e-5 * spreads)
    assert found.sd == pytest.approx(rows.std(axis=0), rel=1e-3)
    assert np.mean(found.standard_error / found.sd) == pytest.approx(len(rows) ** -0.5, rel=0.2)
