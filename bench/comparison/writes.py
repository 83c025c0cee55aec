"""How long large writes take on Tine and on DuckDB, and whether they leave the same rows."""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from comparison import report
from comparison.systems import DuckDb, Rows, System, Tine
from comparison.workloads import BENCH

BUILD = BENCH.parent / "build"

COLUMNS = """id bigint not null, day date not null, customer integer not null, quantity smallint,
    price numeric(12, 2), weight double precision, paid boolean, status text, note text"""

# Rows arrive in the order of their days, over four years. The other columns are scattered.
GENERATOR = """
    select i + 1, date '2020-01-01' + (i * 1461 // {rows})::integer, hash(i, 1) % 100000,
        1 + hash(i, 2) % 50, (hash(i, 3) % 10000000 * 0.01)::numeric(12, 2),
        hash(i, 4) % 100000 / 8, hash(i, 5) % 4 > 0,
        ['new', 'packed', 'shipped', 'returned by the customer'][1 + (hash(i, 6) % 4)::integer],
        case when hash(i, 7) % 10 > 0 then left(md5(i::text), 4 + (hash(i, 8) % 28)::integer) end
    from range({rows}) numbers(i)"""


@dataclass(frozen=True)
class Statement:
    """It writes the table `t`, which before it is absent, empty or a copy of `source`."""

    sql: str
    creates: bool = False
    starts_empty: bool = False


STATEMENTS = {
    "create-as": Statement("create table t as select * from source", creates=True),
    "create-as-numbers": Statement(
        "create table t as select id, day, customer, quantity, price from source", creates=True
    ),
    "insert-select": Statement("insert into t select * from source", starts_empty=True),
    "update": Statement("update t set price = price + 1"),
    "update-several": Statement("update t set quantity = quantity + 1, weight = null, paid = true"),
    "update-text": Statement("update t set note = status || '.'"),
    "delete": Statement("delete from t where day >= '2020-07-01' and day < '2022-07-01'"),
    "delete-scattered": Statement("delete from t where customer % 3 = 0"),
    "create-index": Statement("create index t_customer on t (customer)"),
    "copy": Statement("copy t from '{csv}' (format csv)", starts_empty=True),
}


@dataclass(frozen=True)
class Result:
    name: str
    tine_ms: float
    duckdb_ms: float
    same_rows: bool


class Bench:
    """Both systems, each with the generated rows in its table `source`."""

    def __init__(self, tine: Tine, duckdb: DuckDb, scratch: Path, rows: int, *, key: bool) -> None:
        self._tine = tine
        self._duckdb = duckdb
        self._scratch = scratch
        self._csv = scratch / "source.csv"
        self._definition = COLUMNS + (", primary key (id)" if key else "")
        duckdb.run(f"copy ({GENERATOR.format(rows=rows)}) to '{self._csv}' (header false)")
        for system in (tine, duckdb):
            system.run(f"create table source ({COLUMNS})")
            system.run(f"copy source from '{self._csv}' (format csv)")

    def measure(self, name: str, statement: Statement, rounds: int) -> Result:
        times: dict[System, list[float]] = {self._tine: [], self._duckdb: []}
        for number in range(rounds):
            for system in list(times)[:: -1 if number % 2 else 1]:
                self._prepare(system, statement)
                start = time.perf_counter()
                system.run(statement.sql.replace("{csv}", str(self._csv)))
                times[system].append((time.perf_counter() - start) * 1000)
                system.finish_background_work()
        tine_ms, duckdb_ms = map(statistics.median, times.values())
        return Result(name, tine_ms, duckdb_ms, self.same_rows())

    def same_rows(self) -> bool:
        """DuckDB hashes every value of every row: its own, and those that Tine writes to a file."""
        path = self._scratch / "result.csv"
        self._tine.run(f"copy t to '{path}' (format csv)")
        types = {row[0]: row[1] for row in self._duckdb.rows("describe t")}
        exported = (
            f"read_csv('{path}', columns = {types}, header = false, auto_detect = false,"
            " allow_quoted_nulls = false)"
        )
        return list(self._digest(exported)) == list(self._digest("t"))

    def _digest(self, table: str) -> Rows:
        return self._duckdb.rows(f"select count(*), sum(hash(r)) from {table} r")

    def _prepare(self, system: System, statement: Statement) -> None:
        system.run("drop table if exists t")
        if not statement.creates:
            system.run(f"create table t ({self._definition})")
        if not statement.creates and not statement.starts_empty:
            system.run("insert into t select * from source")
        system.settle()
        system.run("checkpoint")
        system.check_storage()


def markdown(options: argparse.Namespace, results: Sequence[Result]) -> str:
    traits = [
        f"{options.rows:,} rows",
        "hot" if options.hot else "frozen",
        "with a primary key" if options.key else "without a key",
        "durable" if options.durable else "in memory",
    ]
    lines = [["", "Tine, ms", "DuckDB, ms", "Ratio", "Rows afterwards"]]
    for result in results:
        times = [f"{result.tine_ms:.1f}", f"{result.duckdb_ms:.1f}"]
        ratio = f"{result.tine_ms / result.duckdb_ms:.2f}"
        lines.append([result.name, *times, ratio, "same" if result.same_rows else "DIFFERENT"])
    return f"### Writes: {', '.join(traits)}\n\n{report.table(lines)}\n"


def statement_name(text: str) -> str:
    if text not in STATEMENTS:
        raise argparse.ArgumentTypeError(f"no such statement: {text}")
    return text


def parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/compare writes",
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    add("statements", nargs="*", type=statement_name, help=f"of {', '.join(STATEMENTS)}; else all")
    add("--sql", action="append", default=[], help="a statement of your own, on the full table t")
    add("--rows", type=int, default=3_000_000, help="in the table")
    add("--rounds", type=int, default=5, help="runs on each system, of which the median counts")
    add("--threads", type=int, default=2, help="threads for each system")
    add("--hot", action="store_true", help="keep all of Tine's data unfrozen")
    add("--key", action="store_true", help="give the table that is written a primary key")
    add("--durable", action="store_true", help="keep both databases on disk")
    add("--tine", type=Path, default=BUILD / "tine", help="the binary")
    add("--output", type=Path, default=BUILD / "compare", help="for the data, while it runs")
    options = parser.parse_args(arguments)
    if not options.tine.exists():
        parser.error(f"{options.tine} does not exist: build it with scripts/run.sh --version")
    if options.rows < 1 or options.rounds < 1:
        parser.error("--rows and --rounds must be at least 1")
    return options


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse_arguments(arguments)
    chosen = {name: STATEMENTS[name] for name in options.statements}
    chosen |= {sql: Statement(sql) for sql in options.sql}
    options.output.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=options.output)))
        scratch = scratch.resolve()
        data = scratch if options.durable else None
        tine = Tine(options.tine, options.threads, hot=options.hot, data=data)
        stack.enter_context(closing(tine))
        duckdb = stack.enter_context(closing(DuckDb(options.threads, data=data)))
        bench = Bench(tine, duckdb, scratch, options.rows, key=options.key)
        results = [
            bench.measure(name, statement, options.rounds)
            for name, statement in (chosen or STATEMENTS).items()
        ]
    print(markdown(options, results))
    return 0 if all(result.same_rows for result in results) else 1


if __name__ == "__main__":
    sys.exit(main())
