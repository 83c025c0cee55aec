"""Durable scratch servers on loopback, and the one client that talks to both."""

import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

POSTGRES_TOOLS = Path("/usr/lib/postgresql/15/bin")

PGBENCH_FLAGS = ["-n", "-Mprepared", "--max-tries=100"]

POSTGRES_TUNING = {
    "shared_buffers": "2GB",
    "wal_buffers": "64MB",
    "max_wal_size": "16GB",
    "checkpoint_timeout": "1h",
    "wal_level": "minimal",
    "max_wal_senders": "0",
    "jit": "off",
    "random_page_cost": "1.1",
    "plan_cache_mode": "force_generic_plan",
    "unix_socket_directories": "",
    "listen_addresses": "127.0.0.1",
}


def output_of(*command: str | Path, user: str | None = None) -> str:
    done = subprocess.run(command, capture_output=True, text=True, user=user, check=False)
    if done.returncode != 0:
        raise RuntimeError(f"{Path(command[0]).name} failed:\n{done.stderr[-2000:]}")
    return done.stdout


@dataclass(frozen=True)
class Server:
    name: str
    data: Path
    address: str

    def psql(self, *commands: str) -> str:
        arguments = [part for command in commands for part in ("-c", command)]
        return output_of(
            POSTGRES_TOOLS / "psql", "-XqAt", "-vON_ERROR_STOP=1", *arguments, self.address
        )

    def pgbench(self, *arguments: str | Path) -> str:
        return output_of(POSTGRES_TOOLS / "pgbench", *arguments, self.address)

    def rate(self, workload: Sequence[str], clients: int, seconds: int) -> float:
        """Transactions per second with prepared statements, after a second's warm-up."""
        flags = [*PGBENCH_FLAGS, f"-c{clients}", *workload]
        self.pgbench(*flags, "-T1")
        found = re.search(r"tps = ([\d.]+)", self.pgbench(*flags, f"-T{seconds}"))
        assert found
        return float(found[1])


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def _serving(server: Server, command: Sequence[str | Path], user: str | None) -> Iterator[Server]:
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(command, stdout=log, stderr=log, user=user, cwd="/") as process,
    ):
        try:
            probe = [str(POSTGRES_TOOLS / "pg_isready"), "-q", "-d", server.address]
            while subprocess.call(probe) != 0:
                if process.poll() is not None:
                    log.seek(0)
                    raise RuntimeError(f"{server.name} did not start:\n{log.read()}")
                time.sleep(0.02)
            yield server
        finally:
            process.send_signal(signal.SIGINT)


@contextmanager
def tine(binary: Path, data: Path, *flags: str) -> Iterator[Server]:
    port = _free_port()
    server = Server("Tine", data, f"host=127.0.0.1 port={port} user=tine dbname=tine")
    command: list[str | Path] = [binary, "serve", "--auth", "trust", "--port", str(port), *flags]
    with _serving(server, [*command, "--socket-dir", data.parent, "--data", data], None):
        yield server


@contextmanager
def postgres(data: Path) -> Iterator[Server]:
    user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
    data.mkdir()
    if user:
        data.parent.chmod(0o711)
        shutil.chown(data, user)
    output_of(
        POSTGRES_TOOLS / "initdb", "-N", "--locale=C", "-EUTF8", "-Upostgres", data, user=user
    )
    port = _free_port()
    settings = [f"--{name}={value}" for name, value in POSTGRES_TUNING.items()]
    server = Server("PostgreSQL", data, f"host=127.0.0.1 port={port} user=postgres dbname=postgres")
    with _serving(server, [POSTGRES_TOOLS / "postgres", "-D", data, f"-p{port}", *settings], user):
        yield server
