"""Write example.csv and outbreak.csv into the current folder. Both are simulated.

The second comes with the package, as src/treerings/cli/outbreak.csv.
"""

import numpy as np
import pandas as pd
from scipy import stats

import treerings as tr

START = pd.Timestamp("2024-03-01")


def line_list(
    tree: tr.Tree, days: np.ndarray, dated: int, rng: np.random.Generator
) -> pd.DataFrame:
    """By order of arrival, with shuffled ids and an onset for only so many cases."""
    ids = pd.Series([f"C{number:03}" for number in rng.permutation(len(tree)) + 1])
    infector = pd.Series(ids[tree.edges[:, 0]].to_numpy(), index=tree.edges[:, 1])
    onset = pd.Series(START + pd.to_timedelta(days, unit="D")).sample(dated, random_state=rng)
    return pd.DataFrame({"id": ids, "infector": infector, "onset": onset})


def example() -> pd.DataFrame:
    """Grown by a power kernel, with cases that rise exponentially."""
    days = np.round(15 * np.log1p(np.arange(120)))
    return line_list(tr.grow(tr.Power(0.5), 120, seed=1), days, 60, np.random.default_rng(1))


def outbreak() -> pd.DataFrame:
    """Grown by the branching model. The twentieth dated case gets a wrong month."""
    model = tr.Branching(reproduction=1.5, dispersion=0.5, delay=stats.gamma(6))
    tree = tr.grow(model, 200, seed=1)
    cases = line_list(tree, np.floor(np.asarray(tree.dates)), 140, np.random.default_rng(1))
    cases.loc[cases["onset"].dropna().index[19], "onset"] += pd.DateOffset(months=1)
    return cases


if __name__ == "__main__":
    for make in (example, outbreak):
        make().sort_values("id").to_csv(f"{make.__name__}.csv", index=False)
