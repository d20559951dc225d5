# snakemake --profile profiles/slurm; docs/cluster.md says more. profiles/default applies as well.
executor: slurm
jobs: 100 # in the queue at once
local-cores: 1 # for downloads, tables and figures, which stay on the submitting machine
retries: 2
latency-wait: 60 # seconds for a shared file system to show a job's output
default-resources:
  mem_mb: 2000
  runtime: 30 # minutes
  # slurm_account: ...
  # slurm_partition: ...
