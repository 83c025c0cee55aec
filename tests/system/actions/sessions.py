"""The end of a session, which takes its transaction and its temporary objects with it."""

from servers import wait_until

from system.actions.registry import action
from system.errors import require
from system.model.formulas import literal
from system.model.statement import alter
from system.world import Client


def _ending(turn, sql):
    return alter(sql, effect=lambda db: db.end_session(turn.client.name), works_when_full=True)


@action(2)
def discard_temporaries(turn):
    require(any(one.session == turn.client.name for one in turn.db.all()))
    return _ending(turn, "discard temp")


@action(1)
def reconnect(turn):
    world, old = turn.world, turn.client
    outside_transaction = Client(old.name, old.connection)
    ending = world.admit(outside_transaction, _ending(turn, "-- hangs up"))
    world.site.trace.note(old.name, ending.statement.sql)
    world.disconnect(old)
    names = [one.name for one in world.committed.all() if one.session == old.name]
    world.publish(ending.applied_to(world.committed), ending.claims)
    new = world.connect(turn.new_name(old.name[0]))
    if names:  # The server drops them in its own time, and DDL could conflict with that.
        left = f"select relname from pg_class where relname in ({', '.join(map(literal, names))})"
        wait_until(lambda: not new.connection.rows(left))
