"""From files and flags to a graph and the library's keywords."""

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

import treerings as tr

from .. import _progress, readers
from .._errors import InputError, InputWarning, counted, naming, option, warn
from .models import parse_model
from .options import Given, Reading, Sampling, Timed, given

LARGE_FILE_BYTES = 3_000_000
HEADINGS = ("id", "node", "label", "name")


@dataclass
class Input:
    name: str
    graph: tr.Tree | tr.Network
    known: dict[str, Any]
    unused: list[str] = field(default_factory=list)


def load(file: str, reading: Reading, known: Given, whole_file: bool = False) -> Input:
    """Read a file, keep the part that was asked for, and gather what is known of it.

    With `whole_file`, its root, directions and dates count without being asked for.
    """
    for name in ("loosen", "until"):
        if getattr(known, name, None) and not (whole_file or _uses_dates(reading, known)):
            raise InputError(f"--{name} needs --dated or --dates")
    if large := os.path.isfile(file) and os.path.getsize(file) > LARGE_FILE_BYTES:
        _progress.report(f"Reading {file}")
    graph = _read(file, reading, known.dates)
    if large:
        _progress.report(f"Analysing {len(graph):,} nodes")
    name = readers.name_of(file)
    with naming(name):
        if reading.largest and graph.component_count > 1:
            graph = _largest(graph, name)
        roots = known.root or (graph.roots if known.rooted else None)
        if reading.spanning_tree and graph.cycle_count:
            if known.directed:
                raise InputError("--spanning-tree ignores direction, so it cannot be --directed")
            graph = _spanning_tree(graph, name, known.root)
        source = Input(name, graph, _keywords(graph, roots, reading, known))
        if whole_file:
            _add_the_files_own(source)
    return source


@contextmanager
def analysing(
    file: str,
    reading: Reading,
    known: Timed,
    effort: Sampling,
    model: str | None,
    tests_dates: bool = False,
    whole_file: bool = False,
) -> Iterator[tuple[tr.Tree | tr.Network, dict[str, Any]]]:
    """Give the block a graph and the keywords of its analysis."""
    rule = parse_model(model, switches=known.switches)
    source = load(file, reading, known, whole_file)
    if not tests_dates:
        _notice_unused_dates(reading, known)
    unused = {"unused": source.unused} if whole_file else {}
    with naming(source.name):
        yield source.graph, {"model": rule, **source.known, **given(effort), **unused}
    _state_assumptions(source)


@contextmanager
def pooling(
    files: list[str], reading: Reading, known: Given, effort: Sampling, whole_file: bool = False
) -> Iterator[tuple[Any, dict[str, Any]]]:
    """The same for one or several files that are analysed together."""
    if known.root and len(files) > 1:
        raise InputError("--root takes one file; with several, use --rooted")
    if len({Path(file).resolve() for file in files}) < len(files):
        raise InputError("a file is named twice, which would count its evidence twice")
    sources = [load(file, reading, known, whole_file) for file in files]
    if not whole_file:
        _notice_unused_dates(reading, known)
    graphs, keywords = [source.graph for source in sources], sources[0].known | given(effort)
    if len(sources) > 1:
        for name in {"root", "dates"} & {key for source in sources for key in source.known}:
            keywords[name] = [source.known.get(name) for source in sources]
    with naming(*(source.name for source in sources)):
        yield graphs if len(sources) > 1 else graphs[0], keywords
    for source in sources:
        _state_assumptions(source)


def read_snapshot(file: str, graph: tr.Tree | tr.Network, reading: Reading) -> Any:
    """A file whose lines are mostly labels of `graph` is a list of them; any other is a tree."""
    with naming(f"snapshot {file}"):
        content = io.BytesIO(readers.load(file))
    content.name = f"snapshot {file}"
    with suppress(InputError):
        text = readers.read_text(content.getvalue(), reading.encoding)
        lines = [label for line in text.split("\n") if (label := line.strip())]
        if 2 * (graph.labels.get_indexer(lines) >= 0).sum() >= len(lines):
            is_heading = lines[0] not in graph.labels and lines[0].lower() in HEADINGS
            return lines[is_heading:]
    return _read(content, replace(reading, time_tree=False))


def _uses_dates(reading: Reading, known: Given) -> bool:
    return known.dated or known.dates is not None or reading.time_tree


def _notice_unused_dates(reading: Reading, known: Given) -> None:
    for name in ("date_column", "date_format"):
        if getattr(reading, name) is not None and not _uses_dates(reading, known):
            warn(
                f"{option(name)} only says how to read dates; add --dated to use them", InputWarning
            )


def _state_assumptions(source: Input) -> None:
    """Say what an analysis makes of a graph that is not a tree."""
    if (count := source.graph.component_count) > 1:
        warn(
            f"{source.name}: {count:,} components, each taken to have grown on its own "
            "(--largest keeps one)",
            InputWarning,
        )
    if count := source.graph.cycle_count:
        warn(
            f"{source.name}: has cycles, so it is taken to be a grown tree plus "
            f"{counted(count, 'extra edge')} placed uniformly at random, and results average over "
            "which edges those are",
            InputWarning,
        )


def _read(source: Any, reading: Reading, dates: str | None = None) -> tr.Tree | tr.Network:
    options = given(reading)
    del options["largest"], options["spanning_tree"]
    # The notices are given again with the file's name, since a command may read several.
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        graph = tr.read(source, dates=dates, format=options.pop("input_format", None), **options)
    for notice in graph.notices:
        warn(f"{readers.name_of(source)}: {notice}", InputWarning)
    return graph


def _largest(graph: tr.Tree | tr.Network, name: str) -> tr.Tree | tr.Network:
    kept, *rest = graph.components()
    tie = "; another is as large, and the first was taken" if len(rest[0]) == len(kept) else ""
    warn(
        f"{name}: kept the largest of {len(rest) + 1:,} components, "
        f"with {len(kept):,} of {len(graph):,} nodes{tie}",
        InputWarning,
    )
    return kept


def _spanning_tree(
    graph: tr.Tree | tr.Network, name: str, roots: list[str] | None
) -> tr.Tree | tr.Network:
    warn(
        f"{name}: left out {counted(graph.cycle_count, 'edge')} to keep a breadth-first tree; "
        "another spanning tree would give other results",
        InputWarning,
    )
    return graph.spanning_tree(roots)


def _keywords(
    graph: tr.Tree | tr.Network, roots: list[Any] | None, reading: Reading, known: Given
) -> dict[str, Any]:
    keywords: dict[str, Any] = {}
    if roots is not None:
        if not roots:
            raise InputError("--rooted: the file names no single root; give one with --root")
        keywords["root"] = roots
    if _uses_dates(reading, known):
        keywords["dates"] = graph.dates
        if keywords["dates"] is None or keywords["dates"].empty:
            raise InputError("no node has a date; use --dated with --date-column, or --dates")
    if known.loosen:
        keywords["loosen"] = True
    if known.directed:
        keywords["directed"] = True
    if isinstance(known, Timed) and known.until is not None:
        keywords["until"] = known.until
    return keywords


def _add_the_files_own(source: Input) -> None:
    """What was asked for comes first. What cannot be used is left out with a notice."""
    graph, keywords, unused = source.graph, source.known, source.unused
    named = graph.labels.get_indexer(keywords.get("root", []))
    rooted = graph.reading.get("root") != "arbitrary"
    own = graph.labels.get_indexer(graph.roots if rooted else [])
    own = own[~np.isin(graph.component[own], graph.component[named[named >= 0]])]
    if roots := [*keywords.get("root", []), *graph.labels[own]]:
        keywords["root"] = roots
    if rooted and graph.directed and "directed" not in keywords:
        if not _all_reached(graph, graph.labels.get_indexer(roots)):
            unused.append("the links' direction is not used: not all nodes follow from one root")
        elif graph.cycle_count:
            keywords["directed"] = True
    try:
        dates = graph.dates
    except InputError as error:
        unused.append(f"the dates are not used: {str(error).removeprefix(f'{source.name}: ')}")
        dates = None
    if dates is not None and not dates.empty:
        keywords |= {"dates": dates, "loosen": True}
    elif keywords.keys() & {"until", "loosen"}:
        raise InputError("--until and --loosen need dates, and no node has one")
    for notice in unused:
        warn(f"{source.name}: {notice}", InputWarning)


def _all_reached(graph: tr.Tree | tr.Network, roots: Any) -> bool:
    from scipy.sparse import coo_array, csgraph

    links = coo_array((np.ones(len(graph.edges)), tuple(graph.edges.T)), (len(graph),) * 2)
    return (
        len(roots) > 0 and np.isfinite(csgraph.dijkstra(links, indices=roots, min_only=True)).all()
    )
