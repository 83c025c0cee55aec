"""The systems that answer queries, each behind the same few calls."""

import re
import subprocess
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path

import duckdb
import psycopg

from comparison.statements import Statement
from comparison.workloads import Workload

Rows = Sequence[Sequence[object]]


class System(ABC):
    name: str
    errors: type[Exception]  # What a statement that fails raises.
    csv_options = "format csv"

    @abstractmethod
    def run(self, sql: str) -> None:
        """Returns when the client has the whole result, and makes no Python objects of it."""

    @abstractmethod
    def rows(self, sql: str) -> Rows: ...

    @abstractmethod
    def close(self) -> None: ...

    def create(self, workload: Workload) -> None:
        for statement in workload.schema():
            self.run(statement)

    def load(self, workload: Workload) -> None:
        for table, path in workload.files().items():
            options = f"{self.csv_options}, header {workload.has_header(table)}"
            self.run(f"copy \"{table}\" from '{path}' ({options})")

    def spelling(self, statement: Statement) -> str:
        return statement.sql

    def settle(self) -> None:
        """Does what the system's manual advises after a load."""
        self.run("analyze")

    def finish_background_work(self) -> None:  # noqa: B027
        """So that what a write has left to do takes no core from the next system."""

    def memory(self) -> int | None:
        """Bytes of tables and indexes, if the system can tell."""
        return None

    def check_storage(self) -> None:  # noqa: B027
        """Fails if the data is not in the form that was to be measured."""


class TineServer:
    """`tine serve` on a Unix socket of its own."""

    def __init__(self, binary: Path, *flags: object) -> None:
        self._sockets = tempfile.TemporaryDirectory()
        command = [binary, "serve", "--port", 0, "--socket-dir", self._sockets.name, *flags]
        self._process = subprocess.Popen(
            [str(part) for part in command], stderr=subprocess.PIPE, text=True
        )
        for line in self._process.stderr or ():
            if ready := re.search(r"is ready on \S+:(\d+)", line):
                self.dsn = f"host={self._sockets.name} port={ready[1]} user=tine dbname=tine"
                return
        raise RuntimeError(f"{binary} ended with status {self._process.wait()} before it was ready")

    def stop(self) -> None:
        self._process.terminate()
        self._process.communicate()
        self._sockets.cleanup()


class Tine(System):
    errors = psycopg.Error

    def __init__(
        self, binary: Path, threads: int, *, hot: bool = False, data: Path | None = None
    ) -> None:
        # With any observer, a load freezes each chunk as it fills, and the freezer does the rest.
        flags = ["--observer", "off"] if hot else []
        flags += ["--data", str(data / "tine")] if data else []
        self._server = TineServer(binary, "--olap-workers", threads, *flags)
        self._connection = self.connect()
        self._hot = hot
        self.name = "Tine (hot)" if hot else "Tine"

    def connect(self) -> psycopg.Connection[tuple[object, ...]]:
        return psycopg.connect(self._server.dsn, autocommit=True, prepare_threshold=None)

    def run(self, sql: str) -> None:
        self._connection.execute(sql.encode())

    def rows(self, sql: str) -> Rows:
        return self._connection.execute(sql.encode()).fetchall()

    def settle(self) -> None:
        if not self._hot:
            self.run("vacuum freeze")
        super().settle()

    def finish_background_work(self) -> None:
        self.run("vacuum")

    def memory(self) -> int:
        stored = "frozen_bytes + paged_bytes + copied_bytes + private_bytes"
        return int(str(self.rows(f"select {stored} from tine_memory")[0][0]))

    def check_storage(self) -> None:
        frozen = "select distinct table_name from tine_vectors where temperature = 'frozen'"
        if self._hot and (tables := sorted(str(row[0]) for row in self.rows(frozen))):
            raise RuntimeError(f"the data should be hot, but some is frozen: {', '.join(tables)}")

    def close(self) -> None:
        self._connection.close()
        self._server.stop()


class DuckDb(System):
    name = "DuckDB"
    errors = duckdb.Error
    csv_options = "format csv, allow_quoted_nulls false"

    def __init__(self, threads: int, *, data: Path | None = None) -> None:
        database = data / "duckdb" if data else ":memory:"
        self._connection = duckdb.connect(database, config={"threads": threads})
        self.run("set enable_progress_bar = false")

    def run(self, sql: str) -> None:
        if (result := self._connection.sql(sql)) is not None:
            result.to_arrow_table()

    def rows(self, sql: str) -> Rows:
        return self._connection.execute(sql).fetchall()

    def spelling(self, statement: Statement) -> str:
        return statement.duckdb_sql

    def memory(self) -> int:
        return int(str(self.rows("select sum(memory_usage_bytes) from duckdb_memory()")[0][0]))

    def close(self) -> None:
        self._connection.close()


class Hyper(System):
    name = "Hyper"

    def __init__(self, threads: int) -> None:
        import tableauhyperapi as hyper  # Only here, so that the tests need not install it.

        self.errors = hyper.HyperException
        self._directory = tempfile.TemporaryDirectory()
        self._process = hyper.HyperProcess(
            hyper.Telemetry.DO_NOT_SEND_USAGE_DATA_TO_TABLEAU,
            parameters={"log_config": "", "hard_concurrent_query_thread_limit": str(threads)},
        )
        self._connection = hyper.Connection(
            self._process.endpoint,
            Path(self._directory.name) / "data.hyper",
            hyper.CreateMode.CREATE,
        )

    def create(self, workload: Workload) -> None:
        # Hyper has no indexes, but its optimiser uses the keys that it is told to assume.
        for statement in workload.schema():
            if statement.lower().startswith("create table"):
                self.run(re.sub("(?i)primary key", "assumed primary key", statement))

    def settle(self) -> None:
        """Hyper gathers its statistics unasked."""

    def run(self, sql: str) -> None:
        self._connection.execute_command(sql)

    def rows(self, sql: str) -> Rows:
        rows: Rows = self._connection.execute_list_query(sql)
        return rows

    def close(self) -> None:
        self._connection.close()
        self._process.close()
        self._directory.cleanup()
