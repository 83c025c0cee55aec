"""Times one workload on several systems."""

import re
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field

from comparison.answers import difference
from comparison.statements import Statement
from comparison.systems import Rows, System
from comparison.workloads import Workload

# Long enough for a system that compiles in the background to have done so.
WARM_UP_SECONDS = 0.3


@dataclass(frozen=True)
class Method:
    """`selected` has patterns for the names of the statements to run; if empty, all run."""

    selected: Sequence[str] = ()
    repeats: int = 7
    rounds: int = 1
    warm_up_seconds: float = WARM_UP_SECONDS


@dataclass
class Timings:
    """Of one system. Statements go by their names, and their times are in milliseconds."""

    system: str
    load_seconds: float = 0
    memory_bytes: int | None = None
    first: dict[str, float] = field(default_factory=dict)
    warm: dict[str, float] = field(default_factory=dict)


@dataclass
class Comparison:
    """A statement that fails on some system is among the disagreements, and has no times."""

    workload: str
    timings: list[Timings] = field(default_factory=list)
    disagreements: list[str] = field(default_factory=list)


def label(name: str) -> str:
    return f"Q{name}" if name.isdigit() else name


def _milliseconds(system: System, sql: str) -> float:
    start = time.perf_counter()
    system.run(sql)
    return (time.perf_counter() - start) * 1000


def _first_milliseconds(system: System, sql: str) -> float:
    """After a commit to another table, so that no system finds the whole database unchanged."""
    system.run("insert into commits values (1)")
    return _milliseconds(system, sql)


def warm_milliseconds(
    system: System, sql: str, repeats: int, warm_up_seconds: float = WARM_UP_SECONDS
) -> float:
    warm_at = time.monotonic() + warm_up_seconds
    while time.monotonic() < warm_at:
        system.run(sql)
    return statistics.median(_milliseconds(system, sql) for _ in range(repeats))


def _loaded(system: System, workload: Workload) -> Timings:
    timings = Timings(system.name)
    system.create(workload)
    system.run("create table commits (one integer)")
    start = time.perf_counter()
    system.load(workload)
    timings.load_seconds = time.perf_counter() - start
    system.settle()
    timings.memory_bytes = system.memory()
    return timings


def _medians(rounds: Sequence[Timings], names: Sequence[str]) -> Timings:
    return Timings(
        rounds[0].system,
        statistics.median(timings.load_seconds for timings in rounds),
        rounds[0].memory_bytes,
        {name: statistics.median(timings.first[name] for timings in rounds) for name in names},
        {name: statistics.median(timings.warm[name] for timings in rounds) for name in names},
    )


class _Run:
    def __init__(self, workload: Workload, method: Method) -> None:
        self._workload = workload
        self._method = method
        self._expected: dict[str, tuple[str, Rows]] = {}
        self.disagreements: list[str] = []
        self.statements: dict[str, Statement] = {
            name: statement
            for name, statement in workload.statements().items()
            if not method.selected or any(re.fullmatch(each, name) for each in method.selected)
        }

    def measure(self, system: System) -> Timings:
        timings = _loaded(system, self._workload)
        for name, statement in list(self.statements.items()):
            try:
                timings.first[name] = _first_milliseconds(system, system.spelling(statement))
            except system.errors as error:
                problem = str(error).splitlines()[0]
                self.disagreements.append(f"{label(name)} fails on {system.name}: {problem}")
                del self.statements[name]
        repeats, warm_up = self._method.repeats, self._method.warm_up_seconds
        for name, statement in self.statements.items():
            sql = system.spelling(statement)
            timings.warm[name] = warm_milliseconds(system, sql, repeats, warm_up)
        system.check_storage()
        return timings

    def check_answers(self, system: System) -> None:
        for name, statement in self.statements.items():
            rows = system.rows(system.spelling(statement))
            other, expected = self._expected.setdefault(name, (system.name, rows))
            if found := difference(expected, rows):
                self.disagreements.append(f"{label(name)}, {other} and {system.name}: {found}")


def compare(
    workload: Workload, starters: Sequence[Callable[[], System]], method: Method
) -> Comparison:
    """Systems take turns, each alone on the machine, and are checked against the first."""
    run = _Run(workload, method)
    rounds: list[list[Timings]] = [[] for _ in starters]
    for number in range(method.rounds):
        for start, measured in list(zip(starters, rounds, strict=True))[:: -1 if number % 2 else 1]:
            with closing(start()) as system:
                print(f"{workload.name}: {system.name}", file=sys.stderr)
                measured.append(run.measure(system))
                if number == 0:
                    run.check_answers(system)
    if not run.statements:
        sys.exit("\n".join([*run.disagreements, f"{workload.name}: no statement to time"]))
    timings = [_medians(measured, list(run.statements)) for measured in rounds]
    return Comparison(workload.name, timings, run.disagreements)
