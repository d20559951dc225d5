"""Extreme shapes against an ordinary tree, over a range of sizes."""

from collections.abc import Iterator
from functools import partial

import treerings as tr

from ..measure import Bench, Side
from ..rows import Figure, Point, Row
from ..trees import ORDINARY, SHAPES, edge_array, make_tree
from .exact import edges_to_moments

# At the largest size, no shape may cost more than this many times an ordinary tree.
MOST = 5
MODEL = tr.Power(1.3)


def shapes(bench: Bench) -> Iterator[Row | Point]:
    """Paths, stars, ladders and a tree with one hub, against an ordinary tree."""
    sizes = bench.size((10**3, 10**4, 10**5, 10**6), (10**3, 10**4))
    for work, measure, its_sizes in (
        ("Exact means and deviations", _moments, sizes),
        ("A uniform history", _histories, sizes),
        (f"A sweep under {MODEL}", _sweeps, sizes[:3]),
    ):
        for n in its_sizes:
            figures = measure(bench, n)
            for shape, figure in figures.items():
                yield Point(work, shape, n, 1, figure.value)
        ordinary = figures.pop(ORDINARY)
        for shape, figure in figures.items():
            yield Row(f"{work}: {shape}", n, "ns a node", figure, ordinary, target=MOST)


def _moments(bench: Bench, n: int) -> dict[str, Figure]:
    sides = [Side(shape, partial(edges_to_moments, edge_array(n, shape))) for shape in SHAPES]
    bench.time(*sides)
    return {side.name: side.figure(1e9 / n) for side in sides}


def _histories(bench: Bench, n: int) -> dict[str, Figure]:
    count = bench.size(4 * 10**6, 4 * 10**5) // n
    draw = partial(tr.sample_histories, count=count, seed=1, threads=1)
    sides = [Side(shape, partial(draw, make_tree(n, shape))) for shape in SHAPES]
    bench.time(*sides)
    return {side.name: side.figure(1e9 / (count * n)) for side in sides}


def _sweeps(bench: Bench, n: int) -> dict[str, Figure]:
    trees = {shape: make_tree(n, shape) for shape in SHAPES}
    return bench.sweeps(trees, MODEL, max(12, bench.size(3 * 10**5, 10**5) // n), 1, 1e9 / n)
