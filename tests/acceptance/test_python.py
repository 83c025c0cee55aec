"""The Python package, from the checkout."""

import datetime as dt
import os
import signal
import subprocess
import sys
from decimal import Decimal

import pandas as pd
import psycopg
import pyarrow as pa
import pytest
import tine
from documented import python_example
from servers import HERE, run, wait_until

WITH_PACKAGE = os.environ | {"PYTHONPATH": str(HERE.parents[1] / "python")}


def is_gone(dsn):
    try:
        psycopg.connect(dsn).close()
    except psycopg.OperationalError:
        return True
    return False


def test_the_documented_example():
    code, output = python_example()
    assert run(sys.executable, "-c", code, env=WITH_PACKAGE) == output


def test_a_private_server_keeps_its_directory_and_ends_with_the_connection(tmp_path):
    with tine.connect(tmp_path / "data") as db:
        db.execute("CREATE TABLE t AS SELECT 42 AS v")
        with pytest.raises(tine.Error, match="in use"):
            tine.connect(tmp_path / "data")
    assert is_gone(db.dsn)
    with tine.connect(str(tmp_path / "data")) as db:
        assert db.execute("TABLE t").fetchall() == [(42,)]


def test_a_private_server_ends_with_a_killed_interpreter():
    code = "import time, tine; db = tine.connect(); print(db.dsn, flush=True); time.sleep(100)"
    command = [sys.executable, "-c", code]
    with subprocess.Popen(command, env=WITH_PACKAGE, stdout=subprocess.PIPE, text=True) as python:
        dsn = python.stdout.readline()
        assert not is_gone(dsn)
        python.send_signal(signal.SIGKILL)
    wait_until(lambda: is_gone(dsn))


def test_tables_go_in_and_out_unchanged(server):
    table = pa.table(
        {
            "Mixed Case": pa.array([1, None], pa.int32()),
            "price": pa.array([Decimal("1.50"), None], pa.decimal128(9, 2)),
            "name": ["", None],
            "day": [dt.date(2024, 2, 29), None],
            "seen": pa.array([dt.datetime(2024, 1, 2, 3, 4, 5, 6), None]),
            "flag": [True, None],
            "ratio": [0.1, None],
        }
    )
    with tine.connect(port=server.port) as db:
        assert db.load("t", table) == 2
        assert db.arrow("TABLE t; ").to_pydict() == table.to_pydict()
        frame = pd.DataFrame({"name": pd.Categorical(["x"]), "Mixed Case": [7]}, index=[5])
        db.load("t", frame)
        found = db.df('SELECT "Mixed Case" FROM t WHERE name = %s -- by name', ["x"])
        assert found.to_dict("list") == {"Mixed Case": [7]}


def test_a_failed_load_or_query_leaves_nothing_and_the_connection_works(server):
    with tine.connect(server.dsn) as db:
        db.execute("CREATE TABLE t (id bigint PRIMARY KEY)")
        with pytest.raises(psycopg.errors.UniqueViolation):
            db.load("t", {"id": [*range(100_000), 5]})
        with pytest.raises(psycopg.errors.DivisionByZero):
            db.arrow("SELECT 1 / (200000 - g) FROM generate_series(1, 200000) g")
        assert db.arrow("TABLE t").num_rows == 0
        assert db.arrow("SELECT generate_series(1, 300000)").num_rows == 300_000


def test_table_arguments_of_every_kind(server):
    with tine.connect(server.dsn) as db:
        db.execute("""CREATE PROCEDURE total(factor integer, table parts(name text, n integer)) {
                        return query select factor * sum(n), max(name) from parts; }""")
        columns = {"name": ["a", "b"], "n": [1, 2]}
        for parts in ([("a", 1), ("b", 2)], columns, pd.DataFrame(columns), pa.table(columns)):
            assert db.call("total", 10, parts) == [(30, "b")]
        assert db.call("total", 10, {"name": [], "n": []}) == [(None, None)]


TAKE = """
CREATE TABLE stock AS SELECT 5 AS n;
CREATE PROCEDURE take(amount integer) {
    update stock set n = n - amount returning n as rest;
    if (rest < 0) rollback;
    return query select rest as rest, rest / 4.0 as share, interval '1 month' as due;
};
CREATE PROCEDURE take_quietly(amount integer) { call take(amount); }"""


def test_a_call_tells_that_it_rolled_back(server):
    with tine.connect(server.dsn) as db:
        db.execute(TAKE)
        db.execute("SET client_min_messages = error")
        for amount, rolled_back in [(9, True), (1, False)]:
            result = db.call("take_quietly", amount)
            assert (result, result.rolled_back) == ([], rolled_back)
        assert db.execute("TABLE stock").fetchall() == [(4,)]


def test_the_result_of_a_call_as_a_table(server):
    with tine.connect(server.dsn) as db:
        db.execute(TAKE)
        assert db.arrow("CALL take(%s);", [2]).to_pylist() == [
            {"rest": 3, "share": Decimal("0.75"), "due": pa.MonthDayNano([1, 0, 0])}
        ]
        assert db.df("/* once more */ call take(1)").rest.tolist() == [2]
        assert db.df("CALL take_quietly(1)").shape == (0, 0)
        for procedure in ("take", "take_quietly"):
            with pytest.raises(tine.RolledBack):
                db.df(f"CALL {procedure}(9)")
        assert db.execute("TABLE stock").fetchall() == [(1,)]


def test_an_export_prints_nothing(server, tmp_path):
    before = server.log
    with tine.connect(server.dsn) as db:
        assert db.arrow("SELECT 1").num_rows == 1
        db.execute(f"COPY (SELECT 1) TO '{tmp_path}/one' (FORMAT parquet)")
    assert server.log == before
