"""Real clients, unmodified."""

import asyncio
import datetime as dt
import threading
import uuid
from decimal import Decimal

import asyncpg
import psycopg
import pytest
import sqlalchemy as sa
from sqlalchemy import orm

SAMPLES = {
    "boolean": True,
    "smallint": -7,
    "integer": 2**31 - 1,
    "bigint": -(2**63),
    "numeric(12,2)": Decimal("-1234.50"),
    "numeric": Decimal("0.000123"),
    "real": 0.5,
    "double precision": 1e-300,
    "char(4)": "ab  ",
    "varchar(20)": "Zürich",
    "text": "longer than any inline string 🙂",
    "date": dt.date(1999, 12, 31),
    "time": dt.time(1, 2, 3, 4),
    "timestamp": dt.datetime(2024, 2, 29, 23, 59, 59, 999999),
    "timestamptz": dt.datetime(1969, 7, 20, 20, 17, tzinfo=dt.UTC),
    "interval": dt.timedelta(days=3, seconds=4),
    "uuid": uuid.UUID(int=2**127 + 5),
    "bytea": b"\0\xff\\",
    "integer[]": [1, None, 3],
}
ROW = tuple(SAMPLES.values())
NULLS = (None,) * len(ROW)
CREATE_SAMPLES = "CREATE TABLE samples ({})".format(
    ", ".join(f"c{number} {name}" for number, name in enumerate(SAMPLES))
)
ADD_UP = """
CREATE PROCEDURE add_up(base integer not null, table parts(label text, amount integer))
LANGUAGE hyperscript AS $$
  select sum(amount) as total, max(label) as last from parts;
  if (total < 0) rollback;
  return base + total as total, last as last;
$$"""


def test_psql(server):
    assert server.psql("SELECT version()").startswith("PostgreSQL 15")
    server.psql("CREATE TABLE t (id integer, name text)")
    server.psql("\\copy t FROM pstdin CSV", input='1,"a,b"\n2,\n')
    assert server.psql("SELECT * FROM t ORDER BY id", "COPY t TO STDOUT") == (
        "1|a,b\n2|\n1\ta,b\n2\t\\N\n"
    )


def test_pgbench(server):
    server.pgbench("-i", "--foreign-keys")
    for mode in ("simple", "extended", "prepared"):
        for script in ("tpcb-like", "simple-update", "select-only"):
            report = server.pgbench("-M", mode, "-b", script, "-c", "4", "-t", "200", "-n")
            assert "actually processed: 800/800" in report
            assert "failed transactions: 0 " in report
    balanced = """SELECT (SELECT sum(abalance) FROM pgbench_accounts) = sum(delta), count(*)
                  FROM pgbench_history"""
    assert server.psql(balanced) == "t|4800\n"
    assert "actually processed: 10/10" in server.pgbench()


@pytest.mark.parametrize("binary", [False, True])
def test_psycopg_round_trips_every_type(connection, binary):
    connection.execute(CREATE_SAMPLES)
    places = ", ".join(["%b" if binary else "%t"] * len(ROW))
    cursor = connection.cursor(binary=binary)
    cursor.executemany(f"INSERT INTO samples VALUES ({places})", [ROW, NULLS])
    assert cursor.execute("SELECT * FROM samples ORDER BY c0").fetchall() == [ROW, NULLS]


@pytest.mark.parametrize("form", ["text", "csv", "binary"])
def test_psycopg_copy(connection, form):
    connection.execute(CREATE_SAMPLES)
    cursor = connection.cursor()
    with cursor.copy("COPY samples FROM STDIN") as copy:
        copy.write_row(ROW)
        copy.write_row(NULLS)
    with cursor.copy(f"COPY samples TO STDOUT (FORMAT {form})") as copy:
        data = b"".join(copy)
    connection.execute("TRUNCATE samples")
    with cursor.copy(f"COPY samples FROM STDIN (FORMAT {form})") as copy:
        for start in range(0, len(data), 7):
            copy.write(data[start : start + 7])
    assert cursor.execute("SELECT * FROM samples ORDER BY c0").fetchall() == [ROW, NULLS]


def test_psycopg_errors_notices_and_savepoints(connection):
    with pytest.raises(psycopg.errors.UndefinedColumn) as caught:
        connection.execute("SELECT 1; SELECT 'é', nope")
    assert caught.value.diag.statement_position == "23"

    notices = []
    connection.add_notice_handler(lambda notice: notices.append(notice.severity))
    connection.execute("DROP TABLE IF EXISTS t; CREATE TABLE t (id integer PRIMARY KEY)")
    assert notices == ["NOTICE"]
    with connection.transaction():
        connection.execute("INSERT INTO t VALUES (%s)", [1], prepare=True)
        with pytest.raises(psycopg.errors.UniqueViolation), connection.transaction():
            connection.execute("INSERT INTO t VALUES (%s)", [1], prepare=True)
        with connection.cursor("server_side") as cursor:
            assert list(cursor.execute("SELECT id FROM t WHERE id > %s", [0])) == [(1,)]
    connection.execute("SET TIME ZONE 'Asia/Tokyo'")
    assert connection.info.parameter_status("TimeZone") == "Asia/Tokyo"


def test_psycopg_cancels(connection):
    done = threading.Event()

    def keep_cancelling():
        while not done.wait(0.05):
            connection.cancel()

    canceller = threading.Thread(target=keep_cancelling)
    connection.execute("CREATE PROCEDURE spin() { while (true) { } }")
    canceller.start()
    try:
        with pytest.raises(psycopg.errors.QueryCanceled):
            connection.execute("CALL spin()")
    finally:
        done.set()
        canceller.join()
    assert connection.execute("SELECT 1").fetchone() == (1,)


def test_psycopg_calls_with_a_table_argument(connection):
    connection.execute(ADD_UP)
    call = "CALL add_up(%s, unnest(%s, %s))"
    assert connection.execute(call, [10, ["a", "b"], [1, 2]]).fetchall() == [(13, "b")]
    assert connection.execute(call, [10, ["a"], [-1]]).fetchall() == []


def test_asyncpg(server):
    async def scenario():
        address = {"host": "127.0.0.1", "port": server.port, "user": "tine", "database": "tine"}
        async with asyncpg.create_pool(**address, min_size=1) as pool, pool.acquire() as connection:
            await connection.execute(f"{CREATE_SAMPLES}; {ADD_UP}")
            places = ", ".join(f"${number + 1}" for number in range(len(ROW)))
            await connection.executemany(f"INSERT INTO samples VALUES ({places})", [ROW, NULLS])
            await connection.copy_records_to_table("samples", records=[ROW])
            rows = await connection.fetch("SELECT * FROM samples WHERE c9 = $1", "Zürich")
            assert list(map(tuple, rows)) == [ROW, ROW]
            assert await connection.fetch("SELECT * FROM samples WHERE c9 = $1", "x" * 99) == []
            async with connection.transaction():
                numbers = connection.cursor("SELECT generate_series(1, $1)", 25, prefetch=10)
                assert [row[0] async for row in numbers] == list(range(1, 26))
            called = await connection.fetchrow("CALL add_up($1, unnest($2, $3))", 1, ["z"], [2])
            assert dict(called) == {"total": 3, "last": "z"}

    asyncio.run(scenario())


def test_sqlalchemy_orm(server):
    class Base(orm.DeclarativeBase):
        pass

    class Author(Base):
        __tablename__ = "author"
        id: orm.Mapped[int] = orm.mapped_column(primary_key=True)
        name: orm.Mapped[str] = orm.mapped_column(sa.String(30), unique=True)
        books: orm.Mapped[list["Book"]] = orm.relationship(cascade="all", passive_deletes=True)

    class Book(Base):
        __tablename__ = "book"
        id: orm.Mapped[int] = orm.mapped_column(primary_key=True)
        price: orm.Mapped[Decimal] = orm.mapped_column(sa.Numeric(6, 2))
        author_id = orm.mapped_column(sa.ForeignKey("author.id", ondelete="CASCADE"))

    engine = sa.create_engine(f"postgresql+psycopg://tine@127.0.0.1:{server.port}/tine")
    Base.metadata.create_all(engine)
    with orm.Session(engine) as session:
        session.add(Author(name="first", books=[Book(price=1.5), Book(price=2)]))
        session.add(Author(name="second", books=[Book(price=9)]))
        session.commit()
        totals = sa.select(Author.name, sa.func.sum(Book.price)).join(Book).group_by(Author.id)
        assert sorted(session.execute(totals)) == [("first", Decimal("3.50")), ("second", 9)]
        session.execute(sa.delete(Author).where(Author.name == "first"))
        assert session.scalar(sa.select(sa.func.count(Book.id))) == 1
    Base.metadata.drop_all(engine)
    engine.dispose()


def test_jdbc(server):
    assert server.java("JdbcStatements.java").splitlines() == [
        "columns 2",
        "inserted 20",
        "7 name 7 7.25 2024-01-02 03:04:05.5",
        "fetched 20",
        "key 21",
        "failed with 23505",
        "called 13 b",
        "timed out with 57014",
    ]
