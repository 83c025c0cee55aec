"""pyspark in local mode, reading in several partitions."""

import os
import random
import sys
import threading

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


def test_filters_are_pushed_down_and_mean_the_same(spark):
    with tine.connect() as db:
        db.execute("""CREATE TABLE t (id integer, name text, price numeric(6,2), seen timestamp);
                      INSERT INTO t VALUES (1, '5%', 1.5, '2024-01-01'), (2, '55', 2.5, NULL),
                                           (NULL, 'it''s', NULL, '2024-06-01 12:00')""")
        with consistent_state(spark, db.dsn) as state:
            for condition, names, pushed in [
                ("startswith(name, '5%')", ["5%"], True),
                ("id IS NULL", ["it's"], True),
                ("NOT id IN (1, 7) AND price > 2", ["55"], True),
                ("seen > timestamp_ntz '2024-03-01'", ["it's"], False),
            ]:
                rows = state.table("t", partitions=2).where(condition)
                assert [row.name for row in rows.collect()] == names
                plan = rows._jdf.queryExecution().executedPlan().toString()
                assert (" Filter (" not in plan) == pushed, plan
