"""Run by paper-network's interpreter: a network and chain lengths in, times and roots out."""

import json
import random
import sys
import time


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
        # Its kernel is beta × degree + alpha, and K is the number of roots.
        roots = gibbsFull(graph, Burn=warm_up, M=sweeps, alpha=0, beta=1, K=1, display=False)[0]
        answers.append({"seconds": time.perf_counter() - start, "roots": roots.tolist()})
    json.dump(answers, sys.stdout)


if __name__ == "__main__":
    main()
