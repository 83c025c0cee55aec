"""Transaction blocks and savepoints. Any other action may fall inside them."""

from system.actions.registry import action
from system.errors import require


@action(5)
def begin(turn):
    turn.world.begin(turn.client)


@action(1.5)
def begin_reading_a_snapshot(turn):
    turn.world.begin(turn.client, turn.choose(["repeatable read", "serializable"]))


@action(12)
def commit(turn):
    transaction = turn.client.transaction
    require(transaction and (transaction.steps or turn.chance(0.2)))
    turn.world.commit(turn.client)


@action(2)
def roll_back(turn):
    require(turn.client.transaction)
    turn.world.roll_back(turn.client)


@action(7)
def set_savepoint(turn):
    transaction = turn.client.transaction
    require(transaction and not transaction.snapshot)
    turn.client.connection.rows(f"savepoint s{len(transaction.savepoints)}")
    transaction.savepoints.append(len(transaction.steps))


def _some_savepoint(turn):
    require(turn.client.transaction)
    return turn.choose(range(len(turn.client.transaction.savepoints)))


@action(8)
def roll_back_to_savepoint(turn):
    turn.world.roll_back_to(turn.client, _some_savepoint(turn))


@action(2)
def release_savepoint(turn):
    savepoint = _some_savepoint(turn)
    turn.client.connection.rows(f"release s{savepoint}")
    del turn.client.transaction.savepoints[savepoint:]
