import pandas as pd
from pipeline import jobs

jobs.log_to(snakemake.log)
panels = {name: jobs.read_table(path) for name, path in snakemake.input.items()}
jobs.write_table(pd.concat(panels, names=["panel"]).reset_index("panel"), snakemake.output.csv)
