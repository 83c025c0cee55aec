"""Clients' catalog queries, unmodified. The expectations are what PostgreSQL 15 gives them."""

import asyncio
from decimal import Decimal

import asyncpg
import pytest
import sqlalchemy as sa

SCHEMA = """
CREATE SCHEMA app;
CREATE TABLE parent (
  id serial PRIMARY KEY,
  "Code" varchar(8) NOT NULL DEFAULT 'x' UNIQUE,
  price numeric(9,2) CHECK (price IS NOT NULL),
  seen timestamptz DEFAULT now(),
  tags text[]);
CREATE TABLE child (
  a bigint GENERATED ALWAYS AS IDENTITY,
  b int REFERENCES parent ON DELETE CASCADE,
  c char(2),
  PRIMARY KEY (b, a));
CREATE INDEX by_c ON child (c DESC, a);
CREATE VIEW cheap AS SELECT id FROM parent;
COMMENT ON TABLE parent IS 'the parent';
COMMENT ON COLUMN parent.price IS 'in cents';
GRANT SELECT ON parent TO PUBLIC;
CREATE PROCEDURE pay(amount integer) { RETURN amount AS paid; };
"""

PSQL_LINES = {
    r"\dt": ["public|child|table|tine", "public|parent|table|tine"],
    r"\dt+ parent": ["|permanent|heap|", "|the parent"],
    r"\d": ["public|cheap|view|tine", "public|child_a_seq|sequence|tine"],
    r"\di": ["public|by_c|index|tine|child"],
    r"\dv": ["public|cheap|view|tine"],
    r"\df": ["public|pay|TABLE(paid integer)|amount integer|proc"],
    r"\sf pay": ["RETURN amount AS paid;"],
    r"\l": ["tine|tine|UTF8|C.UTF-8|C.UTF-8||libc|"],
    r"\l+": ["|pg_default|"],
    r"\du": ["tine|Superuser, Create role, Create DB, Replication, Bypass RLS|{}"],
    r"\dn": ["app|tine", "public|tine"],
    r"\dp parent": ["tine=arwdDxt/tine\n=r/tine"],
    r"\d by_c": ["c|character(2)|yes|c", 'btree, for table "public.child"'],
    r"\d parent_id_seq": ["integer|1|1|2147483647|1|no|1", "Owned by: public.parent.id"],
    r"\d+ cheap": ["SELECT id FROM parent;"],
    r"\d+ parent": ["price|numeric(9,2)||||main|||in cents"],
    r"\d parent": [
        "id|integer||not null|nextval('parent_id_seq'::regclass)",
        "Code|character varying(8)||not null|'x'::character varying",
        '"parent_Code_key" UNIQUE CONSTRAINT, btree ("Code")',
        '"parent_price_check" CHECK (price IS NOT NULL)',
        'Referenced by:\n    TABLE "child" CONSTRAINT "child_b_fkey"',
    ],
    r"\d child": [
        "a|bigint||not null|generated always as identity",
        '"by_c" btree (c DESC, a)',
        '"child_b_fkey" FOREIGN KEY (b) REFERENCES parent(id) ON DELETE CASCADE',
    ],
}

JDBC_OUTPUT = """\
schema app
schema information_schema
schema pg_catalog
schema public
table child|TABLE|null
table parent|TABLE|the parent
table cheap|VIEW|null
column id|serial|4|10|NO|nextval('parent_id_seq'::regclass)|YES
column Code|varchar|12|8|NO|'x'::character varying|NO
column price|numeric|2|9|YES|null|NO
column seen|timestamptz|93|35|YES|now()|NO
column tags|_text|2003|2147483647|YES|null|NO
key b|1|child_pkey
key a|2|child_pkey
index child_pkey|f|1|b|A
index child_pkey|f|2|a|A
index by_c|t|1|c|D
index by_c|t|2|a|A
imported child_b_fkey|b|parent|id|0
exported child_b_fkey|b|parent|id|0
best id
procedure pay
type 4
longest name 63
keywords true
isolation 2
"""


@pytest.fixture(autouse=True)
def schema(connection):
    connection.execute(SCHEMA)


def test_psql_describes(server):
    for command, expected in PSQL_LINES.items():
        output = server.psql(r"\t off", command)
        for text in expected:
            assert text in output, command


def test_jdbc_metadata(server):
    assert server.java("JdbcMetadata.java") == JDBC_OUTPUT


def test_sqlalchemy_reflects(server):
    engine = sa.create_engine(f"postgresql+psycopg://tine@127.0.0.1:{server.port}/tine")
    metadata = sa.MetaData()
    metadata.reflect(engine, views=True)
    assert sorted(metadata.tables) == ["cheap", "child", "parent"]
    parent, child = metadata.tables["parent"], metadata.tables["child"]
    types = [column.type.compile(engine.dialect) for column in parent.columns]
    assert types == ["INTEGER", "VARCHAR(8)", "NUMERIC(9, 2)", "TIMESTAMP WITH TIME ZONE", "TEXT[]"]
    assert (parent.comment, parent.c.price.comment) == ("the parent", "in cents")
    assert child.primary_key.columns.keys() == ["b", "a"]
    assert child.c.a.identity.always
    (key,) = child.foreign_keys
    assert (key.column is parent.c.id, key.ondelete) == (True, "CASCADE")

    inspector = sa.inspect(engine)
    (index,) = inspector.get_indexes("child")
    assert (index["column_names"], index["column_sorting"]) == (["c", "a"], {"c": ("desc",)})
    assert inspector.get_unique_constraints("parent")[0]["column_names"] == ["Code"]
    assert inspector.get_check_constraints("parent")[0]["sqltext"] == "price IS NOT NULL"
    assert sorted(inspector.get_sequence_names()) == ["child_a_seq", "parent_id_seq"]
    assert inspector.has_schema("app")
    assert not inspector.has_table("missing")
    engine.dispose()


def test_asyncpg_looks_up_array_types(server):
    async def round_trip():
        client = await asyncpg.connect(host="127.0.0.1", port=server.port, user="tine")
        row = await client.fetchrow("SELECT $1::int4[], $2::numeric[]", [1, None], [Decimal("1.5")])
        await client.close()
        return tuple(row)

    assert asyncio.run(round_trip()) == ([1, None], [Decimal("1.5")])
