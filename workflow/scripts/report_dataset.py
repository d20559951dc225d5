import html
import subprocess
import sys
from pathlib import Path

from pipeline import datasets, download, jobs

jobs.log_to(snakemake.log)
name, params = snakemake.wildcards.dataset, snakemake.params

if missing := download.read_status(snakemake.input.status)["missing"]:
    page = f'<!doctype html><meta charset="utf-8"><p>{html.escape(" ".join(missing))}</p>\n'
    Path(snakemake.output.html).write_text(page, encoding="utf-8")
else:
    command = [sys.executable, "-m", "treerings", "report"]
    command += datasets.report_arguments(name, params.dataset)
    command += [f"--seed={jobs.seed_for(params.seed, 'report', name)}"]
    command += [f"--threads={snakemake.threads}", f"--output={snakemake.output.html}"]
    sys.exit(subprocess.run(command, stdout=sys.stdout, stderr=sys.stderr).returncode)
