import numpy as np
from pipeline import jobs

jobs.log_to(snakemake.log)
factors = jobs.read_tables(snakemake.input.factors)
factors = factors.sort_values(["redirection", "method", "model", "replicate"])
main = factors[np.isclose(factors["redirection"], snakemake.params.redirection)]
jobs.write_table(main, snakemake.output.factors)

factors["absolute"] = factors["log_k"].abs()
factors["right"] = (factors["log_k"] > 0) == (factors["model"] == "preferential")
summary = factors.groupby(["redirection", "method"]).agg(
    trees=("right", "size"),
    right=("right", "sum"),
    mean_absolute=("absolute", "mean"),
    standard_error=("absolute", "sem"),
    monte_carlo_error=("standard_error", lambda errors: np.linalg.norm(errors) / len(errors)),
    median_ess=("ess", "median"),
    reliable=("reliable", "sum"),
)
jobs.write_table(summary.reset_index(), snakemake.output.summary)

degrees = jobs.read_tables(snakemake.input.degrees).groupby(["model", "degree"]).sum()
degrees["share"] = degrees["count"] / degrees.groupby("model")["count"].transform("sum")
jobs.write_table(degrees.reset_index(), snakemake.output.degrees)
