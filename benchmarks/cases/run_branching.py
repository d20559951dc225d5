"""Time the branching model in a process of its own, under whichever treerings that imports.

Arguments: `fit` and a line list, or `dates` and a .npz file of `half_dated`; then the threads.
"""

import json
import sys
import time
import warnings
from typing import Any

import numpy as np
import pandas as pd

import treerings as tr

from ..measure import peak_memory


def fit(path: str, threads: int) -> dict[str, Any]:
    """Each seed once, since the time to converge is random. The first warms up."""
    cases, seconds = tr.read(path), []
    for seed in range(4):
        start = time.perf_counter()
        found = tr.fit(
            cases, tr.Branching, root=cases.roots, dates=cases.dates, seed=seed, threads=threads
        )
        seconds.append(time.perf_counter() - start)
    return {"seconds": np.median(seconds[1:]), "r": found.median, "error": found.standard_error}


def dates(path: str, threads: int) -> dict[str, Any]:
    small = tr.grow(tr.Power(0), 200, seed=1)
    tr.arrival_times(
        small, model=tr.Branching, root=0, dates={v: v for v in range(0, 200, 2)}, seed=1
    )
    given = np.load(path)
    tree, truth, hidden = tr.Tree.from_edges(given["edges"]), given["dates"], given["hidden"]
    known: dict[str, Any] = {"root": int(given["root"]), "dates": pd.Series(truth)[~hidden]}
    start = time.perf_counter()
    table = tr.arrival_times(tree, model=tr.Branching, **known, seed=1, threads=threads)
    found = {"seconds": time.perf_counter() - start, "MB": peak_memory() / 1e6}
    held = pd.Series(truth).between(
        *(table[f"date_{end}"].sort_index() for end in ("lower", "upper"))
    )
    return found | {"held": held[hidden].mean(), "reliable": table.attrs["reliable"]}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    work, path, threads = sys.argv[1:]
    print(json.dumps({"fit": fit, "dates": dates}[work](path, int(threads))))
