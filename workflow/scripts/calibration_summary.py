import pandas as pd
from pipeline import jobs

jobs.log_to(snakemake.log)

rows = []
for name, path in snakemake.input.items():
    table = jobs.read_table(path)
    passed = table.loc[table.get("required", slice(None)), "passed"]
    rows.append((name, len(passed), (~passed).sum(), passed.all()))
summary = pd.DataFrame(rows, columns=["table", "checks", "failures", "passed"])
jobs.write_table(summary, snakemake.output.csv)
