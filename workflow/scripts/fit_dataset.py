import pandas as pd
from pipeline import datasets, fitting, jobs

jobs.log_to(snakemake.log)
name, variant = snakemake.wildcards.dataset, snakemake.wildcards.variant
params = snakemake.params
seed = jobs.seed_for(params.seed, "table1", name, variant)

graph, fit = jobs.load_graph(snakemake.input.graph), None
row = {"dataset": name, "variant": variant, "title": datasets.title(name, params.dataset, variant)}
if graph is None:
    row["status"] = jobs.NOT_DOWNLOADED
else:
    graph = datasets.select(graph, params.dataset, variant, seed)
    root = params.dataset.get("spanning_root")
    root = graph.root if root is None else str(root)
    cells, fit = fitting.fit_row(
        graph, root, params.inference, params.samples, seed, snakemake.threads
    )
    row |= {"status": "ok", **cells}
jobs.write_table(pd.DataFrame([row], columns=fitting.COLUMNS), snakemake.output.row)
jobs.save((graph, fit), snakemake.output.fit)
