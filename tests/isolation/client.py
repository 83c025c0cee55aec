"""A connection that sends a statement and collects its answer later."""

import select

from psycopg import pq


class Client:
    def __init__(self, dsn):
        self._connection = pq.PGconn.connect(dsn.encode())
        assert self._connection.status == pq.ConnStatus.OK, self._connection.error_message
        self.pid = self._connection.backend_pid
        self._last = None

    def close(self):
        self._connection.finish()

    def fileno(self):
        return self._connection.socket

    def send(self, sql):
        self._connection.send_query(sql.encode())

    def poll(self):
        """The result of the last statement sent, or None while any is still running."""
        self._connection.consume_input()
        while not self._connection.is_busy():
            result = self._connection.get_result()
            if result is None:
                return self._last
            self._last = result
        return None

    def cancel(self):
        while self.poll() is None:
            self._connection.get_cancel().cancel()
            select.select([self], [], [], 0.1)

    def run(self, sql):
        """The rows of `sql`, which must succeed."""
        result = self._connection.exec_(sql.encode())
        assert result.status != pq.ExecStatus.FATAL_ERROR, (sql, result.error_message)
        return rows_of(result)


def rows_of(result):
    def text(value):
        return "NULL" if value is None else value.decode()

    columns = range(result.nfields)
    return [[text(result.get_value(row, i)) for i in columns] for row in range(result.ntuples)]


def format_rows(rows):
    return " ".join("|".join(row) for row in rows) if rows else "no rows"


def describe(result):
    """What is worth saying about a result: nothing for a plain success or a change of one row."""
    if result.status == pq.ExecStatus.FATAL_ERROR:
        state = result.error_field(pq.DiagnosticField.SQLSTATE).decode()
        return "" if state == "25P02" else f"error {state}"
    if result.status == pq.ExecStatus.TUPLES_OK:
        return format_rows(rows_of(result))
    changes_rows = result.command_status.split()[0] in (b"INSERT", b"UPDATE", b"DELETE")
    return f"{result.command_tuples} rows" if changes_rows and result.command_tuples != 1 else ""
