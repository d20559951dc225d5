"""From a user's graphs, root, dates and snapshots to a `Problem`."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, name_some
from .._types import Ints
from ..graphs import arrays
from ..graphs.dates import Dates, resolve_dates
from ..graphs.graph import Graph, Tree, undirected
from ..graphs.labels import locate
from .clashes import check_against_source, reconcile
from .feasible import least_in_each, search
from .problem import Problem, ways_out


def prepare(
    graph: Graph,
    root: Any = None,
    dates: Any = None,
    loosen: bool = False,
    directed: bool = False,
) -> Problem:
    n, labels, component = len(graph), graph.labels, graph._component
    edges = undirected(graph.edges, graph)
    roots = _named_roots(graph, root)
    if directed:
        roots = _sources(graph, roots)
    fixed = roots >= 0
    from_user = dates is not None and not isinstance(dates, Dates)
    if from_user:
        dates = resolve_dates(dates, labels)
    known = None if dates is None else _open_ended(dates)
    if isinstance(graph, Tree) and known is None and not directed:
        order, up = graph._order, graph._up
        if fixed[0]:
            order, up = arrays.reroot(order, up, int(np.argmax(order == roots[0])))
        return Problem(edges, component, order, up, fixed)
    arcs = graph.edges if directed else None
    ways, turn = ways_out(edges, arcs, n), np.zeros(n)
    if directed:
        lost = labels[search(*ways, roots, turn, turn).blocker < 0]
        if len(lost):
            raise InputError(
                f"directed=True, but no path along the edges' direction leads from the root to "
                f"{name_some(lost, len(lost))}"
            )
    if known is not None:
        if from_user and len(unused := graph._roots[~fixed[component[graph._roots]]]):
            check_against_source(known, ways, unused, labels)
        known = reconcile(known, ways, roots, component, labels, loosen)
    roots = np.where(fixed, roots, least_in_each(known.latest if known else turn, component))
    found = search(*ways, roots, known.earliest if known else turn, turn)
    problem = from_history(edges, component, found.order, found.parent, fixed, known, arcs)
    if known is None and not problem.cyclic:
        # The exact formulas want each tree hung from its centroid.
        for order, up, size, keeps_root in problem.trees():
            if not keeps_root:
                order[:], up[:] = arrays.reroot(order, up, arrays.centroid(size))
    return problem


def from_history(
    edges: Ints,
    component: Ints,
    order: Ints,
    parent: Ints,
    fixed: np.ndarray,
    dates: Dates | None,
    arcs: Ints | None = None,
) -> Problem:
    place = np.empty(len(order), np.int32)
    place[order] = np.arange(len(order))
    is_root = parent[order] < 0
    up = place[parent[order]] - np.flatnonzero(is_root)[component[order]]
    up = np.where(is_root, -1, up).astype(np.int32)
    return Problem(edges, component, order, up, fixed, dates, arcs)


def join(problems: Sequence[Problem]) -> Problem:
    """Several problems as the components of one."""
    if len(problems) == 1:
        return problems[0]
    offsets = np.cumsum([0] + [problem.n for problem in problems]).tolist()
    counts = np.cumsum([0] + [len(problem.fixed) for problem in problems]).tolist()

    def shifted(name: str, by: list[int]) -> Ints:
        return np.concatenate([getattr(p, name) + x for p, x in zip(problems, by, strict=False)])

    dates = None
    if any(problem.dates for problem in problems):
        each = [p.dates or Dates(np.full(p.n, -np.inf), np.full(p.n, np.inf)) for p in problems]
        earliest = np.concatenate([known.earliest for known in each])
        dates = Dates(earliest, np.concatenate([known.latest for known in each]))
    return Problem(
        edges=shifted("edges", offsets),
        component=shifted("component", counts),
        order=shifted("order", offsets),
        up=np.concatenate([problem.up for problem in problems]),
        fixed=np.concatenate([problem.fixed for problem in problems]),
        dates=dates,
        arcs=None if problems[0].arcs is None else shifted("arcs", offsets),
    )


def _open_ended(dates: Dates) -> Dates | None:
    if not dates.known.any():
        return None
    earliest = np.where(dates.known, dates.earliest, -np.inf)
    return Dates(earliest, np.where(dates.known, dates.latest, np.inf), dates.calendar)


def _named_roots(graph: Graph, root: Any) -> Ints:
    """Each component's root, or −1."""
    roots = np.full(1 if isinstance(graph, Tree) else graph._component.max() + 1, -1, np.int32)
    if root is not None:
        several = isinstance(root, Iterable) and not isinstance(root, str | bytes | tuple)
        nodes = np.unique(locate(graph.labels, root if several else [root], "root"))
        shared = pd.Index(graph._component[nodes]).duplicated(keep=False)
        if shared.any():
            rivals = name_some(graph.labels[nodes[shared]], shared.sum())
            raise InputError(f"root: a component has one root, but {rivals} share one")
        roots[graph._component[nodes]] = nodes
    return roots


def _sources(graph: Graph, roots: Ints) -> Ints:
    """Fill in the roots that the edges' direction implies."""
    if not graph.directed:
        raise InputError("directed=True, but the edges of this graph have no direction")
    entering = np.bincount(graph.edges[:, 1], minlength=len(graph))
    sources = least_in_each(entering.astype(float), graph._component)
    circular = sources[(entering[sources] > 0) & (roots < 0)]
    if len(circular):
        raise InputError(
            f"directed=True, but an edge leads into every node of the component of "
            f"{name_some(graph.labels[circular], len(circular))}; name its first node with root="
        )
    return np.where(roots < 0, sources, roots)
