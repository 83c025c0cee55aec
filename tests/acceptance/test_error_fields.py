"""The fields of an error by which programs, rather than people, tell what went wrong."""

import asyncio

import asyncpg
import psycopg
import pytest

SCHEMA = """
CREATE SCHEMA shop;
CREATE TABLE parent (id integer PRIMARY KEY, part integer, UNIQUE (id, part));
CREATE TABLE shop.item (
  id integer PRIMARY KEY,
  name text NOT NULL,
  price integer CONSTRAINT positive CHECK (price > 0),
  parent integer CONSTRAINT owned REFERENCES parent,
  part integer,
  CONSTRAINT whole FOREIGN KEY (parent, part) REFERENCES parent (id, part) MATCH FULL);
INSERT INTO parent VALUES (1, 1);
INSERT INTO shop.item VALUES (1, 'a', 5, 1, 1), (2, 'a', 7, NULL, NULL)"""


def names_of(action):
    with pytest.raises(psycopg.Error) as caught:
        action()
    fields = caught.value.diag
    return fields.schema_name, fields.table_name, fields.column_name, fields.constraint_name


BAD_ROWS = [
    ((1, "b", 1, None, None), None, "item_pkey"),
    ((3, None, 1, None, None), "name", None),
    ((3, "b", 0, None, None), None, "positive"),
    ((3, "b", 1, 1, 9), None, "whole"),
    ((3, "b", 1, 1, None), None, "whole"),
]


def test_a_bad_row_names_its_constraint_however_it_comes(connection):
    connection.execute(SCHEMA)
    connection.execute("""
        CREATE PROCEDURE put(a integer, b text, c integer, d integer, e integer) {
            insert into shop.item values (a, b, c, d, e); }""")
    for row, column, constraint in BAD_ROWS:

        def copy(row=row):
            with connection.cursor().copy("COPY shop.item FROM STDIN") as rows:
                for number in range(10, 5000):
                    rows.write_row((number, "fine", 1, None, None))
                rows.write_row(row)

        wanted = ("shop", "item", column, constraint)
        assert names_of(copy) == wanted
        for form in ("INSERT INTO shop.item VALUES", "CALL put"):
            text = f"{form} (%s, %s, %s, %s, %s)"
            assert names_of(lambda text=text, row=row: connection.execute(text, row)) == wanted


def test_changes_of_rows_and_of_the_schema_name_theirs(connection):
    connection.execute(SCHEMA)
    for statement, column, constraint in [
        ("UPDATE shop.item SET name = NULL", "name", None),
        ("UPDATE shop.item SET id = 1", None, "item_pkey"),
        ("DELETE FROM parent", None, "owned"),
        ("CREATE UNIQUE INDEX by_name ON shop.item (name)", None, "by_name"),
        ("CREATE UNIQUE INDEX CONCURRENTLY at_leisure ON shop.item (name)", None, "at_leisure"),
        ("ALTER TABLE shop.item ADD UNIQUE (name)", None, "item_name_key"),
        ("ALTER TABLE shop.item ALTER part SET NOT NULL", "part", None),
        ("ALTER TABLE shop.item ADD extra integer NOT NULL", "extra", None),
        ("ALTER TABLE shop.item ADD CONSTRAINT cheap CHECK (price < 6)", None, "cheap"),
        ("ALTER TABLE shop.item ADD CONSTRAINT f FOREIGN KEY (id) REFERENCES parent", None, "f"),
        ("ALTER TABLE shop.item ALTER price TYPE bigint USING -price", None, "positive"),
        ("ALTER TABLE shop.item ALTER name TYPE varchar(9) USING NULL", "name", None),
        ("ALTER TABLE shop.item ALTER id TYPE bigint USING 1", None, "item_pkey"),
    ]:
        found = names_of(lambda statement=statement: connection.execute(statement))
        assert found == ("shop", "item", column, constraint), statement


def test_the_names_are_those_of_the_failed_transaction(connection):
    script = """CREATE TABLE t (id integer PRIMARY KEY); ALTER TABLE t RENAME TO u;
                ALTER TABLE u RENAME CONSTRAINT t_pkey TO k; INSERT INTO u VALUES (1), (1)"""
    assert names_of(lambda: connection.execute(script)) == ("public", "u", None, "k")
    assert names_of(lambda: connection.execute("SELECT 1 / 0")) == (None,) * 4


def test_stale_statements_name_their_routines(connection):
    connection.execute("CREATE TABLE t (a integer)")
    connection.execute("PREPARE everything AS TABLE t; ALTER TABLE t ADD b integer")
    for statement, routine in [
        ("EXECUTE everything", "RevalidateCachedQuery"),
        ("EXECUTE missing", "FetchPreparedStatement"),
        ("INSERT INTO t VALUES (true)", "transformAssignedExpr"),
    ]:
        with pytest.raises(psycopg.Error) as caught:
            connection.execute(statement)
        assert caught.value.diag.source_function == routine


def test_asyncpg_prepares_a_stale_statement_again(server):
    async def scenario():
        connection = await asyncpg.connect(host="127.0.0.1", port=server.port, user="tine")
        await connection.execute("CREATE TABLE t AS SELECT 1 AS a")
        assert tuple(await connection.fetchrow("TABLE t")) == (1,)
        await connection.execute("ALTER TABLE t ADD b integer DEFAULT 2")
        assert tuple(await connection.fetchrow("TABLE t")) == (1, 2)
        await connection.close()

    asyncio.run(scenario())
