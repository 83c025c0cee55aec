"""The connection class."""

import io
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import psycopg
import pyarrow as pa
from psycopg import sql
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import TupleRow

from tine._server import PrivateServer
from tine._tables import is_table, sql_type, to_arrow

Parameters = Sequence[Any] | Mapping[str, Any] | None

_ROWS_PER_BATCH = 65536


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
    def batches(self, query: str, params: Parameters = None) -> Iterator[pa.RecordBatchReader]:
        """Streams a result that need not fit in memory. The connection is busy meanwhile."""
        statement = f"COPY ({query.strip().rstrip(';')}\n) TO STDOUT (FORMAT arrow)"
        with self.cursor().copy(statement.encode(), params) as copy:
            stream = _CopyReader(copy)
            yield pa.ipc.open_stream(stream)
            while stream.read(1 << 20):
                pass

    def arrow(self, query: str, params: Parameters = None) -> pa.Table:
        with self.batches(query, params) as reader:
            return reader.read_all()

    def df(self, query: str, params: Parameters = None) -> Any:
        """The result as a pandas DataFrame."""
        return self.arrow(query, params).to_pandas()

    def load(self, table: str, data: Any) -> int:
        """Appends a data frame, an Arrow table or a dict of lists, by column name; all or nothing.

        The table is created if it does not exist. Returns the number of rows.
        """
        rows = to_arrow(data)
        name, columns = identifier(table), [sql.Identifier(column) for column in rows.column_names]
        with self.transaction(), self.cursor() as cursor:
            if cursor.execute("SELECT to_regclass(%s)", [name.as_string(self)]).fetchone() == (
                None,
            ):
                definitions = (
                    sql.SQL("{} {}").format(column, sql.SQL(sql_type(arrow_type)))
                    for column, arrow_type in zip(columns, rows.schema.types, strict=True)
                )
                create = sql.SQL("CREATE TABLE {} ({})")
                cursor.execute(create.format(name, sql.SQL(", ").join(definitions)))
            statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT arrow)")
            with (
                cursor.copy(statement.format(name, sql.SQL(", ").join(columns))) as copy,
                pa.ipc.new_stream(_CopyWriter(copy), rows.schema) as writer,
            ):
                writer.write_table(rows, _ROWS_PER_BATCH)
        return int(rows.num_rows)

    def call(self, procedure: str, *arguments: Any) -> list[TupleRow]:
        """Calls a procedure and returns its rows; none if it rolled back.

        A table argument is a list of tuples, a data frame, an Arrow table or a dict of lists, with
        its columns in the parameter's order. A list of anything else is an array.
        """
        places, values = [], []
        for argument in arguments:
            columns = _columns_of(argument)
            places.append(f"unnest({', '.join(['%s'] * len(columns))})" if columns else "%s")
            values.extend(columns or [argument])
        name = identifier(procedure).as_string(self).replace("%", "%%")
        cursor = self.execute(f"CALL {name}({', '.join(places)})".encode(), values)
        return cursor.fetchall() if cursor.description else []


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
