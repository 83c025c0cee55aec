"""The rows that are measured on a server, with one query worker for each core."""

import math
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean, median, quantiles
from threading import Event

from comparison.analytics import warm_milliseconds
from comparison.live.targets import Reading, Rounds, Setup
from comparison.systems import Tine
from comparison.transactions import parts
from comparison.workloads import Workload

ONE_ROW_COMMIT = "update counter set n = n + 1"
# Each query reads one of these tables.
FIRST_ROWS = {
    "order_line": "ol_amount = ol_amount "
    "where ol_w_id = 1 and ol_d_id = 1 and ol_o_id = 1 and ol_number = 1",
    "stock": "s_ytd = s_ytd where s_w_id = 1 and s_i_id = 1",
    "customer": "c_balance = c_balance where c_w_id = 1 and c_d_id = 1 and c_id = 1",
}
# It takes long, but has a small answer: every pair of order lines for the same item.
LONG_QUERY = """select count(*) from order_line a join order_line b using (ol_i_id)
                where a.ol_amount + b.ol_amount > 500"""


@contextmanager
def _server(setup: Setup) -> Iterator[Tine]:
    with closing(Tine(setup.tine, threads=0)) as tine:
        tine.run("create table counter as select 0 as n")
        yield tine


@contextmanager
def _frozen_ch(setup: Setup) -> Iterator[tuple[Tine, dict[int, str]]]:
    exported = setup.export()
    workload = Workload("CH-benCHmark", exported, exported)
    with _server(setup) as tine:
        tine.create(workload)
        tine.load(workload)
        tine.settle()
        yield tine, workload.queries()


def _milliseconds(tine: Tine, sql: str) -> float:
    start = time.perf_counter()
    tine.run(sql)
    return 1000 * (time.perf_counter() - start)


def _number(tine: Tine, sql: str) -> float:
    return float(str(tine.rows(sql)[0][0]))


def _fill_with_cold_data(tine: Tine, gibibytes: float) -> None:
    """Random numbers, which do not compress."""
    columns = ", ".join(f"(random() * 9e18)::bigint as c{i}" for i in range(8))
    tine.run(f"create table cold as select {columns} limit 0")
    while (
        missing := gibibytes * 2**30 - _number(tine, "select frozen_bytes from tine_memory")
    ) > 0:
        rows = min(2**22, math.ceil(missing / 2**22) * 2**16)
        tine.run(f"insert into cold select {columns} from generate_series(1, {rows})")
        tine.run("vacuum freeze cold")


def _median_pause(tine: Tine) -> float:
    pauses = []
    for _ in range(21):
        time.sleep(0.05)  # For the snapshot before to end.
        for sql in (ONE_ROW_COMMIT, "set tine.execution = snapshot", "select sum(n) from counter"):
            tine.run(sql)
        tine.run("reset tine.execution")
        pauses.append(_number(tine, "select pause_ms from tine_snapshots order by number desc"))
    return median(pauses)


def cold(setup: Setup) -> Rounds:
    """The pause with much frozen data and one hot row, against that without the frozen data."""
    name = f"Pause with {setup.cold_gibibytes:g} GiB of cold data"
    with _server(setup) as empty, _server(setup) as full:
        _fill_with_cold_data(full, setup.cold_gibibytes)
        while True:
            least, measured = _median_pause(empty), _median_pause(full)
            yield [
                Reading(name, measured, "ms", at_most=2.5),
                Reading("Its excess over an empty database's", measured - least, "ms", at_most=1),
            ]


def _commit_to_table_of(sql: str) -> str:
    table = next(table for table in FIRST_ROWS if table in sql)
    return f"update {table} set {FIRST_ROWS[table]}"


def _after_commit_against_rest(tine: Tine, sql: str, commit: str) -> float:
    rest, fresh = [], []
    for _ in range(3):
        tine.run(sql)
        rest.append(_milliseconds(tine, sql))
        tine.run(commit)
        fresh.append(_milliseconds(tine, sql))
    return median(fresh) / median(rest)


def commit(setup: Setup) -> Rounds:
    """The 22 queries on frozen data, each right after a one-row commit, against rest."""
    with _frozen_ch(setup) as (tine, queries):
        for sql in queries.values():
            warm_milliseconds(tine, sql, 1)
        while True:
            for_other, for_own = (
                geometric_mean(
                    _after_commit_against_rest(tine, sql, commit_for(sql))
                    for sql in queries.values()
                )
                for commit_for in (lambda _: ONE_ROW_COMMIT, _commit_to_table_of)
            )
            yield [
                Reading(
                    "A query after a commit to a table it reads", for_own, "times", at_most=1.2
                ),
                Reading("The same after one to another table", for_other, "times", at_most=1.2),
            ]


@contextmanager
def _long_queries(tine: Tine, count: int) -> Iterator[None]:
    stop = Event()

    def repeat() -> None:
        with tine.connect() as connection:
            while not stop.is_set():
                connection.execute(LONG_QUERY)

    with ThreadPoolExecutor(count) as pool:
        sessions = [pool.submit(repeat) for _ in range(count)]
        try:
            yield
        finally:
            stop.set()
    for session in sessions:
        session.result()


def _times_during(tine: Tine, sql: str, seconds: float) -> list[float]:
    times: list[float] = []
    end = time.perf_counter() + seconds
    while len(times) < 20 or time.perf_counter() < end:
        time.sleep(0.02)  # Or it would be a long job itself.
        times.append(_milliseconds(tine, sql))
    return times


def short(setup: Setup) -> Rounds:
    """Of the 22 queries the one nearest to 10 ms, beside eight long ones, against alone."""
    with _frozen_ch(setup) as (tine, queries):
        warm = {number: warm_milliseconds(tine, sql, 3) for number, sql in queries.items()}
        number = min(warm, key=lambda number: abs(math.log(warm[number] / 10)))
        while True:
            long = _milliseconds(tine, LONG_QUERY)
            alone = median(_times_during(tine, queries[number], 1))
            with _long_queries(tine, 8):
                time.sleep(setup.warmup)
                beside = _times_during(tine, queries[number], setup.seconds)
            ratio = quantiles(beside, n=20, method="inclusive")[-1] / alone
            yield [
                Reading("A long query alone", long, "ms"),
                Reading(f"Q{number} alone", alone, "ms"),
                Reading("Its p95 beside eight long ones against that", ratio, "times", at_most=3),
            ]


def pgbench(setup: Setup) -> Rounds:
    """pgbench tpcb-like with 8 clients, durable, against PostgreSQL, at scale 8 at most."""
    while True:
        with tempfile.TemporaryDirectory() as scratch:
            sized = replace(setup, scratch=Path(scratch), warehouses=min(setup.warehouses, 4))
            ours, theirs = parts.pgbench(sized, ["tpcb-like"])
        yield [
            Reading(*ours),
            Reading(*theirs),
            Reading("Tine against PostgreSQL", ours.value / theirs.value, "times", at_least=2),
        ]
