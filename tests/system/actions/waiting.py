"""Clients that wait, for a lock or for themselves, while the others go on."""

from system.actions import changes, columns, queries, tables
from system.actions.generators import some_values
from system.actions.registry import action
from system.errors import require
from system.model import formulas
from system.model.statement import alter, read, write
from system.model.transaction import Prediction

UNREAD_BYTES = 2_000_000  # More than a socket holds.
STRENGTHS = ("key share", "share", "no key update", "update")


def _wait(turn, holding, waiting):
    """The waiter's statement takes effect as if it had been sent when the holder ended."""
    world = turn.world
    holder, waiter = turn.two_idle_clients()
    world.admit(holder, holding)  # To give up, if it must, before anything is sent.
    world.begin(holder)
    if not world.run(holder, holding):
        return
    world.begin(waiter)
    waiter.connection.send(waiting.sql)
    yield holder, waiter
    (world.commit if turn.chance(0.7) else world.roll_back)(holder)
    prediction = Prediction(waiting, world.view(waiter))
    waiter.transaction.claims.add(prediction.claims)
    world.conclude(waiter, prediction)


@action(1)
def wait_for_advisory_lock(turn):
    lock = read(f"select pg_advisory_xact_lock({next(turn.supply.numbers)})")
    return _wait(turn, lock, lock)


@action(1.5)
def wait_for_row(turn):
    table = turn.table(lambda table: not table.session)
    key, column = turn.choose(table.rows), turn.column(table)

    def change():
        if turn.chance(0.3):
            return changes.delete(turn, table, formulas.between(key, key))
        values = some_values(turn, table, column)
        return changes.update(turn, table, column, values, formulas.between(key, key))

    return _wait(turn, change(), change())


@action(1.5)
def lock_row(turn):
    """The lock must keep its strength while the freezer and other clients work around the row."""
    require(not turn.world.site.configuration.is_tight)  # No 53200 for the probe.
    table = turn.table(lambda table: not table.session)
    key, (holder, prober) = turn.choose(table.rows), turn.two_idle_clients()
    held, wanted = turn.rng.randrange(len(STRENGTHS)), turn.rng.randrange(len(STRENGTHS))
    select = f"select id from {turn.name_of(table)} where id = {key} for"

    def effect(db):
        db.touched[table.oid].add(key)
        return [(key,)] if key in db[table.oid].rows else []

    locking = write(f"{select} {STRENGTHS[held]}", [table], effect)
    turn.world.admit(holder, locking)  # To give up, if it must, before anything is sent.
    turn.world.begin(holder)
    assert turn.world.run(holder, locking)
    yield holder, prober
    free = prober.connection.rows(f"{select} {STRENGTHS[wanted]} skip locked")
    conflicts = held + wanted >= STRENGTHS.index("update")
    assert len(free) == (key in turn.world.view(holder)[table.oid].rows and not conflicts)
    turn.world.commit(holder)


@action(1.5)
def wait_for_table(turn):
    def lock(turn, table):
        return alter(f"lock table {turn.name_of(table)}", [table])

    table = turn.table(lambda table: not table.session)
    holding = turn.choose([lock, tables.truncate, columns.add_column])(turn, table)
    return _wait(turn, holding, queries.summarise(turn, table))


@action(1)
def leave_result_unread(turn):
    (client, _), table = turn.two_idle_clients(), turn.table()
    require(table.rows)
    width = UNREAD_BYTES // len(table.rows)
    sql = f"select id, repeat('x', {width}) from {turn.name_of(table)}"
    query = read(sql, [table], lambda db: [(key, "x" * width) for key in table.rows])
    turn.world.admit(client, query)  # To give up, if it must, before anything is sent.
    turn.world.begin(client)
    prediction = turn.world.admit(client, query)
    client.connection.send(sql)
    client.connection.await_input()  # By now it has its snapshot.
    yield [client]
    turn.world.conclude(client, prediction)


@action(1)
def query_at_once(turn):
    """Queries of any priority compete for the cores and for memory."""
    world, clients = turn.world, turn.idle_clients()
    require(turn.client in clients and len(clients) > 1)
    kinds = [queries.pair_rows, queries.pair_rows, queries.select_rows, queries.summarise]
    asked = [turn.choose(kinds)(turn, turn.table(lambda one: not one.session)) for _ in clients]
    predictions = [world.admit(client, one) for client, one in zip(clients, asked, strict=True)]
    for client, query in zip(clients, asked, strict=True):
        client.connection.send(query.sql)
    for client, prediction in zip(clients, predictions, strict=True):
        world.conclude(client, prediction)
