"""Time one analysis in a process of its own, under whichever treerings that imports.

Arguments: a .npy file of edges, the function's name, and its keywords as JSON.
"""

import json
import sys
import time

import numpy as np

import treerings as tr

if __name__ == "__main__":
    path, name, keywords = sys.argv[1:]
    analysis, tree = getattr(tr, name), tr.Tree.from_edges(np.load(path))
    analysis(tr.grow(tr.Power(1), 300, seed=1), seed=1)
    start = time.perf_counter()
    found = analysis(tree, **json.loads(keywords))
    seconds = time.perf_counter() - start
    if name == "fit":
        about = {"gamma": [found.median, found.standard_error]}
        facts = vars(found) | {"reliable": found.reliable}
    else:
        about = found[["log_bayes_factor", "bayes_factor_error"]].T.to_dict("list")
        facts = found.attrs
    record = {"seconds": seconds, "ess": facts["ess"], "reliable": facts["reliable"]}
    print(json.dumps(record | {"values": about}))
