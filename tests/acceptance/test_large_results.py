"""A snapshot's workers format a large result, which must equal what the main process sends."""

import psycopg
import pytest
from raw_client import SYNC, RawClient, bind, execute, parse, query

ROWS = 70_000
COLUMNS = """id, nullif(id % 5, 0), id / 7::float8, id / 3::numeric, repeat('é', id % 40),
    timestamptz '2024-03-30 00:00+00' + id * interval '1 minute', array[id, null],
    id % 2 = 0, id * interval '1 second'"""


@pytest.fixture
def loaded(start_server):
    server = start_server("--auth=trust", "--olap-workers=3")
    server.psql(f"CREATE TABLE t AS SELECT generate_series(1, {ROWS}) AS id", "ANALYZE t")
    return server


def raw_values(server, site, sql, *, binary):
    with psycopg.connect(server.socket_dsn, autocommit=True) as connection:
        connection.execute(f"SET tine.execution = {site}")
        connection.execute("SET TimeZone = 'Europe/Berlin'; SET extra_float_digits = -3")
        result = connection.execute(sql, binary=binary).pgresult
        assert result.command_tuples == result.ntuples
        columns = range(result.nfields)
        return [[result.get_value(row, at) for at in columns] for row in range(result.ntuples)]


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("order", ["", "ORDER BY id % 1000, id DESC"])
def test_rows_have_the_same_bytes_and_order_wherever_they_are_formatted(loaded, order, binary):
    sql = f"SELECT {COLUMNS} FROM t {order}"
    expected = raw_values(loaded, "process", sql, binary=binary)
    assert len(expected) == ROWS
    assert raw_values(loaded, "snapshot", sql, binary=binary) == expected


def test_object_names_are_looked_up_by_the_session(loaded):
    loaded.psql("CREATE TABLE named AS SELECT 't'::regclass AS one, array['t'::regclass] AS many")
    assert raw_values(loaded, "snapshot", "TABLE named", binary=False) == [[b"t", b"{t}"]]


def test_a_portal_stops_at_its_limit_and_goes_on_in_order(loaded):
    client = RawClient(loaded)
    client.exchange(query("BEGIN; SET tine.execution = snapshot"))
    client.exchange(parse("SELECT id FROM t ORDER BY id DESC"), bind(portal="p"), SYNC)
    rows = [f"D:{number}" for number in range(ROWS, 0, -1)]
    assert client.exchange(execute("p", 30_000), SYNC) == [*rows[:30_000], "s", "Z:T"]
    rest = [*rows[30_000:], f"C:SELECT {ROWS - 30_000}", "Z:T"]
    assert client.exchange(execute("p"), SYNC) == rest


def test_an_error_among_the_rows_leaves_the_connection_in_step(loaded):
    client = RawClient(loaded)
    client.exchange(query("SET tine.execution = snapshot"))
    reply = client.exchange(query(f"SELECT 1 / ({ROWS} - id) FROM t"))
    assert reply[-2:] == ["ERROR:22012", "Z:I"]
    assert client.exchange(query("SELECT count(*) FROM t"))[1] == f"D:{ROWS}"


def test_workers_do_not_run_ahead_of_a_result_that_is_larger_than_memory(start_server):
    server = start_server("--auth=trust", "--olap-workers=3", "--memory-limit=48MB")
    # Each of the three morsels alone has more than the limit.
    wide = "SELECT g, repeat('x', 1000 + g % 2) FROM generate_series(1, 190000) g"
    with psycopg.connect(server.socket_dsn, autocommit=True) as connection:
        connection.execute("SET tine.execution = snapshot")
        numbers = [number for number, _ in connection.cursor().stream(wide)]
    assert numbers == list(range(1, 190_001))
