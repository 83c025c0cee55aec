"""The measurements. Each part yields rows of the result table."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from comparison.transactions import servers, sqlite, tpcc
from comparison.transactions.servers import Server, output_of


class Figure(NamedTuple):
    name: str
    value: float
    unit: str


@dataclass(frozen=True)
class Setup:
    tine: Path
    seconds: int
    warehouses: int
    clients: list[int]
    scratch: Path

    def ch(self, *flags: str | Path, times: int = 1, streams: int = 0) -> dict[str, Any]:
        """`tine ch` at `times` the size. It fails if the database ends up inconsistent."""
        size = [f"--warehouses={times * self.warehouses}", f"--seconds={self.seconds}"]
        output = output_of(self.tine, "ch", "--json", f"--olap-streams={streams}", *size, *flags)
        return dict(json.loads(output))

    def rate(self, *flags: str | Path, times: int = 1) -> float:
        return float(self.ch(*flags, times=times)["txn_per_second"])

    def export(self) -> Path:
        folder = self.scratch / "export"
        output_of(self.tine, "ch", f"--warehouses={self.warehouses}", "--export", folder)
        return folder

    def each_server(self) -> Iterator[AbstractContextManager[Server]]:
        """One at a time, so that neither's background work slows the other."""
        yield servers.tine(self.tine, self.scratch / "tine")
        yield servers.postgres(self.scratch / "postgres")


def embedded(setup: Setup) -> Iterator[Figure]:
    """TPC-C in process: threads, durability, and the cost of freezing."""
    one = setup.rate()
    yield Figure("TPC-C in process, one thread", one, "txn/s")
    yield Figure("Two threads against one", setup.rate("--oltp-threads=2") / one, "times")
    durable = setup.rate("--data", setup.scratch / "tine")
    yield Figure("Durable against in memory", durable / one, "times")
    yield Figure("With freezing against without", one / setup.rate("--observer=off"), "times")


def layouts(setup: Setup) -> Iterator[Figure]:
    """Learned and row-wise layouts against columns, for transactions and for queries."""
    column = setup.rate("--layout=column")
    for layout in ("auto", "row"):
        ratio = setup.rate(f"--layout={layout}") / column
        yield Figure(f"Layout {layout} against column: transactions", ratio, "times")
    learned, fixed = (
        setup.ch(f"--layout={layout}", "--olap-workers=1", streams=1)
        for layout in ("auto", "column")
    )
    ratio = learned["query_geomean_ms"] / fixed["query_geomean_ms"]
    yield Figure("Layout auto against column: query time beside transactions", ratio, "times")


def scaling(setup: Setup) -> Iterator[Figure]:
    """Ten times the warehouses."""
    name = f"{10 * setup.warehouses} warehouses against {setup.warehouses}"
    yield Figure(f"{name}: transactions", setup.rate(times=10) / setup.rate(), "times")
    small, large = (setup.ch("--oltp-threads=0", times=times, streams=1) for times in (1, 10))
    yield Figure(
        f"{name}: query time", large["query_geomean_ms"] / small["query_geomean_ms"], "times"
    )
    memory = sum(large["memory_bytes"].values()) / sum(small["memory_bytes"].values())
    yield Figure(f"{name}: memory", memory, "times")


def hybrid(setup: Setup) -> Iterator[Figure]:
    """Transactions beside a query stream and a snapshot a second, at three times the warehouses."""
    alone = setup.rate(times=3)
    yield Figure(f"TPC-C alone, {3 * setup.warehouses} warehouses", alone, "txn/s")
    for name, flags in (("Beside queries", []), ("With plain copy-on-write", ["--copy-on-write"])):
        result = setup.ch("--olap-workers=1", *flags, times=3, streams=1)
        yield Figure(f"{name}: against alone", result["txn_per_second"] / alone, "times")
        yield Figure(f"{name}: median fork pause", result["fork_pause_ms_p50"], "ms")
        yield Figure(f"{name}: queries' geometric mean", result["query_geomean_ms"], "ms")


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
                yield Figure("The same without waiting for the disk", rate, "txn/s")
            tpcc.check_consistency(server, exported)


def pgbench(setup: Setup) -> Iterator[Figure]:
    """pgbench's own workloads with 8 clients, on Tine and PostgreSQL."""
    for started in setup.each_server():
        with started as server:
            server.pgbench("-i", "-q", f"-s{2 * setup.warehouses}")
            server.psql("checkpoint")
            for script in ("tpcb-like", "select-only"):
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
    "layouts": layouts,
    "scaling": scaling,
}
