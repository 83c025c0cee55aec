"""`bench/compare live`: Tine on live data, each figure beside its target."""

import argparse
import json
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path

import psycopg

from comparison.live import in_process, served
from comparison.live.targets import Result, Rounds, Setup
from comparison.report import table

BUILD = Path(__file__).parents[3] / "build"

ROWS: dict[str, Callable[[Setup], Rounds]] = {
    "pause": in_process.pause,
    "cold": served.cold,
    "kept": in_process.kept,
    "rate": in_process.rate,
    "commit": served.commit,
    "short": served.short,
    "threads": in_process.threads,
    "pgbench": served.pgbench,
}


def parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/compare live",
        description="The two sides of a ratio take turns in each round, and the median of the\n"
        "rounds counts.\n\n" + "\n".join(f"  {name:9}{row.__doc__}" for name, row in ROWS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("rows", nargs="*", default=list(ROWS), help="all of them unless some are named")
    add("--warehouses", type=int, default=12, help="the size (%(default)s)")
    add("--seconds", type=int, default=8, help="for each measurement (%(default)s)")
    add("--warmup", type=float, default=2, help="seconds before it (%(default)s)")
    add("--rounds", type=int, default=3, help="(%(default)s)")
    add("--cold", type=float, default=8, metavar="GIB", help="of frozen data (%(default)s)")
    add("--tine", type=Path, default=BUILD / "tine", help="the binary")
    add("--output", type=Path, default=BUILD / "compare", help="for live.json")
    options = parser.parse_args(arguments)
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"no such row: {', '.join(unknown)}")
    if min(options.warehouses, options.seconds, options.rounds) < 1:
        parser.error("--warehouses, --seconds and --rounds must be at least 1")
    if not options.tine.exists():
        parser.error(f"{options.tine} does not exist: build it with scripts/run.sh --version")
    return options


def measure(name: str, options: argparse.Namespace) -> list[Result]:
    with tempfile.TemporaryDirectory() as scratch:
        setup = Setup(
            tine=options.tine.resolve(),
            seconds=options.seconds,
            rounds=options.rounds,
            warehouses=options.warehouses,
            clients=[],
            scratch=Path(scratch),
            warmup=options.warmup,
            cold_gibibytes=options.cold,
        )
        rounds = []
        with closing(ROWS[name](setup)) as endless:
            for readings in islice(endless, setup.rounds):
                print(f"{name}:", *(f"{r.value:.2f} {r.unit};" for r in readings), file=sys.stderr)
                rounds.append(readings)
    return [Result(readings) for readings in zip(*rounds, strict=True)]


def main(arguments: Sequence[str] | None = None) -> int:
    """A missed target is a result; only a measurement that fails gives status 1."""
    options = parse_arguments(arguments)
    results: list[Result] = []
    status = 0
    for name in options.rows:
        try:
            results += measure(name, options)
        except (RuntimeError, psycopg.Error) as error:
            print(f"{name}: {error}", file=sys.stderr)
            status = 1
    print(table([["", "Median", "Rounds", "Target", "Met"], *(r.cells() for r in results)]))
    figures = [
        {**r.rounds[0]._asdict(), "value": r.value, "rounds": [one.value for one in r.rounds]}
        for r in results
    ]
    options.output.mkdir(parents=True, exist_ok=True)
    (options.output / "live.json").write_text(json.dumps(figures, indent=1))
    return status


if __name__ == "__main__":
    sys.exit(main())
