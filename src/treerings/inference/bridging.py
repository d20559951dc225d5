"""The evidence of a model, by walking to it from one whose evidence is exact.

The path is cut into cells. A chain at the middle of a cell estimates the ratio of the evidence at
its two ends, as a ratio of two mean importance weights. Cells are narrow enough that those weights
vary little, and unlike a quadrature rule they leave no error but the Monte Carlo one.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._types import Floats
from ..models.rules import Kernel, Model, Power, Redirection
from ..sampling.convergence import LEAST_ESS, Run, advance, converge, effective_size
from ..sampling.problem import Problem
from .analysis import Analysis
from .estimates import make_chains
from .results import Diagnostics

# Across a cell, log P(G, H) should change with about this standard deviation.
SPREAD = 1.4
WIDEST_CELL, PILOT_SWEEPS, LEAST_BUDGET = 0.25, 10, 400


@dataclass(frozen=True)
class _Path:
    at: Callable[[float], Model]
    start: float
    end: float


def _path_to(model: Model, problem: Problem) -> _Path:
    if isinstance(model, Power):
        return _Path(Power, float(model.gamma > 0.5), model.gamma)
    if isinstance(model, Redirection):
        return _Path(Redirection, 0.0, model.probability)
    table = model._table(max(2, int(problem.degrees.max())))
    # A zero, possible only at the largest degree, would make the path jump. This is as good.
    table[table == 0] = 1e-12
    return _Path(lambda power: Kernel(lambda k: table[k.astype(int)] ** power), 0.0, 1.0)


def log_mean_likelihood(
    analysis: Analysis, model: Model, precision: float, purpose: int
) -> tuple[float, Diagnostics]:
    """The log of the mean of P(G, H) over the possible histories."""
    path = _path_to(model, analysis.problem)
    walk = _Walk(analysis, path, purpose, f"Evidence for {model}")
    cells = walk.lay_cells()
    spreads = np.array([spread for *_, spread in cells])
    # Draws in proportion to each cell's spread give the least error for the work.
    sizes = np.maximum(1.2 * spreads * spreads.sum() / precision**2, 2 * LEAST_ESS)
    budget = max(analysis.effort.max_sweeps * 2 // len(cells), LEAST_BUDGET)
    value = float(analysis.problem.score_one_history([path.at(path.start)])[0])
    variance, runs = 0.0, []
    for i in reversed(range(len(cells))):
        walk.task = f"Evidence for {model}, step {len(cells) - i} of {len(cells)}"
        ratio, error, run = walk.cross(*cells[i][:2], int(sizes[i]), budget)
        value, variance = value + ratio, variance + error**2
        runs.append(run)
    ess, r_hat = min(run.ess for run in runs), max(run.drift for run in runs)
    problems = []
    if not all(run.settled for run in runs):
        problems.append(
            f"The chains behind the evidence for {model} did not converge (effective sample size "
            f"{ess:.0f}, R-hat {r_hat:.2f}), so it can be off by more than its error. "
            f"Run them longer, with max_sweeps={10 * analysis.effort.max_sweeps}."
        )
    error = variance**0.5
    return value, Diagnostics(
        "chain", str(model), ess, r_hat, error, tuple(problems), analysis.seed
    )


class _Walk:
    def __init__(self, analysis: Analysis, path: _Path, purpose: int, task: str) -> None:
        self.analysis, self.path, self.task = analysis, path, task
        self.chains = make_chains(analysis, None, purpose)

    def lay_cells(self) -> list[tuple[float, float, float]]:
        """Walk out quickly, and return each cell's ends and spread."""
        cells, near, end = [], self.path.start, self.path.end
        width = min(WIDEST_CELL, 4 / self.analysis.problem.n**0.5)
        while near != end:
            far = end if abs(end - near) < 1.2 * width else near + np.copysign(width, end - near)
            self._aim(near, far)
            traces = np.array(advance(self._step, PILOT_SWEEPS, self.analysis.effort, self.task))
            spread = float(traces[:, 2:, 0].std())
            width = min(WIDEST_CELL, abs(far - near) * min(2, SPREAD / max(spread, 1e-9)))
            if spread < 1.5 * SPREAD:
                cells.append((near, far, spread))
                near = far
        return cells

    def cross(self, near: float, far: float, ess: int, budget: int) -> tuple[float, float, Run]:
        """The log of the evidence at `far` over that at `near`, and its error."""
        self._aim(near, far)
        effort = self.analysis.effort
        effort = replace(effort, ess=ess, max_sweeps=min(budget, effort.max_sweeps))
        first = max(ess // 2, min(effort.first_sweeps, 500) if effort.n < 1000 else 0)
        run = converge(
            self._step, lambda: None, effort, self.task, main_traces=1, first_sweeps=first
        )
        logs = run.traces[:, :, 1:]
        top = logs.max(axis=(0, 1))
        weights = np.exp(logs - top)
        means = weights.mean(axis=(0, 1))
        influence = weights[:, :, 1] / means[1] - weights[:, :, 0] / means[0]
        spread = float(influence.std())
        size = np.nan_to_num(effective_size(influence, "mean"), nan=1) if spread > 1e-9 else 1
        return float(np.diff(top + np.log(means))[0]), spread / float(size) ** 0.5, run

    def _aim(self, near: float, far: float) -> None:
        rules = self.analysis.problem.rules([self.path.at(x) for x in np.linspace(near, far, 3)])
        for chain in self.chains:
            chain.aim(rules, np.array([-np.inf, 0, -np.inf]), 1, False)

    def _step(self, number: int, sweeps: int) -> Floats:
        near, middle, far = self.chains[number].draw(sweeps, histories=False).scores.T
        return np.column_stack([far - near, near - middle, far - middle])
