"""Measure treerings against its targets, and write a table and a scaling plot.

A peer is timed if it can be imported: fasttr, full_marginal (of temporal-recovery-tree-py) and
treeswift. The exit status is 1 if a case or a check of results fails, but not for a missed target.
"""

import argparse
import os
import sys
import time
import traceback
import warnings
from pathlib import Path

import treerings as tr

from . import output
from .cases import CASES
from .measure import Bench, usable_cores
from .rows import Check, Point, Row


def parse(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="cases:\n" + "\n".join(f"  {name:15}{case.__doc__}" for name, case in CASES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help="default: all")
    add("--quick", action="store_true", help="small sizes, to see that everything runs")
    add("--output", type=Path, default="results/benchmark", help="default: %(default)s")
    add("--repeats", type=int, help="runs of each side (default: 5, or 3 with --quick)")
    add(
        "--patience",
        type=float,
        default=10,
        metavar="SECONDS",
        help="a side that has run this long is not repeated (default: %(default)s)",
    )
    add(
        "--paper-python",
        default=os.environ.get("PAPER_NETWORK_PYTHON"),
        metavar="PATH",
        help="an interpreter that has paper-network (default: $PAPER_NETWORK_PYTHON)",
    )
    add("--release", metavar="FOLDER", help="a folder into which version 0.1.0 is installed")
    add("--last-release", metavar="FOLDER", help="the same for version 0.2.0")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.cases if name not in CASES]:
        parser.error(f"no case is named {', '.join(unknown)}; choose from {', '.join(CASES)}")
    if options.repeats is not None and options.repeats < 1:
        parser.error("--repeats must be at least 1")
    return options


def main(arguments: list[str] | None = None) -> int:
    options = parse(arguments)
    # Paths and ladders are timed under a model that would not grow them.
    warnings.simplefilter("ignore", tr.ModelWarning)
    repeats = options.repeats or (3 if options.quick else 5)
    peers = options.paper_python, options.release, options.last_release
    bench = Bench(options.quick, usable_cores(), repeats, options.patience, *peers)
    options.output.mkdir(parents=True, exist_ok=True)
    run = output.describe_run(bench)
    rows: list[tuple[str, Row]] = []
    points: list[Point] = []
    for name in dict.fromkeys(options.cases or CASES):
        start = time.perf_counter()
        try:
            for item in CASES[name](bench):
                if isinstance(item, Point):
                    points.append(item)
                else:
                    rows.append((name, item))
                    print(output.markdown_row(name, item), flush=True)
        except Exception as error:
            traceback.print_exc()
            rows.append((name, Row("The case stopped", 0, check=Check(False, repr(error)))))
        print(f"{name} took {time.perf_counter() - start:.0f} s", file=sys.stderr)
        # An interrupted run keeps the cases that it finished.
        output.write_tables(rows, run, options.output)
    output.write_plot(points, options.output)
    print(f"Wrote {options.output / 'benchmark.md'}", file=sys.stderr)
    return int(any(row.verdict == "check failed" for _, row in rows))


if __name__ == "__main__":
    sys.exit(main())
