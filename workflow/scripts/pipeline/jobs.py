"""What jobs share: seeds, batches, logs, and the writing of tables and figures.

The Snakefile imports this module, so the slow imports wait until they are needed.
"""

from __future__ import annotations

import atexit
import hashlib
import sys
import time
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from treerings import Fit

NOT_DOWNLOADED = "not downloaded"
FIT_COLUMNS = ("lower", "median", "upper", "standard_error", "ess", "r_hat", "reliable")


def seed_for(seed: int, *names: str | float) -> int:
    """The seed of one random stream, as in `seed_for(seed, "archaeology", replicate)`."""
    # 1 and 1.0 must name the same stream, whichever way the config spells it.
    key = repr([seed, *(name if isinstance(name, str) else float(name) for name in names)])
    return int.from_bytes(hashlib.sha256(key.encode()).digest()[:6], "big")


def batches(count: int, size: int) -> list[str]:
    """Values of the `batch` wildcard that cover `count` replicates: "0-24", "25-49", ..."""
    return [f"{first}-{min(first + size, count) - 1}" for first in range(0, count, size)]


def replicates(batch: str) -> range:
    first, last = map(int, batch.split("-"))
    return range(first, last + 1)


def fingerprint(*folders: Path) -> str:
    """A hash of the source files below `folders`. As a parameter, it re-runs rules on an edit."""
    digest = hashlib.sha256()
    for folder in folders:
        for path in sorted(folder.rglob("[!.]*")):
            if path.is_file() and "__pycache__" not in path.parts:
                digest.update(path.relative_to(folder).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def log_to(log: Any) -> None:
    """Send all of a script's output to the rule's log, and one line to the screen at its end."""
    screen, path, start = sys.stderr, Path(log[0]), time.monotonic()
    sys.stdout = sys.stderr = open(path, "w", buffering=1, encoding="utf-8")  # noqa: SIM115
    warnings.formatwarning = lambda message, category, *_, **__: f"{category.__name__}: {message}\n"

    @atexit.register
    def finish() -> None:
        print(f"CPU time: {time.process_time():.1f} s")
        step = path.with_suffix("").as_posix().removeprefix("logs/")
        if error := getattr(sys, "last_value", None):
            step += f" failed: {error!r}; see {path}"
        print(f"{time.monotonic() - start:6.1f} s  {step}", file=screen, flush=True)


def describe_fit(fit: Fit, level: float) -> dict[str, Any]:
    """A fit's interval and diagnostics as cells of a table."""
    lower, upper = fit.interval(level)
    cells = {"lower": lower, "median": fit.median, "upper": upper}
    return cells | {name: getattr(fit, name) for name in FIT_COLUMNS[len(cells) :]}


def read_table(path: str | Path) -> pd.DataFrame:
    """Only an empty cell is missing, and names stay text: a dataset may be called NA or 2020."""
    import pandas as pd

    text = {"dataset": str, "title": str}
    return pd.read_csv(path, keep_default_na=False, na_values=[""], dtype=text)


def read_tables(paths: Iterable[str]) -> pd.DataFrame:
    import pandas as pd

    tables = [read_table(path) for path in paths]
    return pd.concat(tables or [pd.DataFrame({"status": ["no dataset"]})], ignore_index=True)


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    """Write the columns, not the index, to seven significant digits. Whole numbers stay whole."""

    def digits(value: float) -> str:
        return f"{value:.15g}" if float(value).is_integer() else f"{value:.7g}"

    table.to_csv(path, index=False, float_format=digits, lineterminator="\n")


def save_figure(figure: Figure, output: Any) -> None:
    """Write `output.png` and `output.pdf` without a date, so that equal figures are equal files."""
    figure.savefig(output.png, dpi=200, metadata={"Software": None})
    figure.savefig(output.pdf, metadata={"CreationDate": None})
