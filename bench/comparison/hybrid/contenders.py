"""Each system on newly loaded, durable CH-benCHmark data, behind the same few calls."""

import re
import signal
import subprocess
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from threading import Timer

import duckdb
import psycopg

from comparison.hybrid import duckdb_tpcc
from comparison.transactions import servers, tpcc
from comparison.transactions.servers import Server


@dataclass(frozen=True)
class Load:
    exported: Path
    warehouses: int
    clients: int
    rate: int  # Transactions per second over all clients; 0 for no limit.
    threads: int
    timeout: float


@dataclass(frozen=True)
class Contender:
    # Fetches the whole answer; False if the time ran out.
    query: Callable[[str], bool]
    # Transactions run inside the block. Afterwards the list holds their rate.
    transactions: Callable[[], AbstractContextManager[list[float]]]


@contextmanager
def _pgbench(server: Server, load: Load, scripts: list[str]) -> Iterator[list[float]]:
    pace = [f"--rate={load.rate}"] if load.rate else []
    flags = [*servers.PGBENCH_FLAGS, f"-c{load.clients}", "-T1000000", "-P1", *pace, *scripts]
    command = [str(servers.POSTGRES_TOOLS / "pgbench"), *flags, server.address]
    rate: list[float] = []
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        assert process.stderr
        # Its first report shows that it is under way. The later ones must not fill the pipe.
        first = process.stderr.readline()
        with ThreadPoolExecutor(1) as reader:
            rest = reader.submit(process.communicate)
            try:
                yield rate
            finally:
                process.send_signal(signal.SIGALRM)  # How -T ends a run, with its summary.
        output, errors = rest.result()
    found = re.search(r"tps = ([\d.]+)", output)
    if process.returncode != 0 or not found:
        raise RuntimeError(f"pgbench failed on {server.name}:\n{(first + errors)[-2000:]}")
    rate.append(float(found[1]))


@contextmanager
def _over_the_wire(server: Server, load: Load, *settings: str) -> Iterator[Contender]:
    tpcc.load(server, load.exported)
    scripts = tpcc.workload(server, load.warehouses, server.data.parent)
    with psycopg.connect(server.address, autocommit=True, prepare_threshold=None) as connection:
        for setting in (f"statement_timeout = {round(1000 * load.timeout)}", *settings):
            connection.execute(f"set {setting}".encode())

        def query(sql: str) -> bool:
            try:
                connection.execute(sql.encode())
            except psycopg.errors.QueryCanceled:
                return False
            return True

        yield Contender(query, partial(_pgbench, server, load, scripts))
    tpcc.check_consistency(server, load.exported)


@contextmanager
def tine(binary: Path, load: Load, scratch: Path) -> Iterator[Contender]:
    with (
        servers.tine(binary, scratch / "tine", f"--olap-workers={load.threads}") as server,
        _over_the_wire(server, load, "tine.max_staleness = 0") as contender,
    ):
        yield contender


@contextmanager
def postgres(load: Load, scratch: Path) -> Iterator[Contender]:
    settings = "work_mem = '256MB'", f"max_parallel_workers_per_gather = {load.threads - 1}"
    with (
        servers.postgres(scratch / "postgres") as server,
        _over_the_wire(server, load, *settings) as contender,
    ):
        yield contender


@contextmanager
def in_duckdb(load: Load, scratch: Path) -> Iterator[Contender]:
    """In this process, as it has no server."""
    with closing(duckdb.connect(scratch / "duckdb", config={"threads": load.threads})) as database:
        database.execute("set enable_progress_bar = false")
        database.execute((load.exported / "schema.sql").read_text())
        for path in load.exported.glob("*.csv"):
            database.execute(f"copy {path.stem} from '{path}' (format csv, header false)")
        database.execute("checkpoint")

        def query(sql: str) -> bool:
            timer = Timer(load.timeout, database.interrupt)
            timer.start()
            try:
                database.sql(sql).to_arrow_table()
            except duckdb.InterruptException:
                return False
            finally:
                timer.cancel()
            return True

        sizes = load.warehouses, load.clients, load.rate
        yield Contender(query, partial(duckdb_tpcc.running, database, *sizes))
        for condition in sorted(load.exported.glob("consistency/*.sql")):
            if database.execute(condition.read_text()).fetchall() != [(0,)]:
                raise RuntimeError(f"DuckDB breaks consistency condition {condition.stem}")
