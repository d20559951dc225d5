import pandas as pd
from pipeline import jobs
from pipeline.studies.calibration import STUDIES
from pipeline.studies.study import Replicate

jobs.log_to(snakemake.log)
name = snakemake.wildcards.study
seed = jobs.seed_for(snakemake.params.seed, "calibration", name)

rows = [
    {"replicate": number, **row}
    for number in jobs.replicates(snakemake.wildcards.batch)
    for row in STUDIES[name].run(Replicate(number, seed, snakemake.params.settings))
]
# Every digit is kept, since tables are made from small differences between these values.
pd.DataFrame(rows).to_csv(snakemake.output.csv, index=False)
