from pathlib import Path

from pipeline import jobs, regression

jobs.log_to(snakemake.log)
reference = Path(snakemake.params.reference, "tables")

found = [
    difference
    for table in map(Path, snakemake.input)
    for difference in regression.differences(
        table, reference / table.name, snakemake.config["regression"]
    )
]
if found:
    raise SystemExit("\n".join([*found, f"{len(found)} differences from {reference}"]))
print(f"{len(snakemake.input)} tables agree with {reference}")
