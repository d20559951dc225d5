import numpy as np
import pandas as pd
from pipeline import jobs

import treerings as tr

jobs.log_to(snakemake.log)
settings, seed = snakemake.params.settings, snakemake.params.seed
first, last = settings["snapshots"]

tree = tr.grow(tr.Power(1), settings["nodes"], seed=jobs.seed_for(seed, "interpolation", "tree"))


def edges_at(size):
    return tree.edges[tree.edges.max(axis=1) < size]


def excess_degree(size):
    degrees = np.bincount(edges_at(size).ravel())
    return (degrees * (degrees - 1)).sum() / degrees.sum()


bridge = tr.interpolate(
    tr.Tree.from_edges(edges_at(last)),
    list(range(first)),
    "excess_degree",
    level=snakemake.params.inference["level"],
    ess=settings["ess"],
    seed=jobs.seed_for(seed, "interpolation", "bridges"),
    threads=snakemake.threads,
)
sizes = pd.RangeIndex(2, len(tree) + 1, name="size")
table = pd.DataFrame({"truth": map(excess_degree, sizes)}, index=sizes).join(bridge)
jobs.write_table(table.reset_index(), snakemake.output.csv)
