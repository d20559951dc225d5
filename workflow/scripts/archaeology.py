import pandas as pd
from pipeline import jobs

jobs.log_to(snakemake.log)
nodes = jobs.read_tables(snakemake.input.batches)

means = nodes.pivot(index="time", columns="replicate", values="mean")
degrees = nodes.pivot(index="time", columns="replicate", values="degree")
times = nodes[nodes["replicate"] == 0].set_index("time")[["mean", "lower", "upper"]]
times["average"], times["average_standard_error"] = means.mean(axis=1), means.sem(axis=1)
jobs.write_table(times.reset_index(), snakemake.output.times)

estimates = {"posterior_mean": means, "degree_rank": -degrees.rank(), "degree": -degrees}
rows = []
for name, estimate in estimates.items():
    by_tree = estimate.corrwith(estimate.index.to_series())
    rows.append((name, by_tree.mean(), by_tree.sem(), len(by_tree)))
columns = ["estimator", "correlation", "standard_error", "trees"]
jobs.write_table(pd.DataFrame(rows, columns=columns), snakemake.output.correlations)
