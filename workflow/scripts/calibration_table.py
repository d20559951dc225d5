from pipeline import jobs
from pipeline.studies.calibration import STUDIES

jobs.log_to(snakemake.log)
study, trials = STUDIES[snakemake.params.study], jobs.read_tables(snakemake.input)
jobs.write_table(study.summarise(trials, snakemake.params.settings), snakemake.output.csv)
