"""A connection that can send a statement now and read its reply later, and never hangs."""

import select
from dataclasses import dataclass, field

import psycopg
from psycopg.adapt import Transformer
from psycopg.pq import DiagnosticField, ExecStatus

PATIENCE_SECONDS = 120  # Only keeps a failure from hanging.


@dataclass
class Reply:
    sqlstate: str | None = None
    message: str = ""
    count: int | None = None
    rows: list[tuple] = field(default_factory=list)


class Connection:
    def __init__(self, server, name, trace, role="tine"):
        self._name, self._trace = name, trace
        self._connection = psycopg.connect(server.socket_dsn, user=role, autocommit=True)
        self._wire = self._connection.pgconn
        self._wire.nonblocking = 0

    def close(self):
        self._connection.close()

    def execute(self, sql):
        self.send(sql)
        return self.receive()

    def rows(self, sql):
        """For a statement that must succeed."""
        reply = self.execute(sql)
        assert not reply.sqlstate, f"{sql}\nfailed with {reply.sqlstate}: {reply.message}"
        return reply.rows

    def send(self, sql, copy_data=""):
        self._trace.note(self._name, sql)
        self._wire.send_query(sql.encode())
        if copy_data:
            self._copy_in(copy_data)

    def receive(self):
        """The reply to the last statement that was sent, or to the first that failed."""
        reply = Reply()
        while (result := self._next_result()) is not None:
            if result.status == ExecStatus.FATAL_ERROR:
                reply = self._failure(result)
            elif result.status == ExecStatus.COPY_OUT:
                reply.rows = self._copy_out()
            else:
                reply.count = result.command_tuples
                reply.rows = self._load(result) if result.nfields else reply.rows
        return reply

    def await_input(self):
        ready, _, _ = select.select([self._wire.socket], [], [], PATIENCE_SECONDS)
        assert ready, f"{self._name} got no answer"

    def _next_result(self):
        while self._wire.is_busy():
            self._read()
        return self._wire.get_result()

    def _read(self):
        self.await_input()
        self._wire.consume_input()

    def _failure(self, result):
        sqlstate = result.error_field(DiagnosticField.SQLSTATE) or b"no SQLSTATE"
        reply = Reply(sqlstate.decode(), result.error_message.decode().strip())
        self._trace.note(self._name, f"-- {reply.sqlstate} {reply.message.splitlines()[0]}")
        return reply

    def _load(self, result):
        transformer = Transformer(self._connection)
        transformer.set_pgresult(result)
        return transformer.load_rows(0, result.ntuples, tuple)

    def _copy_in(self, data):
        result = self._next_result()
        assert result.status == ExecStatus.COPY_IN, result.error_message
        self._wire.put_copy_data(data.encode())
        self._wire.put_copy_end()

    def _copy_out(self):
        """Each line as a row of one column."""
        lines = []
        while True:
            size, data = self._wire.get_copy_data(1)
            if size < 0:
                return lines
            if size == 0:
                self._read()
            else:
                lines.append((str(data, "utf-8"),))
