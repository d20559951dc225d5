from pipeline import jobs

jobs.log_to(snakemake.log)
for name, path in snakemake.output.items():
    jobs.write_table(jobs.read_tables(snakemake.input[name]), path)
