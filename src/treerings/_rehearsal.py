"""A report's first run compiles on two cores.

The chain's sweep is most of the compiling, and numba uses one core. So a second process compiles
the sweep into the cache, while this one does the work that needs none.
"""

import gc
import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

import treerings as tr

from . import _progress
from ._jit.cache import folder_for
from ._resources import thread_count
from .core.averages import Batches

_helpers: list[subprocess.Popen[bytes]] = []


def _mark() -> Path | None:
    """A file that says that this installation has been through it."""
    folder = folder_for(_mark)
    return folder and folder / f"rehearsed.{Path(__file__).stat().st_mtime_ns}"


@contextmanager
def rehearsing(threads: int | None) -> Iterator[None]:
    if thread_count(threads) > 1 and (mark := _mark()) and not mark.exists():
        # -P keeps modules in the user's folder from standing in for the real ones.
        command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
        with suppress(OSError):  # then this process compiles all
            _helpers.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
            _progress.report(_progress.COMPILING)
    try:
        yield
    finally:
        while _helpers:
            with _helpers.pop() as helper:
                helper.terminate()


def meanwhile() -> None:
    """Compile the smaller kernels of a report, if the alternative is to wait for the sweep."""
    if any(helper.poll() is None for helper in _helpers):
        with warnings.catch_warnings(action="ignore"):
            tree = tr.grow(tr.Redirection(), 9, seed=1)
            tr.goodness_of_fit(tree, tr.Power(1), replicates=19, seed=1, threads=1)
            tr.log_evidence(tree, tr.Power(1))
            Batches().add(np.zeros((1, 1)))
            _ = tr.plots


if __name__ == "__main__":
    gc.disable()
    from .order.chain.sweep import compile_for_forests

    compile_for_forests()
    if done := _mark():
        done.touch()
