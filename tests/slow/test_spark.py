"""pyspark in local mode, reading in several partitions."""

import datetime as dt
import os
import random
import sys
import threading
from decimal import Decimal

import pytest
import tine
from pyspark.sql import SparkSession
from servers import HERE
from tine.spark import consistent_state

ACCOUNTS, BALANCE = 100_000, 100


@pytest.fixture(scope="module")
def spark():
    os.environ |= {
        "PYTHONPATH": str(HERE.parents[1] / "python"),
        "PYSPARK_PYTHON": sys.executable,
        "SPARK_LOCAL_IP": "127.0.0.1",
    }
    builder = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false")
    with builder.config("spark.driver.host", "127.0.0.1").getOrCreate() as session:
        yield session


def transfer(dsn, stop):
    generator = random.Random(1)
    with tine.connect(dsn) as db:
        while not stop.wait(0.002):
            with db.transaction():
                for change in (-7, 7):
                    db.execute(
                        "UPDATE account SET balance = balance + %s WHERE id = %s",
                        [change, generator.randint(1, ACCOUNTS)],
                    )


def test_the_total_is_constant_during_transfers(spark):
    with tine.connect() as db:
        db.execute("CREATE TABLE account (id integer PRIMARY KEY, balance bigint, note text)")
        db.execute(f"INSERT INTO account SELECT generate_series(1, {ACCOUNTS}), {BALANCE}")
        stop = threading.Event()
        writer = threading.Thread(target=transfer, args=[db.dsn, stop])
        writer.start()
        try:
            states = set()
            for _ in range(4):
                with consistent_state(spark, db.dsn) as state:
                    accounts = state.table("account", ["id", "balance"], partitions=4)
                    total, rows, partitions, checksum = (
                        accounts.selectExpr("*", "spark_partition_id() AS part")
                        .selectExpr(
                            "sum(balance)", "count(*)", "max(part) + 1", "sum(id * balance)"
                        )
                        .first()
                    )
                assert (total, rows, partitions) == (ACCOUNTS * BALANCE, ACCOUNTS, 4)
                states.add(checksum)
            assert len(states) == 4
        finally:
            stop.set()
            writer.join()


def test_a_filter_affects_only_its_own_frame(spark):
    with tine.connect() as db:
        db.execute("CREATE TABLE t AS SELECT generate_series(1, 1000) AS id")
        with consistent_state(spark, db.dsn) as state:
            rows = state.table("t", partitions=2)
            high, low = rows.where("id > 900"), rows.where("id <= 10")
            assert [frame.count() for frame in (high, rows, low)] == [100, 1000, 10]
            assert high.union(low).union(rows).count() == 1110


def test_a_condition_in_sql_runs_on_the_server(spark):
    with tine.connect() as db:
        db.execute("""CREATE TABLE t (id integer, name text);
                      INSERT INTO t VALUES (1, '5%'), (2, '55'), (NULL, 'it''s'), (9, 'x')""")
        with consistent_state(spark, db.dsn) as state:
            where = "name LIKE '5%' OR id IS NULL -- not x"
            rows = state.table("t", ["name"], partitions=2, where=where)
            assert sorted(row.name for row in rows.collect()) == ["5%", "55", "it's"]


SOME_UUID = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"
# An SQL expression, its type in Spark, and its value there.
COLUMNS = [
    ("'12345678901234567890.125'::numeric", "decimal(23,3)", Decimal("12345678901234567890.125")),
    ("'{0.5, -10}'::numeric[]", "array<decimal(3,1)>", [Decimal("0.5"), -10]),
    ("'{1e30, 1e-30}'::numeric[]", "array<double>", [1e30, 1e-30]),
    ("1.5::numeric(6,2)", "decimal(6,2)", Decimal("1.5")),
    (f"'{SOME_UUID}'::uuid", "string", SOME_UUID),
    (f"'{{{SOME_UUID}}}'::uuid[]", "array<string>", [SOME_UUID]),
    ("interval '2 days 1 s'", "interval day to second", dt.timedelta(2, 1)),
    ("ARRAY[interval '-1 s']", "array<interval day to second>", [dt.timedelta(seconds=-1)]),
    ("interval '1 month 2 days'", "string", "1 mon 2 days"),
    ("time '01:02:03'", "string", "01:02:03"),
    ("'a'::char(2)", "string", "a "),
    ("'[1]'::json", "string", "[1]"),
    ("'\\x00'::bytea", "binary", b"\0"),
    ("timestamp '2024-06-01 12:00'", "timestamp_ntz", dt.datetime(2024, 6, 1, 12)),
]


def test_every_type_can_be_read(spark):
    expressions, types, values = zip(*COLUMNS, strict=True)
    with tine.connect() as db:
        named = ", ".join(f"{each} AS c{number}" for number, each in enumerate(expressions))
        db.execute(f"CREATE TABLE t AS SELECT {named}; INSERT INTO t DEFAULT VALUES")
        with consistent_state(spark, db.dsn) as state:
            rows = state.table("t")
            assert tuple(name for _, name in rows.dtypes) == types
            assert [tuple(row) for row in rows.collect()] == [values, (None,) * len(values)]
