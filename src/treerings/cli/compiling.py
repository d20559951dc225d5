"""A first report compiles on two cores, of which numba would use one.

While this process compiles the order models' chain, a second runs tiny analyses of the other
kinds, and so leaves their kernels in the cache. No result depends on it.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import treerings as tr

from .. import _progress
from .._resources import thread_count


@contextmanager
def on_two_cores(threads: int | None) -> Iterator[None]:
    helpers: list[subprocess.Popen[bytes]] = []

    def start(task: str, _: float | None) -> None:
        if task == _progress.COMPILING and not helpers and thread_count(threads) > 1:
            # -P keeps modules in the user's folder from standing in for the real ones.
            command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
            with suppress(OSError):  # then this process compiles all
                helpers.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))

    try:
        with _progress.listening(start):
            yield
    finally:
        for helper in helpers:
            with helper:
                helper.terminate()


if __name__ == "__main__":
    tree = tr.grow(tr.Power(1), 30, seed=1)
    tr.arrival_times(tree, model=tr.Branching, dates={v: v for v in range(0, 30, 2)}, ess=1)
    tr.goodness_of_fit(tree, tr.Power(1), replicates=19)
    tr.fit_kernel(tree, ess=1)
