"""Times one workload on several systems."""

import statistics
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field

from comparison.answers import difference
from comparison.systems import Rows, System
from comparison.workloads import Workload

# Long enough for a system that compiles in the background to have done so.
WARM_UP_SECONDS = 0.3


@dataclass
class Timings:
    """Of one system. Queries go by their numbers, and their times are in milliseconds."""

    system: str
    load_seconds: float = 0
    memory_bytes: int | None = None
    first: dict[int, float] = field(default_factory=dict)
    warm: dict[int, float] = field(default_factory=dict)


@dataclass
class Comparison:
    workload: str
    timings: list[Timings] = field(default_factory=list)
    disagreements: list[str] = field(default_factory=list)


def _milliseconds(system: System, sql: str) -> float:
    start = time.perf_counter()
    system.run(sql)
    return (time.perf_counter() - start) * 1000


def _first_milliseconds(system: System, sql: str) -> float:
    """After a commit to another table, so that no system finds the whole database unchanged."""
    system.run("insert into commits values (1)")
    return _milliseconds(system, sql)


def warm_milliseconds(system: System, sql: str, repeats: int) -> float:
    warm_at = time.monotonic() + WARM_UP_SECONDS
    while time.monotonic() < warm_at:
        system.run(sql)
    return statistics.median(_milliseconds(system, sql) for _ in range(repeats))


def _measure(system: System, workload: Workload, queries: dict[int, str], repeats: int) -> Timings:
    timings = Timings(system.name)
    system.create(workload)
    system.run("create table commits (one integer)")
    start = time.perf_counter()
    system.load(workload)
    timings.load_seconds = time.perf_counter() - start
    system.settle()
    timings.memory_bytes = system.memory()
    timings.first = {number: _first_milliseconds(system, sql) for number, sql in queries.items()}
    timings.warm = {
        number: warm_milliseconds(system, sql, repeats) for number, sql in queries.items()
    }
    system.check_storage()
    return timings


def compare(
    workload: Workload,
    starters: Sequence[Callable[[], System]],
    selected: Sequence[int],
    repeats: int,
) -> Comparison:
    """Systems run one at a time, each alone on the machine, and are checked against the first."""
    queries = {n: sql for n, sql in workload.queries().items() if not selected or n in selected}
    result = Comparison(workload.name)
    expected: dict[int, Rows] = {}
    for start in starters:
        with closing(start()) as system:
            print(f"{workload.name}: {system.name}", file=sys.stderr)
            result.timings.append(_measure(system, workload, queries, repeats))
            for number, sql in queries.items():
                rows = system.rows(sql)
                if found := difference(expected.setdefault(number, rows), rows):
                    names = f"{result.timings[0].system} and {system.name}"
                    result.disagreements.append(f"Q{number}, {names}: {found}")
    return result
