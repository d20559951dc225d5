from pathlib import Path

import pandas as pd
from pipeline import claims, jobs, markup

jobs.log_to(snakemake.log)
tables = {name: jobs.read_table(path) for name, path in snakemake.input.items()}
params, paper = snakemake.params, snakemake.params.claims

table = pd.DataFrame(
    [
        *claims.of_interlacing(tables["interlacing"], paper),
        *claims.of_archaeology(tables["archaeology_correlations"], paper),
        *claims.of_bayes_factors(tables["bayes_factors_summary"], params.redirection, paper),
        *claims.of_table1(tables["table1"], params.datasets, paper["table1"]),
    ]
)
jobs.write_table(table, snakemake.output.csv)
markdown = markup.markdown(table.rename(columns=str.capitalize))
Path(snakemake.output.markdown).write_text(markdown, encoding="utf-8")
