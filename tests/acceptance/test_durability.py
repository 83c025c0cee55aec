"""A real directory, a real kill, and the commands that go with them."""

import itertools
import os
import resource
import shutil
import signal
import stat
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from servers import HERE, TINE, run, wait_until

WRITERS = 3
FIXTURES = sorted((HERE.parent / "fixtures").glob("format-*"))


def refusal(*arguments):
    done = subprocess.run([TINE, *arguments], capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    return done.stderr


def sql(data, text):
    return run(TINE, "sql", "--data", data, "--format", "csv", "-c", text).splitlines()[1:]


def write_until_killed(dsn, writer, acknowledged):
    """Each transaction adds the writer's next number, and counts it in a row that all share."""
    try:
        with psycopg.connect(dsn) as connection:
            for number in itertools.count(acknowledged[writer] + 1):
                connection.execute("INSERT INTO entry VALUES (%s, %s)", [writer, number])
                connection.execute("UPDATE total SET entries = entries + 1")
                connection.commit()
                acknowledged[writer] = number
    except psycopg.OperationalError:
        return


def maintain_until_killed(dsn):
    try:
        with psycopg.connect(dsn, autocommit=True) as connection:
            for command in itertools.cycle(["CHECKPOINT", "VACUUM FREEZE"]):
                connection.execute(command)
                time.sleep(0.02)
    except psycopg.OperationalError:
        return


def test_acknowledged_commits_survive_kills(start_server, tmp_path):
    data = tmp_path / "data"
    sql(
        data,
        """CREATE TABLE entry (writer integer, number integer, PRIMARY KEY (writer, number));
           CREATE TABLE total AS SELECT 0 AS entries""",
    )
    acknowledged = [0] * WRITERS
    for round_number in range(8):
        server = start_server("--auth", "trust", "--data", data)
        with psycopg.connect(server.dsn) as connection:
            for writer in range(WRITERS):
                count, last = connection.execute(
                    "SELECT count(*), coalesce(max(number), 0) FROM entry WHERE writer = %s",
                    [writer],
                ).fetchone()
                assert count == last
                assert last - acknowledged[writer] in (0, 1)
                acknowledged[writer] = last
            assert connection.execute("TABLE total").fetchone()[0] == sum(acknowledged)

        goal = sum(acknowledged) + 40 + 37 * round_number
        with ThreadPoolExecutor(WRITERS + 1) as pool:
            jobs = [pool.submit(maintain_until_killed, server.dsn)]
            jobs += [
                pool.submit(write_until_killed, server.dsn, writer, acknowledged)
                for writer in range(WRITERS)
            ]
            try:
                wait_until(lambda goal=goal: sum(acknowledged) >= goal)
            finally:
                server.stop(signal.SIGKILL)
            for job in jobs:
                job.result()


def test_one_process_owns_a_directory_and_its_files_are_private(start_server, tmp_path):
    data = tmp_path / "data"
    server = start_server("--auth", "trust", "--data", data)
    server.psql("CREATE TABLE t AS SELECT 1 AS v", "CHECKPOINT")
    assert f"in use by process {server.process.pid}" in refusal("sql", "--data", data, "-c", "")
    assert "in use" in refusal("check", data)
    for path in [data, *data.iterdir()]:
        assert path.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO) == 0


def test_a_directory_with_other_files_is_left_alone(tmp_path):
    (tmp_path / "thesis.txt").write_text("years of work")
    assert "neither empty nor" in refusal("sql", "--data", tmp_path, "-c", "SELECT 1")
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]


def test_backup_and_check(start_server, tmp_path):
    data, copy = tmp_path / "data", tmp_path / "copy"
    server = start_server("--auth", "trust", "--data", data)
    server.psql("CREATE TABLE t AS SELECT 1 AS v", "CHECKPOINT", "INSERT INTO t VALUES (2)")
    run(TINE, "backup", data, copy)
    assert "not empty" in refusal("backup", data, copy)
    assert "1 tables, 2 rows" in run(TINE, "check", copy)
    assert sql(copy, "SELECT sum(v) FROM t") == ["3"]

    pack = next(copy.glob("vectors-*"))
    pack.write_bytes(pack.read_bytes()[:-1])
    assert f'{pack.name}" is damaged at offset' in refusal("check", copy)


def test_checkpoints_follow_the_log_and_passwords_last(start_server, tmp_path):
    data = tmp_path / "data"
    server = start_server("--auth", "trust", "--data", data, "--checkpoint-log-size", "16KB")
    server.psql(
        "ALTER ROLE tine PASSWORD 'sesame'",
        "CREATE TABLE t AS SELECT md5(g::text) AS v FROM generate_series(1, 2000) g",
    )
    wait_until(lambda: not (data / "log-000000000001").exists())
    server.stop()
    with psycopg.connect(start_server("--data", data).dsn, password="sesame") as connection:
        assert connection.execute("SELECT count(*) FROM t").fetchone() == (2000,)


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda fixture: fixture.name)
def test_a_directory_of_an_earlier_day_opens_whole(fixture, tmp_path):
    data = shutil.copytree(fixture / "data", tmp_path / "data")
    assert "is sound" in run(TINE, "check", data)
    sql(data, "CREATE SCHEMA later; CREATE TABLE later.t AS SELECT 1 AS v")
    run(TINE, "backup", data, tmp_path / "copy")
    sql(data, "CHECKPOINT")
    for directory in (data, tmp_path / "copy"):
        read = fixture / "read.sql"
        found = run(TINE, "sql", "--data", directory, "--format", "csv", "-f", read)
        assert found == (fixture / "expected.csv").read_text()
        assert sql(directory, "TABLE later.t") == ["1"]


def test_a_backup_refuses_a_damaged_log_and_takes_a_new_file_system(tmp_path):
    data, target = tmp_path / "data", tmp_path / "target"
    sql(data, "CREATE TABLE t AS SELECT 'to be damaged' AS v")
    sql(data, "INSERT INTO t VALUES ('later')")
    (target / "lost+found").mkdir(parents=True)
    log = next(data.glob("log-*"))
    whole = log.read_bytes()
    log.write_bytes(whole.replace(b"damaged", b"DAMAGED"))
    assert f'{log.name}" is damaged at offset' in refusal("backup", data, target)
    log.write_bytes(whole)
    run(TINE, "backup", data, target)
    assert sql(target, "SELECT count(*) FROM t") == ["2"]


def test_a_file_that_cannot_grow_fails_the_commit_alone(start_server, tmp_path):
    server = start_server("--auth", "trust", "--data", tmp_path / "data")
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (1 << 20, resource.RLIM_INFINITY))
    with psycopg.connect(server.dsn, autocommit=True) as connection:
        connection.execute("CREATE TABLE t (v text)")
        with pytest.raises(psycopg.errors.DiskFull):
            connection.execute("INSERT INTO t VALUES (repeat('x', 5000000))")
        connection.execute("INSERT INTO t VALUES ('small')")
    server.stop(signal.SIGKILL)
    assert sql(tmp_path / "data", "TABLE t") == ["small"]


def test_running_out_of_descriptors_fails_a_checkpoint_alone(start_server, tmp_path):
    inherited = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, inherited[1]))
    try:
        server = start_server("--auth", "trust", "--data", tmp_path / "data")
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, inherited)
    with psycopg.connect(server.dsn, autocommit=True) as connection:
        connection.execute("CREATE TABLE t AS SELECT 1 AS v")
        raised = resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (4, inherited[1]))
        assert raised == (inherited[1], inherited[1])
        with pytest.raises(psycopg.errors.InsufficientResources):
            connection.execute("CHECKPOINT")
        connection.execute("INSERT INTO t VALUES (2)")
        resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, raised)
        connection.execute("CHECKPOINT")
    server.stop(signal.SIGKILL)
    assert sql(tmp_path / "data", "SELECT sum(v) FROM t") == ["3"]


@pytest.mark.parametrize("kind", ["full", "broken pipe", "closed"])
def test_an_unwritable_stderr_stops_nothing(kind, tmp_path):
    def spoil_stderr():
        if kind == "closed":
            os.close(2)
        elif kind == "full":
            os.dup2(os.open("/dev/full", os.O_WRONLY), 2)
        else:
            reader, writer = os.pipe()
            os.close(reader)
            os.dup2(writer, 2)

    data = tmp_path / "data"
    sql(data, "CREATE TABLE t AS SELECT 1 AS v")
    command = [TINE, "serve", "--port", "0", "--socket-dir", "", "--until-end-of-input"]
    done = subprocess.run([*command, "--data", data], input="", preexec_fn=spoil_stderr, timeout=60)
    assert done.returncode == 0
    assert sql(data, "TABLE t") == ["1"]
    assert (data / "lock").read_bytes() == b""


@pytest.mark.parametrize("form", ["arrow", "parquet"])
def test_an_export_waits_for_the_commits_that_it_saw(form, start_server, tmp_path):
    server = start_server("--auth", "trust", "--data", tmp_path / "data")
    with psycopg.connect(server.dsn, autocommit=True) as connection:
        connection.execute("CREATE TABLE t (v integer)")
        for _ in range(20):
            # One query string, so that the log's own writer has no time to make up for it.
            cursor = connection.execute(
                f"""BEGIN; SET LOCAL synchronous_commit = off; INSERT INTO t VALUES (1); COMMIT;
                    BEGIN; COPY t TO '{tmp_path / "export"}' (FORMAT {form});
                    SET LOCAL synchronous_commit = off;
                    SELECT durable_commit = last_commit FROM tine_log"""
            )
            while cursor.nextset():
                pass
            assert cursor.fetchone() == (True,)
            connection.execute("COMMIT")
