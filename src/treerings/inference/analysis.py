"""The keywords that all analyses share, checked once."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

import numpy as np

from .._errors import InputError, whole_number
from .._resources import thread_count
from ..graphs.graph import Network, Tree, as_graph, require_tree
from ..models.rules import Model, Power, as_model
from ..sampling.convergence import Effort, default_budget
from ..sampling.prepare import join, prepare
from ..sampling.problem import Problem
from ..sampling.samplers import stream
from .results import Diagnostics


class ChainOptions(TypedDict, total=False):
    root: Any
    dates: Any
    loosen: bool
    directed: bool
    seed: int | None
    threads: int | None
    ess: int
    max_sweeps: int | None


class Options(ChainOptions, total=False):
    method: Literal["auto", "importance"]
    samples: int | None


SHARED_KEYWORDS = """

    Keywords that the analyses share:
        root: the first node's label, or a list with at most one for each component.
        dates: by label, a date or a pair (earliest, latest). `tree.dates` uses the file's.
        loosen: widen the dates that no history can keep to, instead of refusing them.
        directed: let a node join only along the direction of the graph's edges.
        seed: makes the result repeatable, on any number of `threads` (default: all cores).
        ess: the effective sample size to reach (400), within `max_sweeps` of each chain.
        method: "importance" is the paper's estimator, from `samples` uniform histories (1,000).
    """


def documented(function: Any) -> Any:
    function.__doc__ = (function.__doc__ or "").rstrip() + SHARED_KEYWORDS
    return function


@dataclass(frozen=True)
class Analysis:
    """`samples` is set exactly when the paper's estimator is asked for."""

    graphs: list[Tree | Network]
    problem: Problem
    seed: int
    effort: Effort
    samples: int | None

    @property
    def graph(self) -> Tree | Network:
        return self.graphs[0]

    def rng(self, *purpose: int) -> np.random.Generator:
        return stream(self.seed, *purpose)

    def model(self, model: Any) -> Model | None:
        """The model to use: preferential attachment by default where there are cycles."""
        if model is None:
            return Power(1) if self.problem.cyclic else None
        if not as_model(model)._uniform and not self.problem.allows(model):
            needs = "a network with cycles needs" if self.problem.cyclic else "this tree needs"
            raise InputError(
                f"{model} is 0 at a degree below {self.problem.degrees.max()}, the graph's "
                f"largest, and {needs} it to be positive there"
            )
        return model

    def is_exact(self, model: Model | None) -> bool:
        """Whether the formulas for uniform histories of a tree apply."""
        return self.problem.dates is None and self.is_uniform(model) and self.samples is None

    def is_uniform(self, model: Model | None) -> bool:
        return not self.problem.cyclic and (model is None or model._uniform)

    def refuse_cycles(self, what: str) -> None:
        if self.problem.cyclic:
            raise InputError(
                f"{what} is not supported for a network with cycles; it works on its "
                "spanning_tree(), though the answer then depends on the tree chosen"
            )

    def exact(self, model: object) -> Diagnostics:
        return Diagnostics("exact", None if model is None else str(model))


def begin(
    name: str,
    source: Any,
    options: Mapping[str, Any],
    *,
    allowed: Collection[str] = Options.__optional_keys__,
    pooled: bool = False,
    one_tree: bool = False,
) -> Analysis:
    """Check the arguments of the public function `name`. `pooled` accepts a list of graphs."""
    for key in options.keys() - set(allowed):
        raise TypeError(f"{name}() got an unexpected keyword argument {key!r}")
    several = pooled and isinstance(source, list | tuple)
    if several and not source:
        raise InputError(f"{name}: the list of trees is empty")
    graphs = [as_graph(graph) for graph in (source if several else [source])]
    if one_tree:
        require_tree(graphs[0], name)
    roots, dates = (_for_each(options, key, len(graphs), several) for key in ("root", "dates"))
    flags = bool(options.get("loosen")), bool(options.get("directed"))
    problem = join([prepare(*known, *flags) for known in zip(graphs, roots, dates, strict=True)])
    seed, budget = options.get("seed"), options.get("max_sweeps")
    seed = int(np.random.default_rng().integers(2**31)) if seed is None else seed
    effort = Effort(
        n=problem.n,
        ess=whole_number("ess", options.get("ess", 400), 1),
        max_sweeps=whole_number(
            "max_sweeps", default_budget(problem.n) if budget is None else budget, 8
        ),
        threads=thread_count(options.get("threads")),
    )
    analysis = Analysis(graphs, problem, whole_number("seed", seed, 0), effort, _samples(options))
    if analysis.samples:
        analysis.refuse_cycles('method="importance"')
    return analysis


def _for_each(options: Mapping[str, Any], key: str, count: int, several: bool) -> list[Any]:
    value = options.get(key)
    if not several or value is None:
        return [value] * count
    if not isinstance(value, list | tuple) or len(value) != count:
        raise InputError(f"{key} must be a list with one entry, or None, for each of {count} trees")
    return list(value)


def _samples(options: Mapping[str, Any]) -> int | None:
    method, samples = options.get("method", "auto"), options.get("samples")
    if method not in ("auto", "importance"):
        raise InputError(f'method must be "auto" or "importance", not {method!r}')
    if method == "importance":
        return whole_number("samples", 1000 if samples is None else samples, 2)
    if samples is not None:
        raise InputError('samples= goes with method="importance"; otherwise set ess=')
    return None
