"""Average any quantity over histories, by whichever method the analysis calls for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import _progress
from .._resources import in_threads, pieces, require_memory
from .._types import Floats, Ints
from ..models.rules import Model, Power
from ..sampling.averages import Batches, Thinned, moments, quantiles
from ..sampling.convergence import CHAINS, Run, converge
from ..sampling.samplers import Chain, Draws, Independent
from . import importance
from .analysis import Analysis
from .results import Diagnostics

WATCHED_HUBS, WATCHED_OTHERS, WATCHED_COMPONENTS = 4, 12, 4


@dataclass(frozen=True)
class Quantity:
    """`of` gives a row of `width` values for each history. Quantiles are kept at `levels`."""

    of: Callable[[Draws, np.random.Generator], np.ndarray]
    width: int
    levels: Floats | None = None

    @property
    def capacity(self) -> int:
        """How many draws each chain keeps for the quantiles."""
        return int(np.clip(2**25 // self.width, 128, 2048))


@dataclass(frozen=True)
class Summary:
    mean: Floats
    sd: Floats
    standard_error: Floats
    quantiles: np.ndarray | None
    each_chain: Floats | None = None


def interval_levels(level: float) -> Floats:
    return np.array([(1 - level) / 2, 0.5, (1 + level) / 2])


def estimate(
    analysis: Analysis,
    model: Model | None,
    quantities: Sequence[Quantity],
    *,
    watch: Ints | None = None,
    costly: bool = False,
) -> tuple[list[Summary], Diagnostics]:
    """Summarise each quantity. The stated error is that of the first.

    A chain runs until the root and the `watch` columns of the first quantity have converged, or by
    default the root and the times of a spread of nodes. `costly` draws no more than it must.
    """
    for quantity in quantities:
        if quantity.levels is not None:
            size = 8 * CHAINS * quantity.capacity * quantity.width
            require_memory(size, "the draws for these intervals", "leave out level=")
    name = None if model is None else str(model)
    if analysis.samples:
        summaries, ess = _reweight(analysis, model or Power(0), quantities)
        return summaries, importance.diagnose(analysis, name, ess, _worst_error(summaries))
    problem, effort = analysis.problem, analysis.effort
    gathered = _Gathered(analysis, quantities)
    sweeps = -(-max(effort.ess, 50) // CHAINS) if costly else effort.first_sweeps
    if problem.has_one_history:
        gathered.draw_independent(1)
        diagnostics = analysis.exact(model)
    elif analysis.is_uniform(model) and problem.stages is not None:
        count = sweeps if costly else max(sweeps, 500)
        gathered.draw_independent(count)
        diagnostics = Diagnostics("independent", name, CHAINS * count, seed=analysis.seed)
    else:
        run = run_chains(analysis, make_chains(analysis, model), gathered, watch, sweeps)
        diagnostics = chain_diagnostics(analysis, name, run)
    summaries = gathered.summaries()
    return summaries, replace(diagnostics, standard_error=_worst_error(summaries))


def make_chains(analysis: Analysis, model: Model | None, purpose: int = 0) -> list[Chain]:
    _ = analysis.problem.known  # worked out once, not by each thread

    def make(number: int) -> Chain:
        chain = Chain(analysis.problem, analysis.rng(2, purpose, number), number)
        chain.aim_at(model or Power(0))
        return chain

    return list(in_threads(make, range(CHAINS), analysis.effort.threads))


def chain_diagnostics(analysis: Analysis, model: str | None, run: Run) -> Diagnostics:
    problems = tuple(run.problems(analysis.effort))
    return Diagnostics("chain", model, run.ess, run.r_hat, 0.0, problems, analysis.seed)


class _Gathered:
    """Each chain's running summaries of each quantity."""

    def __init__(self, analysis: Analysis, quantities: Sequence[Quantity]) -> None:
        self.analysis, self.quantities = analysis, quantities
        self.rngs = [analysis.rng(3, chain) for chain in range(CHAINS)]
        self.restart()

    def restart(self) -> None:
        self.batches = [[Batches() for _ in range(CHAINS)] for _ in self.quantities]
        self.kept = [[Thinned(q.capacity) for _ in range(CHAINS)] for q in self.quantities]

    def add(self, chain: int, draws: Draws) -> list[np.ndarray]:
        values = [quantity.of(draws, self.rngs[chain]) for quantity in self.quantities]
        for i, quantity in enumerate(self.quantities):
            self.batches[i][chain].add(values[i])
            if quantity.levels is not None:
                self.kept[i][chain].add(values[i])
        return values

    def draw_independent(self, count: int) -> None:
        problem = self.analysis.problem
        samplers = [Independent(problem, self.analysis.rng(4, chain)) for chain in range(CHAINS)]
        for piece in pieces(count, problem.n):

            def run(chain: int, size: int = piece.stop - piece.start) -> None:
                self.add(chain, samplers[chain].draw(size))

            list(in_threads(run, range(CHAINS), self.analysis.effort.threads))
            _progress.report("Sampling histories", piece.stop / count)

    def summaries(self) -> list[Summary]:
        return [
            Summary(
                *moments(batches),
                None if q.levels is None else quantiles([chain.rows() for chain in kept], q.levels),
                np.array([chain.totals()[0].sum(axis=0) / chain.count for chain in batches]),
            )
            for q, batches, kept in zip(self.quantities, self.batches, self.kept, strict=True)
        ]


def run_chains(
    analysis: Analysis,
    chains: list[Chain],
    gathered: _Gathered | None = None,
    watch: Ints | None = None,
    first_sweeps: int | None = None,
) -> Run:
    problem, gathering = analysis.problem, gathered or _Gathered(analysis, [])
    sizes = np.diff(problem.starts)
    largest = np.argsort(-sizes, kind="stable")[:WATCHED_COMPONENTS]
    openings = problem.starts[largest[sizes[largest] > 1]]
    hubs = np.argsort(-problem.degrees, kind="stable")[:WATCHED_HUBS]
    nodes = np.union1d(hubs, analysis.rng(5).integers(problem.n, size=WATCHED_OTHERS))
    rivals = hubs if problem.cyclic else hubs[:0]

    def step(number: int, sweeps: int) -> Floats:
        draws = chains[number].draw(sweeps)
        values = gathering.add(number, draws)
        # The first two nodes swap freely, which would flatter the root's own trace.
        first_edges = draws.orders[:, openings] + draws.orders[:, openings + 1].astype(float)
        chosen = [] if watch is None else [values[0][:, watch]]
        # With cycles, times can mix well while one hub keeps all the contacts that it shares.
        won = [(draws.parents == hub).sum(axis=1, keepdims=True) for hub in rivals]
        return np.hstack([first_edges, *chosen, draws.times[:, nodes], *won, draws.scores])

    return converge(
        step,
        gathering.restart,
        analysis.effort,
        "Sampling histories",
        main_traces=len(openings) + (len(nodes) + len(rivals) if watch is None else len(watch)),
        first_sweeps=first_sweeps,
    )


def _reweight(
    analysis: Analysis, model: Model, quantities: Sequence[Quantity]
) -> tuple[list[Summary], float]:
    log_weights = np.concatenate(list(importance.scores(analysis, [model])))[:, 0]
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    ess = float(1 / (weights**2).sum())
    # Quantiles come from rows repeated in proportion to their weights.
    count = CHAINS * min(quantity.capacity for quantity in quantities)
    repeats = np.diff(np.floor(np.cumsum(weights) * count + 0.5).astype(int), prepend=0)

    def work(rows: slice, draws: Draws) -> list[tuple[Floats, np.ndarray]]:
        parts, share = [], weights[rows, None]
        for quantity in quantities:
            values = quantity.of(draws, analysis.rng(3, rows.start))
            sums = [(share**w * values.astype(float) ** v).sum(0) for w in (1, 2) for v in (1, 2)]
            kept = np.repeat(values, repeats[rows] * (quantity.levels is not None), axis=0)
            parts.append((np.array(sums), kept))
        return parts

    totals = [np.zeros((4, quantity.width)) for quantity in quantities]
    rows: list[list[np.ndarray]] = [[] for _ in quantities]
    for parts in importance.over_histories(analysis, work):
        for i, (sums, kept) in enumerate(parts):
            totals[i] += sums
            rows[i].append(kept)
    summaries = []
    for quantity, (mean, square, first, second), draws in zip(
        quantities, totals, rows, strict=True
    ):
        sd = np.sqrt(np.maximum(square - mean**2, 0))
        error = np.sqrt(np.maximum(second - 2 * mean * first + mean**2 / ess, 0))
        levels = None if quantity.levels is None else quantiles(draws, quantity.levels)
        summaries.append(Summary(mean, sd, error, levels))
    return summaries, ess


def _worst_error(summaries: Sequence[Summary]) -> float:
    return float(np.nan_to_num(summaries[0].standard_error).max(initial=0))
