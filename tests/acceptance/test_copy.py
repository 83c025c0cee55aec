"""COPY in every format through a server."""

import datetime
import io
import uuid
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb
import psycopg
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

Connection = psycopg.Connection[Any]

# A type, a value as SQL, and the same value in Python.
EVERY_TYPE: list[tuple[str, str, object]] = [
    ("boolean", "true", True),
    ("smallint", "-2", -2),
    ("bigint", "5000000000", 5_000_000_000),
    ("numeric(12,2)", "-1.50", Decimal("-1.50")),
    ("numeric(38,10)", "1234567890123456789012.5", Decimal("1234567890123456789012.5")),
    ("numeric", "1.250", "1.250"),
    ("real", "1.5", 1.5),
    ("double precision", "0.1", 0.1),
    ("char(3)", "'a'", "a  "),
    ("text", "E'a long line, \"é\"\\n\\\\'", 'a long line, "é"\n\\'),
    ("varchar(5)", "''", ""),
    ("date", "'1969-12-31'", datetime.date(1969, 12, 31)),
    ("time", "'01:02:03.5'", datetime.time(1, 2, 3, 500_000)),
    ("timestamp", "'2024-02-29 12:00'", datetime.datetime(2024, 2, 29, 12)),
    (
        "timestamptz",
        "'2024-02-29 12:00+02'",
        datetime.datetime(2024, 2, 29, 10, tzinfo=datetime.UTC),
    ),
    ("uuid", f"'{uuid.UUID(int=7)}'", uuid.UUID(int=7)),
    ("bytea", "'\\x00ff'", b"\x00\xff"),
    ("integer[]", "'{1,NULL}'", [1, None]),
    ("text[]", "'{}'", []),
]
ROWS = 40_000


def copy_out(connection: Connection, source: str, options: str) -> bytes:
    with connection.cursor().copy(f"copy {source} to stdout ({options})") as copy:
        return b"".join(copy)


def copy_in(connection: Connection, target: str, data: bytes, options: str = "format csv") -> None:
    with connection.cursor().copy(f"copy {target} from stdin ({options})") as copy:
        copy.write(data)


def create_every_type(connection: Connection, rows: int) -> None:
    """The table t, in which odd rows hold the values and even ones NULLs, and an empty twin u."""
    columns = ", ".join(f"c{i} {kind}" for i, (kind, _, _) in enumerate(EVERY_TYPE))
    values = ", ".join(
        f"case when id % 2 = 1 then {sql}::{kind} end" for kind, sql, _ in EVERY_TYPE
    )
    for name in "tu":
        connection.execute(f"create table {name} (id integer primary key, {columns})")
    connection.execute(f"insert into t select id, {values} from generate_series(1, {rows}) id")


def assert_every_type(table: pa.Table, ids: list[int]) -> None:
    table = table.sort_by("id")
    assert table["id"].to_pylist() == ids
    for row in table.slice(0, 20).to_pylist() + table.slice(len(ids) - 20).to_pylist():
        expected = [value if row["id"] % 2 else None for _, _, value in EVERY_TYPE]
        assert list(row.values())[1:] == expected


@pytest.mark.parametrize("form", ["text", "csv", "binary", "arrow", "parquet"])
def test_every_type_survives_a_round_trip(connection: Connection, form: str) -> None:
    create_every_type(connection, 100)
    for name in "tu":
        connection.execute(f"alter table {name} add span interval default '1 mon -2 days 3 sec'")
    connection.execute("alter table u alter span drop default")
    copy_in(connection, "u", copy_out(connection, "t", f"format {form}"), f"format {form}")
    before, after = (connection.execute(f"select * from {t} order by id").fetchall() for t in "tu")
    assert len(after) == 100
    assert after == before


@pytest.mark.parametrize("site", ["process", "snapshot"])
def test_pyarrow_reads_hot_and_frozen_data(connection: Connection, site: str) -> None:
    create_every_type(connection, ROWS)
    connection.execute("delete from t where id % 1000 = 3")
    connection.execute(f"set tine.execution = {site}")
    ids = [i for i in range(1, ROWS + 1) if i % 1000 != 3]
    for _ in ("hot", "frozen"):
        for source in ("t", "(select * from t where id > 0)"):
            stream = copy_out(connection, source, "format arrow")
            assert_every_type(pa.ipc.open_stream(stream).read_all(), ids)
        connection.execute("vacuum freeze t")


@pytest.mark.parametrize("site", ["process", "snapshot"])
def test_bare_numerics_are_written_as_the_option_says(connection: Connection, site: str) -> None:
    connection.execute("create table t (v numeric, many numeric[])")
    connection.execute("insert into t values (-1.255, '{0.5, NULL}'), (NULL, NULL), (300, '{}')")
    connection.execute(f"set tine.execution = {site}")
    for target, values, half in [
        ("text", ["-1.255", None, "300"], "0.5"),
        ("double precision", [-1.255, None, 300.0], 0.5),
        ("numeric(5,2)", [Decimal("-1.26"), None, 300], Decimal("0.5")),
        ("numeric(38,20)", [Decimal("-1.255"), None, 300], Decimal("0.5")),
    ]:
        wanted = {"v": values, "many": [[half, None], None, []]}
        for source in ("t", "(select v + 0 as v, many from t)"):
            stream = copy_out(connection, source, f"format arrow, numeric_as '{target}'")
            assert pa.ipc.open_stream(stream).read_all().to_pydict() == wanted
            file = copy_out(connection, source, f"format parquet, numeric_as '{target}'")
            assert pq.read_table(io.BytesIO(file)).to_pydict() == wanted
    for options, state in [
        ("format arrow, numeric_as 'numeric(3,1)'", "22003"),
        ("format arrow, numeric_as date", "22023"),
        ("format arrow, numeric_as 'numeric'", "22023"),
        ("format csv, numeric_as text", "0A000"),
    ]:
        with pytest.raises(psycopg.Error) as caught:
            copy_out(connection, "t", options)
        assert caught.value.sqlstate == state


def test_the_rows_of_a_call_are_copied(connection: Connection) -> None:
    connection.execute("""create procedure doubled(table numbers(n integer)) {
                            return query select n, 2 * n as twice from numbers order by n; }""")
    copied = copy_out(connection, "(call doubled(values (1), (2)))", "format csv, header")
    assert copied == b"n,twice\n1,2\n2,4\n"
    with pytest.raises(psycopg.errors.SyntaxError):
        copy_out(connection, "(call doubled(values (1)) union select 1, 2)", "format csv")


def test_parquet_goes_to_duckdb_and_back(connection: Connection, tmp_path: Path) -> None:
    create_every_type(connection, 100)
    ours, theirs = tmp_path / "ours.parquet", tmp_path / "theirs.parquet"
    connection.execute(f"copy t to '{ours}' (format parquet)")
    assert_every_type(pq.read_table(ours), list(range(1, 101)))
    duckdb.sql(f"copy (from '{ours}') to '{theirs}'")
    connection.execute(f"copy u from '{theirs}' (format parquet)")
    before, after = (connection.execute(f"select * from {t} order by id").fetchall() for t in "tu")
    assert after == before


def test_arrow_columns_are_matched_by_name_and_converted(connection: Connection) -> None:
    connection.execute(
        "create table t (n numeric(25,1), tag varchar(3), at timestamp, span interval)"
    )
    table = pa.table(
        {
            "TAG": pa.array(["abc", None]).dictionary_encode(),
            "unused": pa.array([{"a": 1}, None]),
            "span": pa.array([90, None], pa.duration("s")),
            "at": pa.array([1_000, None], pa.timestamp("ns")),
            "n": pa.array([2**64 - 1, None], pa.uint64()),
        }
    )
    data = io.BytesIO()
    with pa.ipc.new_file(data, table.schema) as writer:
        writer.write(table)
    copy_in(connection, "t", data.getvalue(), "format arrow")
    assert copy_out(connection, "t", "format csv") == (
        b"18446744073709551615.0,abc,1970-01-01 00:00:00.000001,00:01:30\n,,,\n"
    )
    for form in ("arrow", "parquet"):
        with pytest.raises(psycopg.errors.BadCopyFileFormat):
            copy_in(connection, "t", data.getvalue()[:300], f"format {form}")


def test_defaults_and_constraints_hold(connection: Connection) -> None:
    connection.execute("create table parent (id integer primary key, name text not null)")
    connection.execute(
        "create table child (id serial, parent integer references parent, n integer check (n > 0))"
    )
    copy_in(connection, "parent (name, id)", b"a,1\n")
    many = b'2,"two\nlines"\n' + b"".join(b"%d,b\n" % i for i in range(3, 70_001))
    for target, data, state, context in [
        ("parent", b"2,b\n3,\n", "23502", "COPY parent, line 2"),
        ("parent", b"2,b\nx,c\n", "22P02", 'COPY parent, line 2, column id: "x"'),
        ("parent", b"2,b\n1,c\n3,d\n", "23505", "COPY parent, line 2"),
        ("parent", many + b"9,c\n-1,d\n", "23505", "COPY parent, line 70001"),
        ("child", b"1,1,5\n2,1,0\n", "23514", "COPY child, line 2"),
        ("child", b"1,2,5\n", "23503", "COPY child"),
    ]:
        with pytest.raises(psycopg.Error) as raised:
            copy_in(connection, target, data)
        assert (raised.value.sqlstate, raised.value.diag.context) == (state, context)
    with connection.cursor().copy("copy child (n, parent) from stdin where n <> 6") as copy:
        copy.write(b"5\t1\n6\t1\n")
    connection.execute("create table numbered (id serial primary key, n integer, name text)")
    copy_in(connection, "numbered (n, name)", many)
    assert connection.execute("select count(*) from numbered where id = n - 1").fetchone() == (
        69_999,
    )
    assert copy_out(connection, "parent", "format csv") == b"1,a\n"
    assert copy_out(connection, "child", "format csv, header") == b"id,parent,n\n1,1,5\n"
