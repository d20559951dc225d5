from pipeline import jobs
from pipeline.studies import timeline

jobs.log_to(snakemake.log)
jobs.write_table(timeline.summarise(jobs.read_tables(snakemake.input)), snakemake.output.csv)
