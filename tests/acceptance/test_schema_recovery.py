"""Whatever the SQL tests' DDL leaves behind is the same after a crash."""

import contextlib
import signal

import psycopg
import pytest
from servers import HERE

SCRIPTS = sorted((HERE.parent / "sql" / "cases").glob("ddl_*.test"))
OWN_RELATIONS = "SELECT oid FROM pg_class WHERE oid >= 16384 AND relpersistence = 'p'"
DESCRIPTIONS = [
    "SELECT oid, relname, relowner, relacl, reloptions FROM pg_class "
    f"WHERE oid IN ({OWN_RELATIONS})",
    f"SELECT * FROM pg_attribute WHERE attrelid IN ({OWN_RELATIONS})",
    f"SELECT pg_get_indexdef(oid), pg_get_viewdef(oid) FROM ({OWN_RELATIONS}) r",
    "SELECT oid, conname, pg_get_constraintdef(oid) FROM pg_constraint",
    "SELECT adrelid, adnum, adbin FROM pg_attrdef",
    "SELECT * FROM pg_sequence",
    "SELECT * FROM pg_description",
    "SELECT * FROM pg_namespace",
    "SELECT * FROM pg_authid",
    "SELECT * FROM pg_auth_members",
    "SELECT * FROM pg_proc WHERE prokind = 'p'",
]


def describe(server):
    with psycopg.connect(server.dsn, autocommit=True) as connection:
        readable = connection.execute(
            f"SELECT oid::regclass::text FROM pg_class WHERE oid IN ({OWN_RELATIONS})"
            " AND relkind IN ('r', 'v')"
        )
        queries = DESCRIPTIONS + [f"SELECT 1, * FROM {name}" for (name,) in readable]
        return {query: sorted(map(repr, connection.execute(query))) for query in queries}


def statements_of(script):
    for record in script.read_text().split("\n\n"):
        lines = [line for line in record.splitlines() if not line.startswith("#")]
        if lines[:1] == ["statement ok"]:
            yield "\n".join(lines[1:])


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_schema_survives_crashes(start_server, tmp_path, script):
    """One session runs the statements, and crashes come between slices of them."""
    flags = ("--auth", "trust", "--data", tmp_path / "data")
    statements = list(statements_of(script))
    server = start_server(*flags)
    for number, start in enumerate(range(0, len(statements), 12)):
        with psycopg.connect(server.dsn, autocommit=True) as connection:
            for statement in statements[start : start + 12]:
                # Some fail, since they were written for several sessions.
                with contextlib.suppress(psycopg.DatabaseError):
                    connection.execute(statement)
            connection.execute("ROLLBACK")
            connection.execute("DISCARD TEMP")
            if number % 2:
                connection.execute("CHECKPOINT")
        before = describe(server)
        server.stop(signal.SIGKILL)
        server = start_server(*flags)
        assert describe(server) == before
