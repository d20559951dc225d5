rerun-incomplete: true
show-failed-logs: true
# Snakemake's own lock outlives a killed run and blocks the next one. The workflow holds a lock
# that the operating system releases instead (see common.smk).
nolock: true
# The default scheduler starts an integer-program solver whenever a job ends.
scheduler: greedy
