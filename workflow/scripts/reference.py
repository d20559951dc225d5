import shutil
from pathlib import Path

from pipeline import jobs

jobs.log_to(snakemake.log)
paths = [Path(path) for path in snakemake.input]

for path in paths:
    if path.suffix == ".csv" and jobs.NOT_DOWNLOADED in path.read_text(encoding="utf-8"):
        raise SystemExit(f"{path} lacks a dataset, so the reference stays as it is.")
for path in paths:
    target = Path(snakemake.params.reference, path.parent.name, path.name)
    target.parent.mkdir(parents=True, exist_ok=True)
    print(shutil.copyfile(path, target))
