"""`bench/compare ceilings`: how near Tine comes to hand-written loops, and how it scales."""

import argparse
import json
import subprocess
import sys
from contextlib import closing
from decimal import Decimal
from pathlib import Path
from statistics import geometric_mean

from comparison import workloads
from comparison.analytics import warm_milliseconds
from comparison.report import table
from comparison.systems import Tine

BUILD = workloads.BENCH.parent / "build"
REPEATS = 21


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/compare ceilings", formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("--warehouses", type=int, default=12, help="the size of CH-benCHmark's data")
    add("--threads", type=int, default=2, help="threads for each loop and query")
    add("--tine", type=Path, default=BUILD / "tine", help="the binary")
    add("--output", type=Path, default=BUILD / "compare", help="for the data")
    return parser.parse_args()


def time_queries(
    options: argparse.Namespace, threads: int, loops: dict[str, float]
) -> dict[int, float]:
    workload = workloads.ch(options.tine, options.output.resolve(), options.warehouses)
    queries = workload.queries()
    with closing(Tine(options.tine, threads)) as tine:
        tine.create(workload)
        tine.load(workload)
        tine.settle()
        rows = sum(int(str(group[-1])) for group in tine.rows(queries[1]))
        cents = int(Decimal(str(tine.rows(queries[6])[0][0])) * 100)
        if (rows, cents) != (loops["q1_rows"], loops["q6_cents"]):
            sys.exit("The loops and the queries give different answers.")
        return {number: warm_milliseconds(tine, sql, REPEATS) for number, sql in queries.items()}


def main() -> None:
    options = parse_arguments()
    sizes = [f"--warehouses={options.warehouses}", f"--threads={options.threads}"]
    loops = json.loads(subprocess.check_output([options.tine, "ceilings", "--json", *sizes]))
    together, alone = (time_queries(options, threads, loops) for threads in (options.threads, 1))
    rows = [["ms", "Tine", "Against", "Ratio"]]
    for name, own, other in (
        ("Q1, against a hand-written loop", together[1], loops["q1_ms"]),
        ("Q6, against a hand-written loop", together[6], loops["q6_ms"]),
        (
            f"All queries on one worker, against {options.threads}",
            geometric_mean(alone.values()),
            geometric_mean(together.values()),
        ),
    ):
        rows.append([name, *(f"{figure:.2f}" for figure in (own, other, own / other))])
    print(table(rows), f"\nMemory is read at {loops['gigabytes_per_second']:.0f} GB/s.", sep="\n")


if __name__ == "__main__":
    main()
