"""The measurements. Each part yields rows of the result table."""

import json
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from comparison.transactions import servers, sqlite, tpcc
from comparison.transactions.servers import Server, output_of

Run = dict[str, Any]


class Figure(NamedTuple):
    name: str
    value: float
    unit: str


@dataclass(frozen=True)
class Setup:
    tine: Path
    seconds: int
    rounds: int
    warehouses: int
    clients: list[int]
    scratch: Path

    def ch(self, *flags: str | Path, times: int = 1, streams: int = 0) -> Run:
        """`tine ch` at `times` the size. It fails if the database ends up inconsistent."""
        size = [f"--warehouses={times * self.warehouses}", f"--seconds={self.seconds}"]
        output = output_of(self.tine, "ch", "--json", f"--olap-streams={streams}", *size, *flags)
        return dict(json.loads(output))

    def best_of(self, *variants: Callable[[], Run]) -> list[Run]:
        """Each one's fastest run. They take turns, so that a slow spell of the machine hits all."""
        rounds = [[variant() for variant in variants] for _ in range(self.rounds)]
        return [
            max(runs, key=lambda run: run["txn_per_second"]) for runs in zip(*rounds, strict=True)
        ]

    def export(self) -> Path:
        folder = self.scratch / "export"
        output_of(self.tine, "ch", f"--warehouses={self.warehouses}", "--export", folder)
        return folder

    def each_server(self) -> Iterator[AbstractContextManager[Server]]:
        """One at a time, so that neither's background work slows the other."""
        yield servers.tine(self.tine, self.scratch / "tine")
        yield servers.postgres(self.scratch / "postgres")


def embedded(setup: Setup) -> Iterator[Figure]:
    """TPC-C in process: threads, durability, the cost of freezing, and layouts."""

    def durable() -> Run:
        shutil.rmtree(setup.scratch / "tine", ignore_errors=True)
        return setup.ch("--data", setup.scratch / "tine")

    flags = ("--oltp-threads=2", "--observer=off", "--layout=column", "--layout=row")
    runs = setup.best_of(setup.ch, durable, *(partial(setup.ch, flag) for flag in flags))
    one, logged, two, unfrozen, column, row = (run["txn_per_second"] for run in runs)
    yield Figure("TPC-C in process and without a log, one thread", one, "txn/s")
    yield Figure("Two threads against one", two / one, "times")
    yield Figure("Durable against in memory", logged / one, "times")
    yield Figure("With freezing against without", one / unfrozen, "times")
    yield Figure("Layout auto against column", one / column, "times")
    yield Figure("Layout row against column", row / column, "times")


def scaling(setup: Setup) -> Iterator[Figure]:
    """Ten times the warehouses."""
    name = f"{10 * setup.warehouses} warehouses against {setup.warehouses}"
    small, large = (setup.ch(times=times) for times in (1, 10))
    yield Figure(
        f"{name}: transactions", large["txn_per_second"] / small["txn_per_second"], "times"
    )
    small, large = (setup.ch("--oltp-threads=0", times=times, streams=1) for times in (1, 10))
    yield Figure(
        f"{name}: query time", large["query_geomean_ms"] / small["query_geomean_ms"], "times"
    )
    memory = sum(large["memory_bytes"].values()) / sum(small["memory_bytes"].values())
    yield Figure(f"{name}: memory", memory, "times")


def hybrid(setup: Setup) -> Iterator[Figure]:
    """Transactions beside a query stream and a snapshot a second, at three times the warehouses."""
    beside = partial(setup.ch, "--olap-workers=1", times=3, streams=1)
    alone, copied, paged, columnar = setup.best_of(
        partial(setup.ch, times=3),
        beside,
        partial(beside, "--copy-on-write"),
        partial(beside, "--layout=column"),
    )
    rate = alone["txn_per_second"]
    yield Figure(f"TPC-C alone, {3 * setup.warehouses} warehouses", rate, "txn/s")
    for name, run in (("Beside queries", copied), ("With plain copy-on-write", paged)):
        yield Figure(f"{name}: against alone", run["txn_per_second"] / rate, "times")
        yield Figure(f"{name}: median fork pause", run["fork_pause_ms_p50"], "ms")
        yield Figure(f"{name}: queries' geometric mean", run["query_geomean_ms"], "ms")
    ratio = copied["query_geomean_ms"] / columnar["query_geomean_ms"]
    yield Figure("Layout auto against column: query time", ratio, "times")


def wire(setup: Setup) -> Iterator[Figure]:
    """TPC-C by CALL from pgbench, on Tine and PostgreSQL, each with its best number of clients."""
    exported = setup.export()
    for started in setup.each_server():
        with started as server:
            tpcc.load(server, exported)
            workload = tpcc.workload(server, setup.warehouses, setup.scratch)
            rate, clients = max((server.rate(workload, n, setup.seconds), n) for n in setup.clients)
            yield Figure(f"TPC-C over the wire, {server.name}, {clients} clients", rate, "txn/s")
            if server.name == "PostgreSQL":
                server.psql("alter system set synchronous_commit = off", "select pg_reload_conf()")
                rate = server.rate(workload, setup.warehouses, setup.seconds)
                name = f"TPC-C over the wire, PostgreSQL, {setup.warehouses} clients"
                yield Figure(f"{name}, not waiting for its log", rate, "txn/s")
            tpcc.check_consistency(server, exported)


def pgbench(
    setup: Setup, scripts: Sequence[str] = ("tpcb-like", "select-only")
) -> Iterator[Figure]:
    """pgbench's own workloads with 8 clients, on Tine and PostgreSQL."""
    for started in setup.each_server():
        with started as server:
            server.pgbench("-i", "-q", f"-s{2 * setup.warehouses}")
            server.psql("checkpoint")
            for script in scripts:
                rate = server.rate([f"--builtin={script}"], 8, setup.seconds)
                yield Figure(f"pgbench {script}, {server.name}", rate, "txn/s")


def in_sqlite(setup: Setup) -> Iterator[Figure]:
    """TPC-C on SQLite in memory."""
    rate = sqlite.rate(setup.export(), setup.warehouses, setup.seconds, setup.scratch)
    yield Figure("TPC-C on SQLite in memory, one thread", rate, "txn/s")


def _checkpoint_files(server: Server) -> dict[str, int]:
    server.psql("checkpoint")
    files = (path for path in server.data.iterdir() if not path.name.startswith("log"))
    return {path.name: path.stat().st_size for path in files}


def restart(setup: Setup) -> Iterator[Figure]:
    """Checkpoints of mostly frozen data and a restart, at three times the warehouses."""
    data, warehouses = setup.scratch / "tine", 3 * setup.warehouses
    setup.ch("--oltp-threads=0", "--data", data, times=3)
    with servers.tine(setup.tine, data) as server:
        server.psql("vacuum freeze")
        first = _checkpoint_files(server)
        workload = tpcc.workload(server, warehouses, setup.scratch)
        server.pgbench("-n", "-Mprepared", f"-c{warehouses}", "-t1000", *workload)
        second = sum(size for name, size in _checkpoint_files(server).items() if name not in first)
    yield Figure(f"First checkpoint, {warehouses} warehouses", sum(first.values()) / 1e6, "MB")
    yield Figure("Second, after 1,000 transactions for each", second / 1e6, "MB")
    start = time.perf_counter()
    with servers.tine(setup.tine, data) as server:
        server.psql("select count(*) from warehouse")
        yield Figure("Restart, to the first answer", time.perf_counter() - start, "s")


PARTS: dict[str, Callable[[Setup], Iterator[Figure]]] = {
    "embedded": embedded,
    "hybrid": hybrid,
    "wire": wire,
    "pgbench": pgbench,
    "sqlite": in_sqlite,
    "restart": restart,
    "scaling": scaling,
}
