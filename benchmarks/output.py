"""The table, as CSV and Markdown, and the scaling plot."""

import math
import os
import platform
from contextlib import suppress
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

import matplotlib.figure
import numpy as np
import pandas as pd
import psutil

import treerings as tr

from .measure import Bench
from .rows import Figure, Point, Row

PACKAGES = ("treerings", "numba", "numpy", "pandas", "pyarrow", "fasttr", "mpmath", "treeswift")
HEADINGS = ("Case", "Work", "Nodes", "treerings", "Against", "Ratio", "Target", "Verdict", "Check")


def describe_run(bench: Bench) -> dict[str, str]:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        text = Path("/proc/cpuinfo").read_text()
        processor = text.split("model name")[1].splitlines()[0].strip("\t :")
    versions = [f"Python {platform.python_version()}"]
    for name in PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{name} {metadata.version(name)}")
    memory = psutil.virtual_memory().total / 1e9
    return {
        "sizes": "quick: the targets are set for the full sizes" if bench.quick else "full",
        "hardware": f"{processor}, {os.cpu_count()} logical cores, {memory:.0f} GB",
        "system": f"{platform.system()} {platform.machine()}",
        "load_at_start": f"{psutil.getloadavg()[0]:.1f}",
        "versions": ", ".join(versions),
        "method": (
            f"wall time after warm-up, the median of {bench.repeats} runs, "
            f"or of fewer once a side has used {bench.patience:g} s"
        ),
    }


def write_tables(rows: list[tuple[str, Row]], run: dict[str, str], folder: Path) -> None:
    records = [_record(case, row) | run for case, row in rows]
    pd.DataFrame(records).convert_dtypes().to_csv(folder / "benchmark.csv", index=False)
    lines = ["# Benchmark", ""]
    lines += [f"- {key.replace('_', ' ').capitalize()}: {value}" for key, value in run.items()]
    lines += ["", _line(HEADINGS), _line(("---",) * len(HEADINGS))]
    lines += [markdown_row(case, row) for case, row in rows]
    (folder / "benchmark.md").write_text("\n".join(lines) + "\n", encoding="utf-8")


def _record(case: str, row: Row) -> dict[str, Any]:
    record: dict[str, Any] = {"case": case, "work": row.work, "n": row.n, "unit": row.unit}
    for prefix, figure in (("ours", row.ours), ("other", row.other)):
        fields = asdict(figure or Figure("", math.nan))
        record |= {f"{prefix}_{key}": value for key, value in fields.items()}
    return record | {
        "ratio": row.ratio,
        "ratio_is": "other / ours, at least" if row.faster else "ours / other, at most",
        "target": row.target,
        "verdict": row.verdict,
        "check": _remark(row),
    }


def markdown_row(case: str, row: Row) -> str:
    ratio = f"{_number(row.ratio)}× {'as fast' if row.faster else 'the cost'}"
    return _line(
        (
            case,
            row.work,
            f"{row.n:,}" if row.n else "",
            _side(row.ours, row.unit) if row.ours else "",
            f"{row.other.name}: {_side(row.other, row.unit)}" if row.other else "",
            "" if math.isnan(row.ratio) else ratio,
            "" if row.target is None else f"{'≥' if row.faster else '≤'} {row.target:,g}×",
            row.verdict,
            _remark(row),
        )
    )


def _remark(row: Row) -> str:
    return row.skipped or (row.check.text if row.check else "")


def _side(figure: Figure, unit: str) -> str:
    counts = ((figure.threads, "thread"), (figure.runs, "run"))
    how = ", ".join(f"{count} {noun}{'s' * (count > 1)}" for count, noun in counts if count)
    return f"{_number(figure.value)} {unit}" + (f" ({how})" if how else "")


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _line(cells: tuple[str, ...]) -> str:
    return f"| {' | '.join(' '.join(cell.replace('|', '/').split()) for cell in cells)} |"


def write_plot(points: list[Point], folder: Path) -> None:
    """Time a node against size, on which linear scaling is level."""
    if not points:
        for name in ("scaling.csv", "scaling.png"):
            (folder / name).unlink(missing_ok=True)
        return
    table = pd.DataFrame(points)
    table.to_csv(folder / "scaling.csv", index=False)
    panels, trees = table.groupby(["panel", "threads"], sort=False), list(table["tree"].unique())
    columns = min(2, len(panels))
    lines = math.ceil(len(panels) / columns)
    with tr.plots.style():
        figure = matplotlib.figure.Figure(figsize=(3.6 * columns, 2.7 * lines + 0.3))
        curves = {}
        for place, ((title, threads), panel) in enumerate(panels, 1):
            ax = figure.add_subplot(lines, columns, place, xscale="log", yscale="log")
            for tree, curve in panel.groupby("tree", sort=False):
                number = trees.index(tree)
                style = f"C{number}{'osD^v'[number % 5]}-"
                cost = curve["nanoseconds_per_node"]
                (curves[tree],) = ax.plot(curve["n"], cost.where(cost > 0), style)
            low, high = np.log10(ax.get_ylim())
            ax.set_ylim(10 ** np.floor(low), 10 ** np.ceil(high))
            ax.tick_params(which="minor", labelleft=False, labelbottom=False)
            ax.set(xlabel="Nodes", ylabel="Nanoseconds a node")
            ax.set_title(f"{title}, {threads} thread{'s' * (threads > 1)}")
        figure.legend(curves.values(), curves.keys(), loc="outside lower center", ncols=len(curves))
        figure.savefig(folder / "scaling.png")
