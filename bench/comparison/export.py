"""How fast a whole table reaches Python: Tine through Arrow, PostgreSQL row by row."""

import argparse
import socket
import statistics
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

import psycopg
import tine

from comparison import report, workloads
from comparison.transactions import servers
from comparison.workloads import BENCH, Workload

BUILD = BENCH.parent / "build"
QUERY = "select * from order_line"
PIECE = 1 << 18


def _median_seconds(action: Callable[[], object], repeats: int) -> float:
    def once() -> float:
        start = time.perf_counter()
        action()
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(repeats))


def _loopback_seconds(size: int, repeats: int) -> float:
    """For a bare TCP connection to move as many bytes into the client's memory."""
    piece = bytes(PIECE)
    target = memoryview(bytearray(size // PIECE * PIECE))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        receiver = socket.create_connection(listener.getsockname())
        sender, _ = listener.accept()

    def send() -> None:
        for _ in range(len(target) // PIECE):
            sender.sendall(piece)

    def transfer() -> None:
        thread = threading.Thread(target=send)
        thread.start()
        rest = target
        while rest:
            rest = rest[receiver.recv_into(rest) :]
        thread.join()

    with sender, receiver:
        return _median_seconds(transfer, repeats)


def _load(server: servers.Server, workload: Workload) -> None:
    create = next(sql for sql in workload.schema() if sql.startswith("create table order_line"))
    path = workload.files()["order_line"]
    server.psql(create, f"\\copy order_line from '{path}' csv", "vacuum freeze order_line")


def compare(binary: Path, workload: Workload, repeats: int) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        with servers.tine(binary, Path(scratch) / "tine") as server:
            _load(server, workload)
            with tine.connect(server.address) as ours:
                rows, size = (table := ours.arrow(QUERY)).num_rows, table.nbytes
                del table
                arrow = _median_seconds(lambda: ours.arrow(QUERY), repeats)
        with servers.postgres(Path(scratch) / "postgres") as server:
            _load(server, workload)
            with psycopg.connect(server.address) as theirs:
                assert len(theirs.execute(QUERY).fetchall()) == rows
                fetch = _median_seconds(lambda: theirs.execute(QUERY).fetchall(), min(repeats, 3))
    bare = _loopback_seconds(size, repeats)

    timings = {"Tine to pyarrow": arrow, "PostgreSQL to psycopg": fetch, "Bare loopback": bare}
    lines = [["", "ms", "Million rows/s", "Share of loopback"]]
    for name, seconds in timings.items():
        speed = f"{rows / seconds / 1e6:.1f}"
        lines.append([name, f"{seconds * 1000:.0f}", speed, f"{bare / seconds:.1%}"])
    return (
        f"### Export of order_line: {rows:,} rows, {size / 1e6:.0f} MB in Arrow\n\n"
        f"{report.table(lines)}\n\nTine is {fetch / arrow:.1f} times as fast as PostgreSQL.\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="bench/compare export",
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    add("--warehouses", type=int, default=4, help="300,000 rows each")
    add("--repeats", type=int, default=7, help="runs, of which the median counts")
    add("--tine", type=Path, default=BUILD / "tine", help="the binary")
    add("--output", type=Path, default=BUILD / "compare", help="for the data")
    options = parser.parse_args()
    if not options.tine.exists():
        parser.error(f"{options.tine} does not exist: build it with scripts/run.sh --version")
    binary = options.tine.resolve()
    workload = workloads.ch(binary, options.output.resolve(), options.warehouses)
    print(compare(binary, workload, options.repeats))


if __name__ == "__main__":
    main()
