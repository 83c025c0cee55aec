"""Portals and cursors are one thing under one set of names, as in PostgreSQL."""

import asyncio

import asyncpg
import pytest
from raw_client import SYNC, RawClient, bind, close, describe, execute, parse, query

FIVE = "SELECT g FROM generate_series(1, 5) g"


@pytest.fixture
def client(server):
    """In a transaction block, with the statement "five"."""
    opened = RawClient(server)
    opened.exchange(query("CREATE TABLE t AS SELECT 1 AS v"))
    opened.exchange(query("BEGIN"))
    opened.exchange(parse(FIVE, "five"), SYNC)
    return opened


def bind_five(portal):
    return bind(statement="five", portal=portal)


def test_portals_suspend_interleave_and_end_with_the_transaction(server):
    client = RawClient(server)
    client.exchange(query("BEGIN"))
    assert client.exchange(
        parse("SELECT g FROM generate_series(1, $1::int) g", "s"),
        bind(b"3", statement="s", portal="a"),
        bind(b"1", statement="s", portal="b"),
        execute("a", 2),
        execute("b"),
        SYNC,
    ) == ["1", "2", "2", "D:1", "D:2", "s", "D:1", "C:SELECT 1", "Z:T"]
    assert client.exchange(execute("a", 2), SYNC) == ["D:3", "C:SELECT 1", "Z:T"]
    client.exchange(query("COMMIT"))
    assert client.exchange(execute("a"), SYNC) == ["ERROR:34000", "Z:I"]


def test_sql_fetches_moves_and_closes_a_portal(client):
    client.exchange(bind_five("fresh"), bind_five("started"), execute("started", 1), SYNC)
    assert client.exchange(query("FETCH 1 FROM fresh")) == ["T", "D:1", "C:FETCH 1", "Z:T"]
    for name in ("fresh", "started"):
        assert client.exchange(query(f"MOVE 1 IN {name}")) == ["C:MOVE 1", "Z:T"]
        assert client.exchange(execute(name, 1), SYNC) == ["D:3", "s", "Z:T"]
        assert client.exchange(query(f"FETCH ABSOLUTE 5 FROM {name}"))[1] == "D:5"
        assert client.exchange(execute(name), SYNC) == ["C:SELECT 0", "Z:T"]
    assert client.exchange(query("CLOSE fresh")) == ["C:CLOSE CURSOR", "Z:T"]
    assert client.exchange(execute("fresh"), SYNC) == ["ERROR:34000", "Z:E"]


def test_a_portal_does_not_scroll(client):
    client.exchange(bind_five("p"), execute("p", 3), SYNC)
    assert client.exchange(query("FETCH PRIOR FROM p"))[-2:] == ["ERROR:55000", "Z:E"]


def test_messages_describe_execute_and_close_a_cursor(client):
    client.exchange(query(f"DECLARE c SCROLL CURSOR FOR {FIVE}; MOVE 2 IN c"))
    assert client.exchange(describe("c"), execute("c", 2), SYNC) == ["T", "D:3", "D:4", "s", "Z:T"]
    assert client.exchange(query("FETCH PRIOR FROM c"))[1] == "D:3"
    assert client.exchange(execute("c"), SYNC) == ["D:4", "D:5", "C:SELECT 2", "Z:T"]
    assert client.exchange(close("c"), SYNC) == ["3", "Z:T"]
    assert client.exchange(query("FETCH c")) == ["ERROR:34000", "Z:E"]


def test_a_held_cursor_can_be_executed_after_its_transaction(client):
    client.exchange(query(f"DECLARE c CURSOR WITH HOLD FOR {FIVE}; COMMIT"))
    for number in (1, 2):
        assert client.exchange(execute("c", 1), SYNC) == [f"D:{number}", "s", "Z:I"]


DECLARE_P = query(f"DECLARE p CURSOR FOR {FIVE}")
BIND_P = bind_five("p") + SYNC
OPENINGS = pytest.mark.parametrize("opening", [DECLARE_P, BIND_P], ids=["declare", "bind"])


@OPENINGS
@pytest.mark.parametrize("again", [DECLARE_P, BIND_P], ids=["declare", "bind"])
def test_a_name_is_taken_for_both(client, opening, again):
    client.exchange(opening)
    assert client.exchange(again) == ["ERROR:42P03", "Z:E"]


@OPENINGS
@pytest.mark.parametrize(
    "ending", ["CLOSE ALL", "ROLLBACK TO s", "COMMIT AND CHAIN", "ROLLBACK; BEGIN"]
)
def test_both_end_alike(client, opening, ending):
    client.exchange(query("SAVEPOINT s"))
    client.exchange(opening)
    assert client.exchange(query(ending))[-1] == "Z:T"
    assert client.exchange(execute("p"), SYNC) == ["ERROR:34000", "Z:E"]


@OPENINGS
@pytest.mark.parametrize("savepoint", ["", "SAVEPOINT s"])
def test_nothing_comes_in_a_failed_transaction(client, opening, savepoint):
    client.exchange(opening)
    client.exchange(execute("p", 1), SYNC)
    client.exchange(query(savepoint))
    client.exchange(query("SELECT 1 / 0"))
    for request in (execute("p", 1) + SYNC, describe("p") + SYNC, query("FETCH p"), BIND_P):
        assert client.exchange(request) == ["ERROR:25P02", "Z:E"]
    if savepoint:
        client.exchange(query("ROLLBACK TO s"))
        assert client.exchange(execute("p", 1), SYNC) == ["D:2", "s", "Z:T"]
    else:
        answers = client.exchange(parse("ROLLBACK"), bind(portal="q"), execute("q"), SYNC)
        assert answers == ["1", "2", "C:ROLLBACK", "Z:I"]


def test_a_portal_that_has_failed_gives_no_more(client):
    client.exchange(
        parse("SELECT 1 / (3 - g) FROM generate_series(1, 5) g"), bind(portal="p"), SYNC
    )
    client.exchange(query("SAVEPOINT s"))
    assert client.exchange(execute("p"), SYNC)[-2:] == ["ERROR:22012", "Z:E"]
    client.exchange(query("ROLLBACK TO s"))
    assert client.exchange(execute("p"), SYNC) == ["ERROR:55000", "Z:E"]


@pytest.mark.parametrize(
    "write",
    [query("UPDATE t SET v = 2"), parse("UPDATE t SET v = 2") + bind() + execute() + SYNC],
    ids=["simple", "extended"],
)
def test_a_portal_shows_no_write_that_follows_its_bind(client, write):
    client.exchange(parse("SELECT v FROM t WHERE v < 9"), bind(portal="p"), SYNC)
    assert client.exchange(write)[-2:] == ["C:UPDATE 1", "Z:T"]
    assert client.exchange(execute("p"), SYNC) == ["D:1", "C:SELECT 1", "Z:T"]
    assert client.exchange(query("TABLE t"))[1] == "D:2"


def test_a_write_runs_once_however_its_rows_are_taken(client):
    client.exchange(parse(f"INSERT INTO t {FIVE} RETURNING v"), bind(portal="p"), SYNC)
    assert client.exchange(query("MOVE 3 IN p")) == ["C:MOVE 3", "Z:T"]
    assert client.exchange(execute("p"), SYNC) == ["D:4", "D:5", "C:INSERT 0 2", "Z:T"]
    assert client.exchange(query("SELECT count(*) FROM t"))[1] == "D:6"


def test_outside_a_block_a_portal_lasts_until_the_sync(client):
    client.exchange(query("COMMIT"))
    move = parse("MOVE 4 IN p") + bind() + execute()
    assert client.exchange(bind_five("p"), move, execute("p"), SYNC) == [
        *("2", "1", "2", "C:MOVE 4", "D:5", "C:SELECT 1", "Z:I")
    ]
    assert client.exchange(BIND_P) == ["2", "Z:I"]
    assert client.exchange(execute("p"), SYNC) == ["ERROR:34000", "Z:I"]


def test_a_portal_cannot_fetch_from_itself(client):
    client.exchange(DECLARE_P)
    client.exchange(parse("FETCH p", "fetch"), close("p"), SYNC)
    answers = client.exchange(bind(statement="fetch", portal="p"), execute("p"), SYNC)
    assert answers[-2:] == ["ERROR:55000", "Z:E"]


def test_asyncpg_moves_its_cursor(server):
    async def scenario():
        connection = await asyncpg.connect(host="127.0.0.1", port=server.port, user="tine")
        async with connection.transaction():
            cursor = await connection.cursor("SELECT generate_series(1, $1::int)", 30)
            assert await cursor.forward(10) == 10
            assert [row[0] for row in await cursor.fetch(2)] == [11, 12]
            assert await cursor.forward(7) == 7
            assert (await cursor.fetchrow())[0] == 20
            assert await cursor.forward(99) == 10
        await connection.close()

    asyncio.run(scenario())
