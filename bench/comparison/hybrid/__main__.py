"""`bench/compare hybrid`: TPC-C and CH-benCHmark's queries at once, with every commit visible."""

import argparse
import json
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

from comparison import workloads
from comparison.hybrid import contenders
from comparison.hybrid.contenders import Contender, Load
from comparison.report import table
from comparison.transactions.servers import output_of

BUILD = workloads.BENCH.parent / "build"
NAMES = {"tine": "Tine", "postgres": "PostgreSQL", "duckdb": "DuckDB"}


@dataclass(frozen=True)
class Round:
    txn_per_second: float
    txn_per_second_alone: float
    query_ms: dict[int, float]
    timed_out: list[int]


def parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/compare hybrid",
        description="Runs transactions and one stream of queries at once. The systems are "
        "durable, and keep their data under $TMPDIR, which should therefore be on a disk.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    add("--systems", nargs="+", choices=NAMES, default=list(NAMES), help="who takes part")
    add("--warehouses", type=int, default=4, help="the size")
    add("--seconds", type=float, default=20, help="at least; every query runs beside transactions")
    add("--rounds", type=int, default=3, help="on new data; the median counts")
    add("--clients", type=int, default=8, help="that run transactions")
    add("--rate", type=int, default=0, help="transactions per second; 0 for no limit")
    add("--threads", type=int, default=2, help="for each query")
    add("--queries", nargs="+", type=int, choices=range(1, 23), metavar="N", help="only these")
    add("--timeout", type=float, default=30, help="seconds, which a slower query counts as")
    add("--tine", type=Path, default=BUILD / "tine", help="the binary")
    add("--output", type=Path, default=BUILD / "compare", help="for hybrid.json")
    options = parser.parse_args(arguments)
    for name in ("warehouses", "seconds", "rounds", "clients", "threads", "timeout"):
        if not getattr(options, name) > 0:
            parser.error(f"--{name} must be above 0")
    if not options.tine.exists():
        parser.error(f"{options.tine} does not exist: build it with scripts/run.sh --version")
    return options


def measure(contender: Contender, queries: dict[int, str], seconds: float) -> Round:
    """The mixed load comes first, so that every system begins it with the same data."""
    for sql in queries.values():
        contender.query(sql)
    times: dict[int, list[float]] = {number: [] for number in queries}
    timed_out = set()
    with contender.transactions() as beside:
        end = time.perf_counter() + seconds
        while not all(times.values()) or time.perf_counter() < end:
            for number, sql in queries.items():
                start = time.perf_counter()
                if not contender.query(sql):
                    timed_out.add(number)
                times[number].append(1000 * (time.perf_counter() - start))
    with contender.transactions() as alone:
        time.sleep(seconds)
    medians = {number: median(runs) for number, runs in times.items()}
    return Round(beside[0], alone[0], medians, sorted(timed_out))


def summary(results: dict[str, list[Round]]) -> str:
    def row(label: str, figure: Callable[[Round], float], form: str) -> list[str]:
        return [label, *(format(median(map(figure, runs)), form) for runs in results.values())]

    late = (sorted({n for run in runs for n in run.timed_out}) for runs in results.values())
    return table(
        [
            ["", *results],
            row("Transactions beside queries, txn/s", lambda r: r.txn_per_second, ",.0f"),
            row("Transactions alone, txn/s", lambda r: r.txn_per_second_alone, ",.0f"),
            row(
                "Queries' geometric mean, ms", lambda r: geometric_mean(r.query_ms.values()), ",.1f"
            ),
            [
                "Queries cut off",
                *(" ".join(f"Q{n}" for n in numbers) or "none" for numbers in late),
            ],
        ]
    )


def run_rounds(options: argparse.Namespace, exported: Path) -> dict[str, list[Round]]:
    sizes = options.warehouses, options.clients, options.rate, options.threads, options.timeout
    load = Load(exported, *sizes)
    starters: dict[str, Callable[[Load, Path], AbstractContextManager[Contender]]] = {
        "tine": partial(contenders.tine, options.tine.resolve()),
        "postgres": contenders.postgres,
        "duckdb": contenders.in_duckdb,
    }
    every = workloads.Workload("CH-benCHmark", exported, exported).queries()
    queries = {number: every[number] for number in options.queries or every}
    results: dict[str, list[Round]] = {NAMES[name]: [] for name in options.systems}
    for number in range(1, options.rounds + 1):
        for name in options.systems:
            print(f"Round {number}: {NAMES[name]}", file=sys.stderr)
            with (
                tempfile.TemporaryDirectory() as scratch,
                starters[name](load, Path(scratch)) as contender,
            ):
                results[NAMES[name]].append(measure(contender, queries, options.seconds))
    return results


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse_arguments(arguments)
    with tempfile.TemporaryDirectory() as exported:
        try:
            size = f"--warehouses={options.warehouses}"
            output_of(options.tine.resolve(), "ch", size, "--export", exported)
            results = run_rounds(options, Path(exported))
        except RuntimeError as error:
            print(error, file=sys.stderr)
            return 1
    print(summary(results))
    options.output.mkdir(parents=True, exist_ok=True)
    rounds = {name: [asdict(run) for run in runs] for name, runs in results.items()}
    (options.output / "hybrid.json").write_text(json.dumps(rounds, indent=1))
    return 0


if __name__ == "__main__":
    sys.exit(main())
