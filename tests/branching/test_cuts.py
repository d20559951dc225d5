import numpy as np
import pytest
from treerings.branching.cuts import MANY, Cuts


@pytest.mark.parametrize("scale", [1e-3, 1, 1e3, 1e12])
@pytest.mark.parametrize("count", [0, 1, 300])
def test_the_table_agrees_with_a_search(scale, count):
    rng = np.random.default_rng(1)
    cuts = np.unique(np.round(scale * rng.standard_cauchy(count), 4))
    edges = [*cuts, *np.nextafter(cuts, np.inf), *np.nextafter(cuts, -np.inf)]
    values = np.append(
        scale * rng.standard_cauchy(MANY), [*edges, 0, -0.0, np.inf, -np.inf, np.nan]
    )
    for given in (values, np.array([values, -values]).T, rng.integers(-9, 9, MANY)):
        assert np.array_equal(Cuts(cuts).reached(given), np.searchsorted(cuts, given, "right"))
