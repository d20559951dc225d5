"""Uniform histories and their likelihoods, against the authors' C++ sampler, fasttr."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import treerings as tr

from ..measure import Bench, Side, find_peer
from ..rows import Check, Figure, Row, close, within_error
from ..trees import make_tree

PEER = "fasttr"


def histories(bench: Bench) -> Iterator[Row]:
    """Uniform histories against fasttr and numpy's permutation."""
    for n in bench.size((10**4, 10**5), (10**3,)):
        yield from _histories(bench, n)


def _histories(bench: Bench, n: int) -> Iterator[Row]:
    tree, rng = make_tree(n), np.random.default_rng(1)
    count, their_count = bench.size(2 * 10**7, 2 * 10**6) // n, max(2, 10**5 // n)
    ours = _ours(bench, partial(tr.sample_histories, tree, count, seed=1))
    shuffles = Side("numpy permutation", lambda: [rng.permutation(n)[0] for _ in range(count)])
    fasttr, missing = find_peer(PEER)
    peers = []
    if fasttr:
        sampler = fasttr.HistorySampler(tree.to_networkx(), seed=1)
        name = f"fasttr, {their_count} histories (it also scores each)"
        peers = [Side(name, partial(sampler.sample, their_count))]
    bench.time(*ours, shuffles, *peers)

    degrees = np.bincount(tree.edges.ravel())
    drawn = _degree_by_time(ours[0].result, degrees)
    exact = tr.arrival_times(tree)["mean"].to_numpy() @ degrees
    check = within_error(
        "Σ degree × time against its exact mean", drawn.mean() - exact, drawn.std() / count**0.5
    )
    work, unit, scale = f"{count:,} uniform histories", "ns a node", 1e9 / (count * n)
    yield from _rows(work, n, unit, ours, scale, shuffles.figure(scale), False, 1, check)
    if not fasttr:
        yield Row(f"{work}, against {PEER}", n, faster=True, target=250, skipped=missing)
        return
    theirs = _degree_by_time(sampler.get_histories(), degrees)
    error = drawn.std() * (1 / count + 1 / their_count) ** 0.5
    roots = sampler.get_probability()
    check = within_error("Σ degree × time", drawn.mean() - theirs.mean(), error) & close(
        "root probabilities", tr.root_probabilities(tree), [roots[v] for v in range(n)], 1e-10
    )
    other = peers[0].figure(1e9 / (their_count * n))
    yield from _rows(work, n, unit, ours, scale, other, True, 250, check)


def likelihood(bench: Bench) -> Iterator[Row]:
    """The likelihood of each history at 64 values of γ, against fasttr."""
    n, count, their_count = bench.size(10**4, 10**3), 200, 2
    work, gammas = f"Likelihood of {count} histories at 64 values of γ", np.linspace(-1, 2, 64)
    tree, models = make_tree(n), [tr.Power(gamma) for gamma in gammas]
    drawn = tr.sample_histories(tree, count, seed=1)
    ours = _ours(bench, partial(tr.log_likelihood, tree, drawn, models))
    unit, scale = "ns a node and value", 1e9 / (count * n * len(gammas))
    fasttr, missing = find_peer(PEER)
    if not fasttr:
        bench.time(ours[0])
        yield Row(work, n, unit, ours[0].figure(scale), faster=True, target=500, skipped=missing)
        return
    sampler = fasttr.HistorySampler(tree.to_networkx(), seed=1)
    sampler.sample(their_count)

    def score(gamma: float) -> list[float]:
        sampler.set_kernel(lambda degree: np.maximum(degree, 1.0) ** gamma)
        return sampler.get_log_posterior()

    peer = Side(f"fasttr, {their_count} histories", lambda: [score(gamma) for gamma in gammas])
    bench.time(*ours, peer)
    scores = tr.log_likelihood(tree, sampler.get_histories(), models)
    check = close("log likelihoods of its histories", scores.T, peer.result, 1e-10, relative=True)
    other = peer.figure(scale * count / their_count)
    yield from _rows(work, n, unit, ours, scale, other, True, 500, check)


def _ours(bench: Bench, work: Any) -> list[Side]:
    counts = sorted({bench.threads, 1}, reverse=True)
    return [Side("treerings", partial(work, threads=count), count) for count in counts]


def _rows(
    work: str,
    n: int,
    unit: str,
    ours: list[Side],
    scale: float,
    other: Figure,
    faster: bool,
    target: float,
    check: Check,
) -> Iterator[Row]:
    """The target is for all cores. The other side has one thread, so that is shown as well."""
    for side, aim in zip(ours, (target, None), strict=False):
        yield Row(work, n, unit, side.figure(scale), other, faster, aim, check)


def _degree_by_time(orders: Any, degrees: np.ndarray) -> np.ndarray:
    times = np.arange(float(len(degrees)))
    return np.array([degrees[order] @ times for order in orders])
