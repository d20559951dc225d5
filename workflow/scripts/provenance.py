import json
import platform
from importlib.metadata import version
from pathlib import Path

from pipeline import download, jobs

import treerings as tr

jobs.log_to(snakemake.log)
params, config = snakemake.params, snakemake.config

paths = [Path(path) for files in params.folders.values() for path in files]
for name, keys in params.downloads.items():
    if not download.is_missing(f"data/raw/{name}.json"):
        paths += download.locations(name, keys).values()
record = {
    "version": tr.__version__,
    "code": params.code,
    "python": platform.python_version(),
    "packages": {name: version(name) for name in ("numba", "numpy", "pandas", "scipy")},
    "seed": config["seed"],
    "inputs": [{"file": path.as_posix(), "sha256": download.sha256(path)} for path in paths],
    "config": config,
}
Path(snakemake.output.json).write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
