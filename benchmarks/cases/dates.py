"""The branching model's dates: their time and memory, with half of the nodes dated."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import treerings as tr

from ..measure import Bench, Side, in_new_process, peak_memory
from ..rows import Check, Figure, Row
from ..trees import SHAPES, shuffle
from .release import FIT_SIZES, timed

OUTBREAK = "outbreak"
MODEL = tr.Branching(reproduction=1.5, dispersion=0.5, delay=stats.gamma(4, scale=1.25))


def half_dated(n: int, shape: str) -> tuple[tr.Tree, dict[str, Any], pd.Series]:
    """A tree, what is known of it, and the hidden dates."""
    rng = np.random.default_rng(1)
    if shape == OUTBREAK:
        grown = tr.grow(MODEL, n, seed=1)
        parent, times = np.append(-1, grown.edges[:, 0]), np.asarray(grown.dates)
    else:
        parent, times = SHAPES[shape](n), rng.gamma(4, 1.25, n).cumsum()
    edges, labels = shuffle(parent)
    dates, hidden = pd.Series(times, labels), rng.random(n) < 0.5
    return tr.Tree.from_edges(edges), {"root": labels[0], "dates": dates[~hidden]}, dates[hidden]


def estimate(tree: tr.Tree, known: dict[str, Any]) -> pd.DataFrame:
    return tr.arrival_times(tree, model=tr.Branching, **known, seed=1)


def check(table: pd.DataFrame, truth: pd.Series) -> Check:
    rows, reliable = table.loc[truth.index], table.attrs["reliable"]
    held = truth.between(rows["date_lower"], rows["date_upper"]).mean()
    text = f"{held:.1%} of hidden dates held, {'reliable' if reliable else 'not reliable'}"
    return Check(reliable and abs(held - 0.95) < 0.03, text)


def branching(bench: Bench) -> Iterator[Row]:
    """Dates under the branching model, for an outbreak and for a path."""
    small, large, largest = bench.size((10**3, 10**5, 10**6), (500, 300, 3000))
    tree, known, truth = half_dated(small, OUTBREAK)
    bench.time(side := Side("treerings", partial(estimate, tree, known), bench.threads))
    work, held = f"Branching dates: {OUTBREAK}", check(side.result, truth)
    yield Row(work, small, "s", side.figure(), Figure("limit", 2), False, 1, held)
    for n, shape in ((large, "path"), (large, OUTBREAK), (largest, OUTBREAK)):
        seconds, peak, held = in_new_process(_once, n, shape)
        work, ours = f"Branching dates: {shape}", Figure("treerings", seconds, bench.threads, 1)
        if n == large:
            yield Row(work, n, "s", ours, Figure("limit", 60), False, 1, held)
            smaller = replace(ours, name="a tenth of the nodes")
        else:
            fit = replace(timed(bench, "fit", bench.size(*FIT_SIZES)[-1])[0], name="a fit of γ")
            yield Row(work, n, "s", ours, smaller, False, 12, held)
            yield Row(work, n, "s", ours, fit, False, 1.5)
        memory = replace(ours, value=peak / 1e6)
        yield Row(
            f"Peak memory of the process: {work}", n, "MB", memory, Figure("limit", 1000), False, 1
        )


def _once(n: int, shape: str) -> tuple[float, int, Check]:
    estimate(*half_dated(200, shape)[:2])
    tree, known, truth = half_dated(n, shape)
    start = time.perf_counter()
    table = estimate(tree, known)
    return time.perf_counter() - start, peak_memory(), check(table, truth)
