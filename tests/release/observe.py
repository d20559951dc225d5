"""What a user sees of treerings, as plain data. `record.py` stores it and the tests compare it."""

import inspect
import json
import re
import shlex
import shutil
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

import treerings as tr
from treerings.cli.app import run

HERE = Path(__file__).parent
# Oldest first. Each folder holds what its release added to those before it.
RELEASES = ["v0_1_0", "v0_2_0"]
DIAGNOSTICS = ["method", "model", "ess", "r_hat", "standard_error", "problems", "seed", "reliable"]
BRIEF = {"seed": 1, "threads": 1, "ess": 8, "max_sweeps": 8}


def recorded(release, name):
    return json.loads((HERE / release / f"{name}.json").read_text(encoding="utf-8"))


def cases(name):
    """Each entry of each release's record, as the parameters `release`, key and value."""
    return [
        pytest.param(release, key, value, id=f"{release}-{key}")
        for release in RELEASES
        for key, value in recorded(release, name).items()
    ]


def up_to(release):
    return RELEASES[: RELEASES.index(release) + 1]


def lay_out(release, folder):
    """Copy the inputs and the written files of the release, and of those before it."""
    for each in up_to(release):
        for name in ("inputs", "written"):
            shutil.copytree(HERE / each / name, folder, dirs_exist_ok=True)


def assert_kept(released, now, where="result"):
    """A dict may gain keys but keeps the order of those it had. None stands for any value."""
    if isinstance(released, dict):
        assert [key for key in now if key in released] == list(released), where
        for key, value in released.items():
            assert_kept(value, now[key], f"{where}[{key!r}]")
    elif isinstance(released, list):
        assert len(now) == len(released), where
        for i, value in enumerate(released):
            assert_kept(value, now[i], f"{where}[{i}]")
    elif isinstance(released, float):
        assert now == pytest.approx(released, rel=1e-8, abs=1e-10), where
    else:
        assert released is None or now == released, where


def evaluate(expression):
    """The value of Python code, in a folder that holds the release's inputs."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        tree, ax = tr.read("tree.csv"), Figure().subplots()
        names = {"tr": tr, "np": np, "nx": nx, "inspect": inspect, "tree": tree, "ax": ax}
        names |= {"forest": tr.read("forest.csv"), "network": tr.read("cycle.csv")}
        names["dates"] = tr.read("tree.csv", dates="all_dates.csv").dates
        names["known"] = {"root": "Ada", "dates": tree.dates, "loosen": True, "directed": True}
        names["chain"] = {"seed": 1, "threads": 1, "ess": 50, "max_sweeps": 200}
        names["paper"] = {"seed": 1, "method": "importance", "samples": 20}
        names |= {"stats": stats, "brief": BRIEF}
        helpers = (keywords, members, refusal, with_leafy, outbreak, onsets, spread)
        names |= {helper.__name__: helper for helper in helpers}
        return plain(eval(expression, names))


def keywords(function):
    parameters = inspect.signature(function).parameters.values()
    kinds = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    return dict.fromkeys(sorted(each.name for each in parameters if each.kind in kinds))


def members(value, names):
    return {name: getattr(value, name) for name in names.split()}


def refusal(function, *arguments, **options):
    with pytest.raises(tr.InputError) as caught:
        function(*arguments, **options)
    return caught.value


def with_leafy(use):
    """Call `use` with a user's own kernel, which is registered only meanwhile."""
    from treerings.core.model import REGISTRY

    @dataclass(frozen=True, repr=False)
    class Leafy(tr.Attachment):
        name, title, meaning = "leafy", "the leafy kernel", "leaves at a rate of their own"
        parameters = (tr.Parameter("bonus", (-3, 3), "Log weight of a leaf"),)

        bonus: float

        def weight(self, degrees):
            return np.exp(self.bonus * (degrees == 1)) * degrees

    try:
        return use(Leafy)
    finally:
        del REGISTRY["leafy"]


@cache
def outbreak():
    return tr.read("cases.csv")


def onsets():
    return {"root": "a", "dates": outbreak().dates}


@cache
def spread():
    """The one branching fit that all calls share."""
    return tr.fit(outbreak(), tr.Branching, **onsets(), **BRIEF)


def command(line):
    """What a command line writes: a table without its verdicts, or the outline of another file."""
    assert run([*shlex.split(line), "--output", "out.csv"]) == 0
    if re.search("--format (json|auspice|augur)", line):
        return outline(json.loads(Path("out.csv").read_text(encoding="utf-8")))
    if re.search("--format (newick|nexus)", line):
        text = Path("out.csv").read_text(encoding="utf-8")
        lengths = sorted(map(float, re.findall(r"\]:([^,);]+)", text)))
        names = sorted(re.findall(r"[&,](\w+)=", text))
        return {"annotations": dict.fromkeys(names), "lengths": lengths}
    table = pd.read_csv("out.csv", dtype=dict.fromkeys(["node", "source", "target"], str))
    # Nodes that tie may come in any order.
    columns = plain(table.sort_values("node") if "node" in table else table)["columns"]
    return {name: None if name == "reliable" else cells for name, cells in columns.items()}


def outline(content):
    """The sorted paths of keys in JSON. The items of a list share one, as do a tree's nodes."""

    def paths(value, path):
        if isinstance(value, dict):
            for key, each in value.items():
                yield f"{path}/{key}"
                yield from paths(each, path if key == "children" else f"{path}/{key}")
        elif isinstance(value, list):
            for each in value:
                yield from paths(each, path)

    return dict.fromkeys(sorted(paths(content, "")))


def plain(value):
    match value:
        case tr.Tree() | tr.Network():
            return {"type": type(value).__name__, **_graph(value)}
        case tr.Fit():
            names = ["parameter", "bounds", "median", "mean", "sd"]
            more = {"interval": plain(value.interval()), "best": type(value.best).__name__}
            return _members(value, names) | more
        case tr.Evidence():
            return _members(value, ["value"])
        case pd.Series():
            return plain(value.to_frame()) | {"type": "Series"}
        case pd.DataFrame():
            return {
                "type": "DataFrame",
                "index_name": value.index.name,
                "index": plain(value.index),
                "columns": {str(name): plain(value[name].tolist()) for name in value},
                "attrs": _diagnostics(value.attrs),
            }
        case inspect.Signature():
            kinds = [(each.name, each.kind.name) for each in value.parameters.values()]
            by_place = [name for name, kind in kinds if kind == "POSITIONAL_OR_KEYWORD"]
            return {name: place for place, name in enumerate(by_place)}
        case Axes():
            return {"drawn": value.has_data()}
        case np.ndarray() | np.generic() | pd.Index():
            return plain(value.tolist())
        case Mapping():
            return {key: plain(each) for key, each in value.items()}
        case list() | tuple():
            return [plain(each) for each in value]
        case float() if not np.isfinite(value):
            return str(value)
        case None | int() | float() | str():
            return value
    return str(value)


def _graph(graph):
    labels = plain(graph.labels)
    pairs = [[labels[end] for end in edge] for edge in graph.edges]
    return {
        "labels": labels,
        "edges": sorted(pairs if graph.directed else map(sorted, pairs)),
        "directed": graph.directed,
        "roots": plain(graph.roots),
        "dates": None if graph.dates is None else plain(list(graph.dates.items())),
    }


def _members(result, names):
    attrs = _diagnostics({name: getattr(result, name) for name in DIAGNOSTICS})
    return {name: plain(getattr(result, name)) for name in names} | {"attrs": attrs}


def _diagnostics(attrs):
    """Their names, and whether the result is exact. Verdicts may grow stricter."""
    return {
        name: "exact" if (name, attrs[name]) == ("method", "exact") else None
        for name in sorted(attrs)
    }
