"""The command line of bench/compare."""

import argparse
import json
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path

from comparison import analytics, report, systems, workloads

BUILD = workloads.BENCH.parent / "build"
DEFAULT_PARTS = ["ch4", "ch12", "tpch1"]
SYSTEMS = ["tine", "duckdb", "hyper"]
GENERATED_PART = r"ch[1-9]\d*|tpch\d+(\.\d+)?"


def part(text: str) -> str:
    if re.fullmatch(GENERATED_PART, text):
        return text
    folder = Path(text) if Path(text).is_dir() else workloads.SUITES / text
    if not folder.is_dir():
        raise argparse.ArgumentTypeError(f"no such part or folder: {text}")
    for needed in (["schema.sql"], ["queries"], ["data", "generate.sql"]):
        if not any((folder / name).exists() for name in needed):
            raise argparse.ArgumentTypeError(f"{folder} has no {' or '.join(needed)}")
    return str(folder.resolve())


def parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/compare",
        description="Runs Tine and its peers on the same data, and checks that answers agree.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    parts = "chWAREHOUSES, tpchSCALE, everyday, or a folder of schema, data and queries"
    add("parts", nargs="*", type=part, default=DEFAULT_PARTS, help=parts)
    add("--systems", nargs="+", choices=SYSTEMS, default=SYSTEMS, help="who answers the queries")
    add("--queries", nargs="+", default=[], metavar="N", help="only these: numbers or patterns")
    add("--threads", type=int, default=2, help="threads for each query")
    add("--repeats", type=int, default=7, help="warm runs, of which the median counts")
    add("--rounds", type=int, default=1, help="turns of each system, of which the median counts")
    add("--warm-up", type=float, default=analytics.WARM_UP_SECONDS, help="seconds for each query")
    add("--scale", type=float, default=1, help="for a folder's generate.sql")
    add("--hot", action="store_true", help="keep all of Tine's data unfrozen")
    add("--tine", type=Path, default=BUILD / "tine", help="the binary")
    add("--output", type=Path, default=BUILD / "compare", help="for the data, figures and chart")
    return parser.parse_args(arguments)


def workload_of(name: str, options: argparse.Namespace) -> workloads.Workload:
    cache = options.output.resolve()
    if not re.fullmatch(GENERATED_PART, name):
        return workloads.in_folder(Path(name), cache, options.scale)
    if name.startswith("ch"):
        return workloads.ch(options.tine, cache, int(name.removeprefix("ch")))
    return workloads.tpch(cache, float(name.removeprefix("tpch")))


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse_arguments(arguments)
    if "tine" in options.systems and not options.tine.exists():
        sys.exit(f"{options.tine} does not exist: build it with scripts/run.sh --version")
    starters: dict[str, Callable[[], systems.System]] = {
        "tine": lambda: systems.Tine(options.tine, options.threads, hot=options.hot),
        "duckdb": lambda: systems.DuckDb(options.threads),
        "hyper": lambda: systems.Hyper(options.threads),
    }
    chosen = [starters[name] for name in options.systems]
    method = analytics.Method(options.queries, options.repeats, options.rounds, options.warm_up)
    options.output.mkdir(parents=True, exist_ok=True)

    results = []
    for name in options.parts:
        workload = workload_of(name, options)
        results.append(analytics.compare(workload, chosen, method))
        print(report.markdown(results[-1]), flush=True)
    (options.output / "queries.json").write_text(json.dumps([asdict(r) for r in results], indent=1))
    (options.output / "queries.svg").write_text(report.Chart(results).svg())
    return 1 if any(result.disagreements for result in results) else 0


if __name__ == "__main__":
    sys.exit(main())
