"""A real directory, a real kill, and the commands that go with them."""

import itertools
import shutil
import signal
import stat
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import psycopg
from servers import HERE, TINE, run, wait_until

WRITERS = 3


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


def test_a_directory_of_format_1_opens_whole(tmp_path):
    fixture = HERE.parent / "fixtures" / "format-1"
    data = shutil.copytree(fixture / "data", tmp_path / "data")
    found = run(TINE, "sql", "--data", data, "--format", "csv", "-f", fixture / "read.sql")
    assert found == (fixture / "expected.csv").read_text()
