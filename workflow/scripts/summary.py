"""The last lines of `make`. Snakemake's own hooks do not run when all is up to date."""

import csv
from collections import Counter
from pathlib import Path

claims, report = Path("results/tables/claims.csv"), Path("results/report.html")
if claims.is_file() and report.is_file():
    with claims.open(encoding="utf-8", newline="") as file:
        verdicts = Counter(row["verdict"] for row in csv.DictReader(file))
    counts = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common())
    print(f"\nThe paper's {verdicts.total()} claims: {counts}.\nOpen {report}")
