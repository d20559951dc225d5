"""Chains: their gain from a second thread, and their memory."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import treerings as tr

from ..measure import Bench, Side, in_new_process, peak_memory, run_for
from ..rows import Figure, Row, same
from ..trees import make_tree

AVERAGES: dict[str, tuple[Any, dict[str, Any]]] = {
    "fit": (tr.fit, {}),
    "arrival_times under Power(0.5)": (tr.arrival_times, {"model": tr.Power(0.5)}),
}


def threads(bench: Bench) -> Iterator[Row]:
    """Two threads against one, in sampling and in fitting."""
    large, small = make_tree(bench.size(10**5, 10**4)), make_tree(bench.size(10**4, 10**3))
    works: dict[str, tuple[tr.Tree, Any]] = {
        "2,000 uniform histories": (small, partial(tr.sample_histories, small, 2000, seed=1)),
        "200 uniform histories": (large, partial(tr.sample_histories, large, 200, seed=1)),
        "Converged fit": (small, lambda threads: tr.fit(small, seed=1, threads=threads).posterior),
    }
    for work, (tree, run) in works.items():
        if bench.threads < 2:
            yield Row(work, len(tree), faster=True, target=1.7, skipped="there is only one thread")
            continue
        two, one = (Side("treerings", partial(run, threads=count), count) for count in (2, 1))
        bench.time(two, one)
        check = same("results", two.result, one.result)
        yield Row(work, len(tree), "s", two.figure(), one.figure(), True, 1.7, check)


def memory(bench: Bench) -> Iterator[Row]:
    """Peak memory of a fit and of an average, with ten times the samples."""
    n, sweeps = bench.size(2 * 10**4, 2000), 64
    for name in AVERAGES:
        # Compiling takes memory too, so it is done here and not in the measured processes.
        _peak(name, 300, sweeps, bench.threads)
        many, few = (
            Figure(f"{count} sweeps a chain", peak / 1e6, bench.threads, 1)
            for count in (10 * sweeps, sweeps)
            for peak in [in_new_process(_peak, name, n, count, bench.threads)]
        )
        yield Row(
            f"Peak memory of the process: {name}, {many.name}", n, "MB", many, few, False, 1.1
        )


def _peak(name: str, n: int, sweeps: int, threads: int) -> int:
    analysis, options = AVERAGES[name]
    run_for(analysis, make_tree(n), sweeps=sweeps, threads=threads, **options)
    return peak_memory()
