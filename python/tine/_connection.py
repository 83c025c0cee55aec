"""The connection class."""

import io
import os
import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import psycopg
import pyarrow as pa
from psycopg import sql
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import TupleRow, tuple_row

from tine._results import to_pandas, with_durations, with_numbers
from tine._server import PrivateServer
from tine._tables import is_table, require_room, sql_type, to_arrow

Parameters = Sequence[Any] | Mapping[str, Any] | None

_ROWS_PER_BATCH = 65536
_ROLLED_BACK = "40000"
_COLUMN_TYPES = """
    SELECT attname::text, format_type(atttypid, atttypmod) FROM pg_catalog.pg_attribute
    WHERE attrelid = to_regclass(%s) AND attnum > 0 AND NOT attisdropped"""


class RolledBack(psycopg.OperationalError):
    """A CALL whose result was asked for as a table ended in `rollback;`."""


class CallResult(list[TupleRow]):
    """A procedure's rows. There are none if it ended in `rollback;`."""

    rolled_back = False


class _CopyReader(io.RawIOBase):
    """COPY's pieces as a file. Arrow keeps what read() returns, so most bytes are not copied."""

    def __init__(self, copy: psycopg.Copy) -> None:
        self._pieces = iter(copy)
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> Any:
        parts = []
        while size != 0:
            self._rest = self._rest or memoryview(next(self._pieces, b""))
            if not self._rest:
                break
            parts.append(self._rest[:size] if size > 0 else self._rest)
            self._rest = self._rest[len(parts[-1]) :]
            size -= len(parts[-1])
        return parts[0] if len(parts) == 1 else b"".join(parts)


class _CopyWriter(io.RawIOBase):
    def __init__(self, copy: psycopg.Copy) -> None:
        self._copy = copy

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        view = memoryview(data).cast("B")
        self._copy.write(view)
        return len(view)


def identifier(name: str) -> sql.Identifier:
    """A name, or schema.name, taken exactly as it is spelled."""
    return sql.Identifier(*name.split("."))


class Connection(psycopg.Connection[TupleRow]):
    """A DB-API connection, with methods that move whole tables through Arrow."""

    _server: PrivateServer | None = None

    @property
    def dsn(self) -> str:
        """For further connections to the same server. It holds no password."""
        return self._server.dsn if self._server else self.info.dsn

    def close(self) -> None:
        """Also stops a private server."""
        super().close()
        if self._server:
            self._server.stop()

    @contextmanager
    def batches(
        self, query: str, params: Parameters = None, *, numeric_as: str = "double precision"
    ) -> Iterator[pa.RecordBatchReader]:
        """Streams a result that need not fit in memory. The connection is busy meanwhile.

        A bare numeric comes as `numeric_as`, which may also be "numeric(p,s)" or "text".
        """
        options = f"FORMAT arrow, NUMERIC_AS {sql.quote(numeric_as)}"
        statement = f"COPY ({query.strip().rstrip(';')}\n) TO STDOUT ({options})"
        with self._rollbacks() as rollbacks, self.cursor().copy(statement.encode(), params) as copy:
            stream = _CopyReader(copy)
            yield pa.ipc.open_stream(stream)
            while stream.read(1 << 20):
                pass
        if rollbacks:
            raise RolledBack(rollbacks[0])

    def arrow(
        self, query: str, params: Parameters = None, *, numeric_as: str | None = None
    ) -> pa.Table:
        """The result as an Arrow table. By default a bare numeric keeps all its digits."""
        with self.batches(query, params, numeric_as=numeric_as or "text") as reader:
            table = reader.read_all()
        return with_durations(table if numeric_as else with_numbers(table))

    def df(self, query: str, params: Parameters = None, *, numeric_as: str | None = None) -> Any:
        """The result as a pandas DataFrame."""
        return to_pandas(self.arrow(query, params, numeric_as=numeric_as))

    def load(self, table: str, data: Any) -> int:
        """Appends a data frame, an Arrow table or a dict of lists, by column name; all or nothing.

        The table is created if it does not exist. Returns the number of rows.
        """
        rows = to_arrow(data)
        name, columns = identifier(table), map(sql.Identifier, rows.column_names)
        with self.transaction(), self.cursor() as cursor:
            self._prepare_table(name, rows)
            statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT arrow)")
            with (
                cursor.copy(statement.format(name, sql.SQL(", ").join(columns))) as copy,
                pa.ipc.new_stream(_CopyWriter(copy), rows.schema) as writer,
            ):
                writer.write_table(rows, _ROWS_PER_BATCH)
        return int(rows.num_rows)

    def _prepare_table(self, table: sql.Identifier, rows: pa.Table) -> None:
        """Creates it, or checks that its columns can hold the rows."""
        columns = list(zip(rows.column_names, rows.columns, strict=True))
        with self.cursor(row_factory=tuple_row) as cursor:
            cursor.execute(_COLUMN_TYPES, [table.as_string(self)])
            types: dict[str, str] = dict(cursor.fetchall())
        for name, column in columns:
            if name in types:
                require_room(name, column, types[name])
        if not types:
            definitions = sql.SQL(", ").join(
                sql.SQL("{} {}").format(sql.Identifier(name), sql.SQL(sql_type(column)))
                for name, column in columns
            )
            self.execute(sql.SQL("CREATE TABLE {} ({})").format(table, definitions))

    def call(self, procedure: str, *arguments: Any) -> CallResult:
        """Calls a procedure and returns its rows, as a list that tells whether it rolled back.

        A table argument is a list of tuples, a data frame, an Arrow table or a dict of lists, with
        its columns in the parameter's order. A list of anything else is an array.
        """
        places, values = [], []
        for argument in arguments:
            columns = _columns_of(argument)
            places.append(f"unnest({', '.join(['%s'] * len(columns))})" if columns else "%s")
            values.extend(columns or [argument])
        name = identifier(procedure).as_string(self).replace("%", "%%")
        with self._rollbacks() as rollbacks:
            cursor = self.execute(f"CALL {name}({', '.join(places)})".encode(), values)
            result = CallResult(cursor.fetchall() if cursor.description else [])
        result.rolled_back = bool(rollbacks)
        return result

    @contextmanager
    def _rollbacks(self) -> Iterator[list[str]]:
        """Collects the notices of procedures that roll back, from this thread's statements."""
        messages: list[str] = []
        thread = threading.get_ident()

        def collect(notice: psycopg.errors.Diagnostic) -> None:
            if notice.sqlstate == _ROLLED_BACK and threading.get_ident() == thread:
                messages.append(notice.message_primary or "")

        self.add_notice_handler(collect)
        try:
            yield messages
        finally:
            self.remove_notice_handler(collect)


def _columns_of(argument: Any) -> list[list[Any]]:
    """Empty unless the argument is a table."""
    if is_table(argument) or isinstance(argument, dict):
        return [column.to_pylist() for column in to_arrow(argument).columns]
    if isinstance(argument, list) and argument and isinstance(argument[0], tuple):
        return [list(column) for column in zip(*argument, strict=True)]
    return []


def connect(
    target: str | os.PathLike[str] | None = None, *, autocommit: bool = True, **options: Any
) -> Connection:
    """Opens a database.

    `target` is None for a private one in memory, a path for a private one kept in that directory,
    or a PostgreSQL URL or `key=value` string for a running server. `options` are psycopg's; `host`
    or `port` among them also means a running server.
    """
    is_address = isinstance(target, str) and re.match(r"postgres(ql)?://|\s*\w+\s*=", target)
    if is_address or (target is None and options.keys() & {"host", "port"}):
        address = conninfo_to_dict(str(target or ""))
        usual = {"host": "127.0.0.1", "port": 5433, "user": "tine", "dbname": "tine"}
        merged: dict[str, Any] = usual | address | options
        return Connection.connect(autocommit=autocommit, **merged)

    server = PrivateServer(os.fspath(target) if target is not None else None)
    try:
        connection = Connection.connect(server.dsn, autocommit=autocommit, **options)
    except BaseException:
        server.stop()
        raise
    connection._server = server
    return connection
