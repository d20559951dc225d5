"""The last lines of `make`. Snakemake's own hooks do not run when all is up to date."""

import csv
import sys
from collections import Counter
from pathlib import Path

calibration = sys.argv[1:] == ["calibration"]
table = Path("results/tables", "calibration_summary.csv" if calibration else "claims.csv")
if table.is_file():
    rows = list(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))
    if calibration:
        checks, failures = (sum(int(row[key]) for row in rows) for key in ("checks", "failures"))
        print(f"\n{failures} of {checks} checks failed.\nSee {table}")
    else:
        verdicts = Counter(row["verdict"] for row in rows)
        counts = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common())
        print(f"\nThe paper's {len(rows)} claims: {counts}.\nOpen results/report.html")
