"""Run by paper-network's interpreter: a network and chain lengths in, times and roots out."""

import json
import random
import sys
import time
from importlib.metadata import version

# One root, and the kernel beta × degree + alpha. With alpha = 0 it stops when the root is a leaf.
MODEL = {"K": 1, "beta": 1, "alpha": 1e-9}


def main() -> None:
    import igraph
    import numpy as np
    from PAPER.gibbsSampling import gibbsFull

    request, answers = json.load(sys.stdin), []
    random.seed(1)
    np.random.seed(1)
    for warm_up, sweeps in request["runs"]:
        graph = igraph.Graph(n=request["n"], edges=request["edges"])
        start = time.perf_counter()
        roots = gibbsFull(graph, Burn=warm_up, M=sweeps, display=False, **MODEL)[0]
        seconds, release = time.perf_counter() - start, version("paper-network")
        answers.append({"seconds": seconds, "roots": roots.tolist(), "version": release})
    json.dump(answers, sys.stdout)


if __name__ == "__main__":
    main()
