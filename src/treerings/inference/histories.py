"""Count, draw and score whole histories."""

from collections.abc import Hashable, Sequence
from typing import Any, Unpack

import numpy as np

from .. import _progress
from .._errors import InputError, whole_number
from .._resources import in_threads, pieces, require_memory
from .._types import Floats, Ints
from ..exact.roots import log_count
from ..models.rules import Model, Redirection, as_model
from ..models.scores import parents_in, score_histories
from ..sampling.convergence import CHAINS, Run, advance
from ..sampling.samplers import Independent
from .analysis import Analysis, ChainOptions, begin, documented
from .estimates import chain_diagnostics, make_chains, run_chains
from .results import Diagnostics
from .snapshots import with_snapshots

MODELS_AT_ONCE = 64


def log_history_count(tree: Any, *, root: Hashable | None = None) -> float:
    """The natural logarithm of the number of orders in which the tree can have grown."""
    problem = begin("log_history_count", tree, {"root": root}, one_tree=True).problem
    ((_, up, size, fixed),) = problem.trees()
    return log_count(up, size, fixed)


@documented
def sample_histories(
    tree: Any,
    count: int,
    snapshots: Any = None,
    *,
    model: Model | None = None,
    **options: Unpack[ChainOptions],
) -> Ints:
    """Draw histories: an int32 (count, n) array of positions in `tree.labels`, first arrival first.

    They pass through `snapshots`, if given. Components follow one another in each row. Uniform
    histories are independent; a chain's are spaced widely enough to be nearly so.
    """
    return histories_with_diagnostics(tree, count, snapshots, model=model, **options)[0]


def histories_with_diagnostics(
    tree: Any,
    count: int,
    snapshots: Any = None,
    *,
    model: Model | None = None,
    **options: Unpack[ChainOptions],
) -> tuple[Ints, Diagnostics]:
    analysis = begin("sample_histories", tree, options, allowed=ChainOptions.__optional_keys__)
    analysis, _ = with_snapshots(analysis, snapshots)
    problem, model, count = analysis.problem, analysis.model(model), whole_number("count", count, 0)
    what = f"{count:,} histories of {problem.n:,} nodes"
    require_memory(4 * count * problem.n, what, "draw fewer at a time, each lot with its own seed")
    out = np.empty((count, problem.n), np.int32)
    name = None if model is None else str(model)
    diagnostics = Diagnostics("independent", name, count, seed=analysis.seed)
    if problem.has_one_history or (analysis.is_uniform(model) and problem.stages is not None):

        def fill(rows: slice) -> int:
            Independent(problem, analysis.rng(1, rows.start)).draw(len(out[rows]), out[rows])
            return rows.stop

        for done in in_threads(fill, pieces(count, problem.n), analysis.effort.threads):
            _progress.report("Sampling histories", done / count)
    elif count:
        diagnostics = chain_diagnostics(analysis, name, _fill_from_chains(analysis, model, out))
    diagnostics._warn()
    return out, diagnostics


def _fill_from_chains(analysis: Analysis, model: Model | None, out: Ints) -> Run:
    chains = make_chains(analysis, model)
    run = run_chains(analysis, chains)
    rounds = -(-len(out) // CHAINS)
    spacing = int(np.ceil(2 * CHAINS * run.sweeps / max(run.ess, 1)))
    if not run.settled:
        spacing = min(spacing, max(1, analysis.effort.max_sweeps // rounds))
    done = [0] * CHAINS

    def step(number: int, sweeps: int) -> Floats:
        orders = chains[number].draw(sweeps).orders[-(done[number] + 1) % spacing :: spacing]
        rows = out[number::CHAINS][done[number] // spacing :][: len(orders)]
        rows[:] = orders[: len(rows)]
        done[number] += sweeps
        return np.empty((1, 0))

    advance(step, rounds * spacing, analysis.effort, "Spacing the draws")
    return run


def log_likelihood(
    tree: Any, histories: Any, model: Model | Sequence[Model], *, threads: int | None = None
) -> Any:
    """log P(G, H) of each history under a model, or under each of a list of models.

    Histories are as `sample_histories` gives them. The result has an axis for the histories,
    unless a single one is given, and then one for the models, unless a single one is given.
    """
    analysis = begin("log_likelihood", tree, {"threads": threads}, one_tree=True)
    problem, given = analysis.problem, np.asarray(histories)
    if given.dtype.kind not in "iu" or given.ndim not in (1, 2) or given.shape[-1] != problem.n:
        raise InputError(
            f"histories must be rows of {problem.n:,} positions in tree.labels, "
            f"not {given.dtype} of shape {given.shape}"
        )
    several = isinstance(model, list | tuple)
    models = [as_model(one) for one in (model if isinstance(model, list | tuple) else [model])]
    groups = []
    for redirects in (False, True):
        alike = [i for i, one in enumerate(models) if isinstance(one, Redirection) == redirects]
        for first in range(0, len(alike), MODELS_AT_ONCE):
            columns = alike[first : first + MODELS_AT_ONCE]
            groups.append((columns, problem.rules([models[i] for i in columns])))
    rows = np.atleast_2d(given)
    scores = np.empty((len(rows), len(models)))

    def fill(piece: slice) -> None:
        orders, parents = _checked(rows[piece], piece.start, problem.edges)
        for columns, rules in groups:
            scores[piece, columns] = score_histories(orders, parents, problem.starts, rules)

    list(in_threads(fill, pieces(len(rows), 4 * problem.n), analysis.effort.threads))
    return scores[slice(None) if given.ndim == 2 else 0, slice(None) if several else 0]


def _checked(rows: Ints, first_row: int, edges: Ints) -> tuple[Ints, Ints]:
    n = rows.shape[1]
    bad = (rows.min(axis=1) < 0) | (rows.max(axis=1) >= n)
    seen = np.zeros(n, bool)
    for i in np.flatnonzero(~bad):
        seen[:] = False
        seen[rows[i]] = True
        bad[i] = not seen.all()
    if bad.any():
        row = first_row + bad.argmax()
        raise InputError(f"histories: row {row} does not hold each of 0 to {n - 1:,} once")
    orders = np.array(rows, np.int32, order="C")
    parents = parents_in(orders, edges)
    bad = (parents < 0).sum(axis=1) > 1
    if bad.any():
        row = int(bad.argmax())
        time = np.flatnonzero(parents[row, orders[row]] < 0)[1]
        raise InputError(
            f"histories: in row {first_row + row}, the node at time {time} has no earlier neighbour"
        )
    return orders, parents
