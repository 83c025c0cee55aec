"""Times every operator and family of functions beside DuckDB: frozen, hot, and at ten times the
size, which shows whatever grows faster than n log n."""

import argparse
import json
import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from comparison import analytics, report, systems, workloads

BUILD = workloads.BENCH.parent / "build"

# Ten times the rows take 12 times as long at n log n, and a hundred times if quadratic. Leaving
# the caches costs up to three times on top of the former.
MOST_GROWTH = 40
# Below this the fixed costs of a statement, and their noise, outweigh its rows.
LEAST_MILLISECONDS = 1.0


@dataclass(frozen=True)
class Result:
    """Warm times in milliseconds. `small` is Tine's on a tenth of the frozen data."""

    name: str
    frozen: float
    hot: float
    duckdb: float
    small: float

    def growth(self) -> float:
        return self.frozen / max(self.small, LEAST_MILLISECONDS)

    def cells(self) -> list[str]:
        times = (f"{ms:.1f}" for ms in (self.frozen, self.hot, self.duckdb))
        ratios = (f"{self.duckdb / ms:.2f}" for ms in (self.frozen, self.hot))
        return [self.name, *times, *ratios, f"{self.growth():.1f}"]


def markdown(results: Sequence[Result]) -> str:
    header = ["ms", "Frozen", "Hot", "DuckDB", "DuckDB / frozen", "DuckDB / hot", "Growth"]
    columns = zip(*((r.frozen, r.hot, r.duckdb, r.small) for r in results), strict=True)
    mean = Result("Geometric mean", *map(geometric_mean, columns))
    return report.table([header, *(result.cells() for result in [*results, mean])])


def parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/compare operators",
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="PATTERN", help="only statements whose whole names match")
    add("--scale", type=float, default=1, help="of the larger size; 1 is 2 million rows")
    add("--threads", type=int, default=2, help="threads for each query")
    add("--repeats", type=int, default=3, help="warm runs, of which the median counts")
    add("--rounds", type=int, default=1, help="turns of each system, of which the median counts")
    add("--tine", type=Path, default=BUILD / "tine", help="the binary")
    add("--output", type=Path, default=BUILD / "compare", help="for the data and the figures")
    return parser.parse_args(arguments)


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse_arguments(arguments)
    suite = partial(workloads.in_folder, workloads.SUITES / "operators", options.output.resolve())
    frozen = partial(systems.Tine, options.tine, options.threads)
    starters: list[Callable[[], systems.System]] = [
        frozen,
        partial(frozen, hot=True),
        partial(systems.DuckDb, options.threads),
    ]
    # Each statement has run once before, and all the others since.
    method = analytics.Method(options.names, options.repeats, options.rounds, warm_up_seconds=0)
    large = analytics.compare(suite(options.scale), starters, method)
    small = analytics.compare(suite(options.scale / 10), [frozen], replace(method, rounds=1))
    timings = [*large.timings, *small.timings]
    names = [name for name in large.timings[0].warm if name in small.timings[0].warm]
    results = [Result(name, *(each.warm[name] for each in timings)) for name in names]

    problems = large.disagreements + small.disagreements
    problems += [
        f"{r.name} grows {r.growth():.0f} times" for r in results if r.growth() > MOST_GROWTH
    ]
    print(markdown(results), "", *(problems or ["All answers agree."]), sep="\n")
    (options.output / "operators.json").write_text(json.dumps(list(map(asdict, results)), indent=1))
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
