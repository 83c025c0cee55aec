"""All of a server's processes together keep to the limit, and so does its restart."""

import select
import signal
from contextlib import ExitStack, suppress

import psycopg
import pytest
from servers import wait_until
from system.verification.memory import MemoryWatch

LIMIT = 128 << 20


class Limited:
    """A server that takes no checkpoint unasked, so that a restart replays all that was done."""

    def __init__(self, start_server, data):
        self._flags = ["--auth", "trust", f"--data={data}", f"--memory-limit={LIMIT >> 20}MB"]
        self._start_server = start_server
        self._start()

    def _start(self):
        self.server = self._start_server(*self._flags, "--checkpoint-log-size=100GB")
        self.connection = self.connect()

    def connect(self):
        return psycopg.connect(self.server.dsn, autocommit=True)

    def run(self, sql):
        self.connection.execute(sql)

    def row(self, sql):
        return self.connection.execute(sql).fetchone()

    def succeeds(self, sql):
        with suppress(psycopg.errors.OutOfMemory):
            self.run(sql)
            return True
        return False

    def fill(self, statement, batch):
        """Runs the statement for one range of numbers after another, until no single one fits."""
        done = 0
        while batch > 0:
            if self.succeeds(statement.format(done + 1, done + batch)):
                done += batch
            else:
                batch //= 8

    def assert_restart_keeps(self, query):
        before = self.row(query)
        self.server.stop(signal.SIGKILL)
        self._start()
        assert self.row(query) == before


@pytest.fixture
def limited(start_server, tmp_path):
    with MemoryWatch(tmp_path / "data", LIMIT) as watch:
        yield Limited(start_server, tmp_path / "data")
        watch.assert_within_limit()


def test_replay_freezes(limited):
    limited.run("CREATE TABLE t (id integer, agent text)")
    rows = "SELECT g, repeat('a browser ', 100) || g % 50 FROM generate_series(1, 5000) g"
    for _ in range(100):
        wait_until(lambda: limited.succeeds(f"INSERT INTO t {rows}"))
    limited.assert_restart_keeps("SELECT count(*), sum(length(agent)) FROM t")


def test_replay_compacts_and_frees(limited):
    limited.run("CREATE TABLE t AS SELECT g AS id, '' AS body FROM generate_series(1, 5000) g")
    limited.run("CREATE TABLE queue (LIKE t)")
    for turn in range(100):
        change = f"""UPDATE t SET body = repeat(md5((id + {turn})::text), 16);
                     DELETE FROM queue; INSERT INTO queue TABLE t"""
        wait_until(lambda change=change: limited.succeeds(change))
    limited.assert_restart_keeps("SELECT count(*), max(body) FROM t JOIN queue USING (id, body)")


@pytest.mark.parametrize(
    "table, filling, batch",
    [
        (
            "CREATE TABLE t (id bigint PRIMARY KEY, body text UNIQUE)",
            "INSERT INTO t SELECT g, md5(g::text) FROM generate_series({}, {}) g",
            50_000,
        ),
        (
            "CREATE TABLE t AS SELECT g AS id, '' AS body FROM generate_series(1, 60000) g",
            "UPDATE t SET body = repeat(md5(id::text), 200) WHERE id BETWEEN {} AND {}",
            500,
        ),
    ],
    ids=["indexes", "grown by updates"],
)
def test_a_full_database_restarts_and_checkpoints(limited, table, filling, batch):
    limited.run(table)
    limited.fill(filling, batch)
    contents = "SELECT count(*), sum(length(body)) FROM t"
    limited.assert_restart_keeps(contents)
    limited.run("CHECKPOINT")
    limited.assert_restart_keeps(contents)
    limited.run("DELETE FROM t")


def test_snapshots_share_the_limit(limited):
    limited.run("CREATE TABLE t (n integer)")
    with ExitStack() as stack:
        readers = [stack.enter_context(limited.connect()) for _ in range(6)]
        for reader in readers:
            wait_until(lambda: limited.succeeds("INSERT INTO t VALUES (1)"))
            reader.execute("SET tine.execution = snapshot")
            reader.pgconn.send_query(
                b"SELECT count(DISTINCT g) FROM t, generate_series(1, 1000000000) g"
            )
        for reader in readers:
            failure, _ = reader.pgconn.get_result(), reader.pgconn.get_result()
            assert failure.error_field(psycopg.pq.DiagnosticField.SQLSTATE) == b"53200"


@pytest.mark.parametrize("site", ["process", "snapshot"])
def test_clients_that_do_not_read_starve_nobody_and_stop_no_checkpoint(limited, site):
    limited.run("CREATE TABLE read AS SELECT generate_series(1, 100000); CREATE TABLE t (v text)")
    load = "INSERT INTO t SELECT repeat(md5(g::text), 30) FROM generate_series(1, 40000) g"
    with ExitStack() as stack:
        for _ in range(10):
            wait_until(lambda: limited.succeeds(load), seconds=20)
            reader = limited.connect()
            stack.callback(reader.close)
            reader.execute(f"SET tine.execution = {site}")
            reader.pgconn.send_query(b"SELECT repeat('x', 1000) FROM read")
            assert select.select([reader], [], [], 60)[0]
            limited.run("TRUNCATE t")
            limited.run("CHECKPOINT")


def test_a_stalled_copy_holds_no_versions(limited):
    limited.run("CREATE TABLE t AS SELECT '' AS body FROM generate_series(1, 5000)")
    limited.run("CREATE TABLE loaded (n integer)")
    with limited.connect() as other, other.cursor().copy("COPY loaded FROM STDIN") as copy:
        copy.write("1\n" * 50_000)
        for turn in range(100):
            update = f"UPDATE t SET body = repeat('{turn:04}', 150)"
            wait_until(lambda update=update: limited.succeeds(update), seconds=20)
        copy.write("2\n")
    assert limited.row("SELECT count(*) FROM loaded") == (50_001,)
