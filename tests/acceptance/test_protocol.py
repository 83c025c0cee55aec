"""The wire protocol's corners, and what a misbehaving client may cost."""

import signal
import struct
import subprocess

import psycopg
import pytest
from raw_client import SYNC, RawClient, bind, execute, message, parse, query, startup
from servers import TINE, wait_until

ENDLESS = "SELECT count(*) FROM generate_series(1, 1000000000000) g WHERE g % 7 = 9"


def test_empty_queries(server):
    client = RawClient(server)
    assert client.exchange(query(" ; -- nothing")) == ["I", "Z:I"]
    assert client.exchange(parse(""), bind(), execute(), SYNC) == ["1", "2", "I", "Z:I"]


def test_an_error_undoes_its_pipeline_and_skips_to_sync(server):
    client = RawClient(server)
    client.exchange(query("CREATE TABLE t (id integer PRIMARY KEY)"))
    inserts = [bind(value) + execute() for value in (b"1", b"1", b"2")]
    assert client.exchange(parse("INSERT INTO t VALUES ($1)"), *inserts, SYNC) == [
        *("1", "2", "C:INSERT 0 1", "2", "ERROR:23505", "Z:I")
    ]
    assert client.exchange(query("SELECT count(*) FROM t"))[1] == "D:0"


@pytest.mark.parametrize(
    ("messages", "state"),
    [
        (parse("SELECT 1; SELECT 2"), "42601"),
        (parse("SELECT $1::int") + bind(), "08P01"),
        (parse("SELECT $1::int") + bind(b"x"), "22P02"),
        (parse("SELECT $1::text") + bind(b"\xff"), "22021"),
        (bind(statement="missing"), "26000"),
        (parse("SELECT 1", "s") + parse("SELECT 2", "s"), "42P05"),
        (parse("SELECT " + "1+" * 100_000 + "1"), "54001"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_errors_fail_the_block_and_keep_the_connection(server, messages, state):
    client = RawClient(server)
    client.exchange(query("BEGIN"))
    assert client.exchange(messages, SYNC)[-2:] == [f"ERROR:{state}", "Z:E"]
    assert client.exchange(query("COMMIT")) == ["C:ROLLBACK", "Z:I"]


@pytest.mark.parametrize(
    "garbage",
    [
        b"?\0\0\0\4",
        b"Q\0\0\0\3",
        b"Q\x7f\xff\xff\xff",
        message(b"Q", b"no terminator"),
        message(b"B", b"\0\0\0\0\0\1\0\0\1\0"),
        message(b"S", b"extra"),
    ],
    ids=["type", "short", "huge", "string", "value", "trailing"],
)
def test_a_malformed_message_costs_its_connection_and_transaction(server, connection, garbage):
    connection.execute("CREATE TABLE t (id integer PRIMARY KEY)")
    client = RawClient(server)
    client.exchange(query("BEGIN; INSERT INTO t VALUES (1)"))
    assert client.exchange(garbage) == ["FATAL:08P01", "closed"]
    assert connection.execute("INSERT INTO t VALUES (1)").rowcount == 1


@pytest.mark.parametrize("last_words", ["", ENDLESS], ids=["idle", "busy"])
def test_a_vanished_client_is_rolled_back(server, connection, last_words):
    connection.execute("CREATE TABLE t (id integer PRIMARY KEY)")
    client = RawClient(server)
    client.exchange(query("BEGIN; INSERT INTO t VALUES (1)"))
    client.socket.sendall(query(last_words))
    client.close()
    assert connection.execute("INSERT INTO t VALUES (1)").rowcount == 1


@pytest.mark.parametrize("site", ["process", "snapshot"])
def test_a_client_that_stops_reading_is_dropped(start_server, site):
    server = start_server("--auth", "trust", "--send-timeout", "0.3")
    server.psql("CREATE TABLE t (id integer PRIMARY KEY)")
    client = RawClient(server)
    client.exchange(query(f"SET tine.execution = {site}; BEGIN; INSERT INTO t VALUES (1)"))
    # Without back-pressure this result would fill any memory.
    client.socket.sendall(query("SELECT g FROM generate_series(1, 1000000000000) g"))
    assert server.psql("INSERT INTO t VALUES (1)") == "INSERT 0 1\n"


def test_idling_in_a_transaction_ends_the_connection(server):
    client = RawClient(server)
    client.exchange(query("SET idle_in_transaction_session_timeout = 50; BEGIN"))
    assert client.exchange() == ["FATAL:25P03", "closed"]


def test_a_failed_copy_drops_the_rest_of_its_data(server):
    client = RawClient(server)
    client.exchange(query("CREATE TABLE t (id integer)"))
    rows = message(b"d", b"1\n")
    copy = query("COPY t FROM STDIN")
    assert client.exchange(copy, rows, message(b"f", b"why\0")) == ["G", "ERROR:57014", "Z:I"]
    answers = client.exchange(copy, message(b"d", b"x\n"), rows, message(b"c"))
    assert answers == ["G", "ERROR:22P02", "Z:I"]
    assert client.exchange(query("SELECT count(*) FROM t"))[1] == "D:0"


@pytest.mark.parametrize(
    ("greeting", "state"),
    [
        (startup(2 << 16, user="tine"), "0A000"),
        (startup(database="tine"), "28000"),
        (startup(user="nobody"), "28000"),
        (startup(user="tine", database="other"), "3D000"),
        (startup(user="tine", options="-c no_such_setting=1"), "42704"),
        (struct.pack("!I", 1 << 20), "08P01"),
    ],
    ids=["version", "no user", "role", "database", "setting", "size"],
)
def test_bad_start_ups_are_refused(server, greeting, state):
    assert RawClient(server, log_in=False).exchange(greeting)[-2:] == [f"FATAL:{state}", "closed"]


def test_a_newer_minor_version_is_negotiated_down(server):
    answers = RawClient(server, log_in=False).exchange(startup(3 << 16 | 2, user="tine"))
    assert (answers[0], answers[-1]) == ("v", "Z:I")


def test_time_to_authenticate_is_limited(start_server):
    server = start_server("--auth-timeout", "0.1")
    assert RawClient(server, log_in=False).exchange(b"\0\0") == ["FATAL:57014", "closed"]


def test_connections_are_limited(start_server):
    server = start_server("--auth", "trust", "--max-connections", "1")
    first = RawClient(server)

    def log_in():
        return RawClient(server, log_in=False).exchange(startup(user="tine"))

    assert log_in()[-2:] == ["FATAL:53300", "closed"]
    first.close()
    wait_until(lambda: log_in()[-1] == "Z:I")


def test_more_connections_in_a_row_than_there_are_thread_keys(server):
    for number in range(1100):
        client = RawClient(server)
        assert client.exchange(query(f"SET app.number = {number}")) == ["C:SET", "Z:I"]
        client.close()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signals_shut_down_cleanly(server, number):
    idle, busy = RawClient(server), RawClient(server)
    busy.socket.sendall(query(ENDLESS))
    server.stop(number)
    assert idle.exchange() == ["FATAL:57P01", "closed"]
    assert busy.exchange()[-2:] == ["FATAL:57P01", "closed"]


def test_a_taken_port_is_refused(server):
    second = subprocess.run(
        [TINE, "serve", "--port", str(server.port)], capture_output=True, text=True, timeout=60
    )
    assert second.returncode == 1
    assert "Address already in use" in second.stderr
    psycopg.connect(server.dsn).close()
