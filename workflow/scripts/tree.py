from pipeline import datasets, download, jobs

import treerings as tr

jobs.log_to(snakemake.log)

graph = None
if not download.read_status(snakemake.input.status)["missing"]:
    try:
        graph = datasets.read(snakemake.wildcards.dataset, snakemake.params.dataset)
    except tr.InputError as error:
        raise SystemExit(str(error)) from None
print(graph or jobs.NOT_DOWNLOADED)
jobs.save(graph, snakemake.output.graph)
