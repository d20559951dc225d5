"""The analyses that take longest, beside version 0.1.0. Each side runs in a new process."""

import json
import os
import shutil
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any

import numpy as np

from ..measure import Bench, Side, python
from ..rows import Check, Figure, Point, Row, within_error
from ..trees import ORDINARY, edge_array, write_edges

SCRIPT, PEER, ESS = Path(__file__).with_name("run_analysis.py"), "version 0.1.0", 400
MISSING = f"no folder with {PEER} was named (--release)"
HAGELLOCH = Path(__file__).parents[3] / "shared/samples/public/hagelloch_1861.csv"
FIT_SIZES = (10**4, 10**5, 10**6), (10**3, 10**4)


@cache
def timed(bench: Bench, name: str, n: int, release: bool = False) -> tuple[Figure, list[Any]]:
    """Each repeat has its own seed, since the time to converge is random."""
    runs: list[Any] = []
    with TemporaryDirectory() as folder:
        np.save(path := Path(folder, "edges.npy"), edge_array(n))
        while len(runs) < bench.repeats and sum(run["seconds"] for run in runs) <= bench.patience:
            keywords = json.dumps({"seed": len(runs), "threads": bench.threads})
            more = _of_release(bench) if release else {}
            runs.append(json.loads(python([str(SCRIPT), str(path), name, keywords], **more)))
    seconds = float(np.median([run["seconds"] for run in runs]))
    return Figure(PEER if release else "treerings", seconds, bench.threads, len(runs)), runs


def _of_release(bench: Bench) -> dict[str, str]:
    return {"PYTHONPATH": os.path.abspath(str(bench.release))}


def _converged(runs: list[Any], least: float = 0) -> Check:
    ess, reliable = min(run["ess"] for run in runs), all(run["reliable"] for run in runs)
    text = f"least ESS {ess:.0f}, {'reliable' if reliable else 'not reliable'}"
    return Check(reliable and ess >= least, text)


def _rows(
    bench: Bench, work: str, name: str, sizes: tuple[int, ...], least: float, faster: float
) -> Iterator[Row | Point]:
    smaller = None
    for n in sizes:
        ours, runs = timed(bench, name, n)
        if smaller:
            yield Row(work, n, "s", ours, smaller, False, 12, _converged(runs, least))
        smaller = replace(ours, name="a tenth of the nodes")
        yield Point(work, ORDINARY, n, bench.threads, 1e9 * ours.value / n)
    if not bench.release:
        yield Row(work, n, "s", ours, faster=True, target=faster, skipped=MISSING)
        return
    other, theirs = timed(bench, name, n, release=True)
    keys = list(runs[0]["values"])
    (now, error), (then, their_error) = (
        np.array([side[0]["values"][key] for key in keys]).T for side in (runs, theirs)
    )
    what = f"estimates (largest errors {error.max():.2g} and {their_error.max():.2g})"
    check = within_error(what, now - then, np.hypot(error, their_error) + 1e-3 * (name != "fit"))
    yield Row(work, n, "s", ours, other, True, faster, check & _converged(theirs, least))


def fit(bench: Bench) -> Iterator[Row | Point]:
    """A converged fit of γ at 10^4 to 10^6 nodes."""
    return _rows(bench, f"Converged fit (ESS {ESS})", "fit", bench.size(*FIT_SIZES), ESS, 3)


def compare(bench: Bench) -> Iterator[Row | Point]:
    """The five order models at 10^4 and 10^5 nodes."""
    sizes = bench.size((10**4, 10**5), (300, 3000))
    return _rows(bench, "Comparing five models", "compare", sizes, 0, 10)


def _report(bench: Bench, file: Path, cold: bool, variables: dict[str, str]) -> int:
    """The size of the page."""
    page = file.with_name("page.html")
    if cold:
        variables = variables | {"NUMBA_CACHE_DIR": mkdtemp(dir=file.parent)}
    options = ["--seed=1", f"--threads={bench.threads}", f"--output={page}"]
    python(["-m", "treerings", "report", str(file), *options], **variables)
    return page.stat().st_size


def _reports(bench: Bench, file: Path, small: Path | None) -> list[Side]:
    """With no `small` file to warm up on, each run has an empty cache."""
    sides = []
    for name, more in (("treerings", {}), (PEER, _of_release(bench)))[: 1 + bool(bench.release)]:
        run: Any = partial(_report, bench, cold=small is None, variables=more)
        warm_up = partial(run, small) if small else lambda: None
        sides.append(Side(name, partial(run, file), bench.threads, warm_up))
    bench.time(*sides)
    return sides


def _against(work: str, n: int, sides: list[Side], target: float | None) -> Row:
    ours, other = sides[0].figure(), sides[1].figure() if sides[1:] else None
    return Row(work, n, "s", ours, other, False, target, skipped="" if other else MISSING)


def report(bench: Bench) -> Iterator[Row]:
    """`treerings report` at 10^5 nodes, and on a small outbreak with nothing compiled."""
    n = bench.size(10**5, 2000)
    with TemporaryDirectory() as folder:
        small, large = (write_edges(edge_array(size), mkdtemp(dir=folder)) for size in (300, n))
        sides = _reports(bench, large, small)
        yield _against("`treerings report`", n, sides, 1)
        page = Figure("treerings", sides[0].result / 1e6, bench.threads, 1)
        yield Row("The size of its page", n, "MB", page, Figure("limit", 3), False, 1)
        work = "The first `treerings report`, on "
        if not HAGELLOCH.exists():
            yield Row(f"{work}Hagelloch", 188, target=0.4, skipped=f"{HAGELLOCH.name} is absent")
            return
        measles = Path(shutil.copy(HAGELLOCH, folder))
        # This side runs two processes, and varies by a third with the load on the machine.
        patient = replace(bench, repeats=min(bench.repeats, 3), patience=np.inf)
        yield _against(f"{work}Hagelloch", 188, _reports(patient, measles, None), 0.4)
