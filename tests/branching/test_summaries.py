import numpy as np
import pytest

from treerings.branching.summaries import BATCHES, Kept

LEVELS = np.array([0.025, 0.5, 0.975])


@pytest.mark.parametrize("rough", [False, True])
def test_kept_draws_give_what_all_draws_give(rough):
    """Columns lie far apart, their spreads differ greatly, and the first draw is far out."""
    rng, spreads = np.random.default_rng(1), np.geomspace(3, 3e4, 50)
    rows = (rng.uniform(0, 1e8, 50) + spreads * rng.standard_gamma(2, (480, 50))).astype(np.int64)
    rows[0] += (1000 * spreads).astype(np.int64)
    kept = Kept(len(rows), LEVELS, rough)
    for part in np.array_split(rows, 367):
        kept.add(part)
    found, means = kept.estimate(), rows.reshape(BATCHES, -1, 50).mean(axis=1)
    exact = np.quantile(rows, LEVELS, axis=0, method="inverted_cdf")
    assert np.all(np.abs(found.quantiles - exact) <= 0.01 * spreads * rough)
    assert np.all(np.abs(found.mean - rows.mean(axis=0)) < 1e-5 * spreads)
    assert found.sd == pytest.approx(rows.std(axis=0), rel=1e-5)
    assert found.standard_error == pytest.approx(means.std(axis=0, ddof=1) / 4, rel=1e-4)
