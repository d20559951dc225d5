"""The branching model, beside version 0.2.0. Each side runs in a new process."""

import json
import os
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any

import numpy as np
from scipy import stats

import treerings as tr

from ..measure import Bench, Side, python
from ..rows import Check, Figure, Row
from ..trees import SHAPES, shuffle

PEER, OUTBREAK = "version 0.2.0", "outbreak"
MISSING = f"no folder with {PEER} was named (--last-release)"
MODEL = tr.Branching(reproduction=1.5, dispersion=0.5, delay=stats.gamma(4, scale=1.25))
REPOSITORY = Path(__file__).parents[2]
EXAMPLE = REPOSITORY / "src/treerings/cli/outbreak.csv"
FIFTEEN = REPOSITORY / "tests/samples/outbreaks/fifteen_cases.csv"


def _sides(bench: Bench) -> dict[str, dict[str, str]]:
    """By name, the environment that imports it."""
    paths = {"treerings": [REPOSITORY]}
    if bench.last_release:
        paths[PEER] = [Path(bench.last_release).resolve(), REPOSITORY]
    return {name: {"PYTHONPATH": os.pathsep.join(map(str, path))} for name, path in paths.items()}


def _run(bench: Bench, work: str, path: Path) -> dict[str, dict[str, Any]]:
    arguments = ["-m", f"{__package__}.run_branching", work, str(path), str(bench.threads)]
    return {name: json.loads(python(arguments, **own)) for name, own in _sides(bench).items()}


def _row(
    work: str, n: int, unit: str, figures: list[Figure], target: float, check: Check | None = None
) -> Row:
    ours, *other = figures
    if not other:
        return Row(work, n, unit, ours, target=target, check=check, skipped=MISSING)
    return Row(work, n, unit, ours, other[0], False, target, check)


def _command(bench: Bench, name: str, folder: str, cold: bool) -> list[Figure]:
    def run(variables: dict[str, str]) -> None:
        cache = {"NUMBA_CACHE_DIR": mkdtemp(dir=folder)} if cold else {}
        options = ["--seed=1", f"--threads={bench.threads}"]
        options.append(f"--output={folder}/out.{'html' if name == 'report' else 'csv'}")
        python(["-m", "treerings", name, str(EXAMPLE), *options], **variables, **cache)

    warm_up = (lambda: None) if cold else None
    sides = [
        Side(side, partial(run, own), bench.threads, warm_up) for side, own in _sides(bench).items()
    ]
    # Whole processes vary by a third with the load on the machine.
    (bench if bench.quick else replace(bench, patience=75)).time(*sides)
    return [side.figure() for side in sides]


def outbreak(bench: Bench) -> Iterator[Row]:
    """A fit of two small outbreaks, and `treerings check` and `treerings report` of the example."""
    for what, path, n in (("the example", EXAMPLE, 200), ("a small outbreak", FIFTEEN, 15)):
        runs = _run(bench, "fit", path)
        figures = [Figure(name, run["seconds"], bench.threads, 3) for name, run in runs.items()]
        values = [run["r"] for run in runs.values()]
        text = "R is " + " and ".join(f"{value:.2f}" for value in values)
        yield _row(
            f"Branching fit: {what}", n, "s", figures, 0.2, Check(np.ptp(values) < 0.2, text)
        )
    with TemporaryDirectory() as folder:
        for name in ("check", "report"):
            figures = _command(bench, name, folder, cold=False)
            yield _row(f"`treerings {name}` of the example", 200, "s", figures, 0.33)
        figures = _command(bench, "report", folder, cold=True)
        yield _row("The first `treerings report` of the example", 200, "s", figures, 1)


def half_dated(n: int, shape: str, path: Path) -> None:
    """Save a tree, its root, its dates by label, and which are hidden."""
    rng = np.random.default_rng(1)
    if shape == OUTBREAK:
        grown = tr.grow(MODEL, n, seed=1)
        parent, times = np.append(-1, grown.edges[:, 0]), np.asarray(grown.dates)
    else:
        parent, times = SHAPES[shape](n), rng.gamma(4, 1.25, n).cumsum()
    edges, labels = shuffle(parent)
    by_label, hidden = np.argsort(labels), rng.random(n) < 0.5
    np.savez(path, edges=edges, root=labels[0], dates=times[by_label], hidden=hidden[by_label])


def branching(bench: Bench) -> Iterator[Row]:
    """Dates under the branching model, with half of them hidden, for an outbreak and for a path."""
    small, large, largest = bench.size((10**3, 10**5, 10**6), (500, 300, 3000))
    for n, shape in ((small, OUTBREAK), (large, "path"), (large, OUTBREAK), (largest, OUTBREAK)):
        with TemporaryDirectory() as folder:
            half_dated(n, shape, path := Path(folder, "tree.npz"))
            runs = _run(bench, "dates", path)
        held, reliable = runs["treerings"]["held"], runs["treerings"]["reliable"]
        text = f"{held:.1%} of hidden dates held, {'reliable' if reliable else 'not reliable'}"
        work, check = f"Branching dates: {shape}", Check(reliable and abs(held - 0.95) < 0.03, text)
        seconds, memory = (
            [Figure(name, run[key], bench.threads, 1) for name, run in runs.items()]
            for key in ("seconds", "MB")
        )
        yield _row(work, n, "s", seconds, 1, check)
        if n != small:
            yield _row(f"Peak memory of the process: {work}", n, "MB", memory, 1)
