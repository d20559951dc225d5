"""Snakemake makes its report only when started with --report, so this job starts it again."""

import json
import subprocess
import sys
from tempfile import NamedTemporaryFile

from pipeline import jobs

jobs.log_to(snakemake.log)

with NamedTemporaryFile("w", suffix=".json") as config:
    json.dump(snakemake.config, config)
    config.flush()
    command = [sys.executable, "-m", "snakemake", *snakemake.input, "--nolock"]
    command += ["--snakefile", snakemake.params.snakefile, "--replace-workflow-config"]
    command += ["--configfile", config.name, "--profile", "none", "--report", snakemake.output.html]
    subprocess.run(command, stdout=sys.stdout, stderr=sys.stderr, check=True)
