"""One running server, its clients, and the model that follows what they do."""

from dataclasses import dataclass

from system.connection import Connection
from system.errors import OUT_OF_MEMORY, SNAPSHOT_TOO_OLD, require
from system.model.statement import Access, Statement
from system.model.transaction import Prediction, Transaction
from system.verification.rows import assert_same_rows

# The server waits for its client after 64 KB of rows, whose repr() is at least this long.
LEAST_TEXT_THAT_WAITS = 16 << 10


@dataclass(eq=False)
class Client:
    name: str
    connection: Connection
    transaction: Transaction | None = None


class LastCommit(Exception):
    """Ends a round with a statement that would commit, and has not been sent yet."""

    def __init__(self, client, statement, outcome):
        super().__init__()
        self.connection, self.statement, self.outcome = client.connection, statement, outcome


class World:
    def __init__(self, site, server, committed):
        self.site, self.server = site, server
        self.history = [committed]  # A backup may hold any state that there has been.
        self.clients = []
        self.ends_in_next_commit = False

    @property
    def committed(self):
        return self.history[-1]

    def connect(self, name, role="tine"):
        self.clients.append(Client(name, Connection(self.server, name, self.site.trace, role)))
        return self.clients[-1]

    def disconnect(self, client):
        client.connection.close()
        self.clients.remove(client)

    def view(self, client):
        return client.transaction.view(self.committed) if client.transaction else self.committed

    def run(self, client, statement):
        """Returns whether it succeeded. Either way the server has done as the model does."""
        prediction = self.admit(client, statement)
        if self.ends_in_next_commit and not client.transaction and statement.access > Access.READ:
            raise LastCommit(client, statement, prediction.applied_to(self.committed))
        client.connection.send(statement.sql, statement.copy_data)
        return self.conclude(client, prediction)

    def admit(self, client, statement):
        """Predicts a statement, provided that it will not have to wait."""
        prediction = Prediction(statement, self.view(client))
        require(not any(prediction.claims.meet(one.claims) for one in self._others(client)))
        if transaction := client.transaction:
            require(statement.access == Access.READ or not transaction.snapshot)
            require(not prediction.claims.meet(transaction.altered_since_snapshot))
            transaction.claims.add(prediction.claims)
        return prediction

    def conclude(self, client, prediction):
        """Reads the reply to a statement that was sent, and holds it against the prediction."""
        reply = client.connection.receive()
        if reply.sqlstate:
            waits = len(repr(prediction.result)) >= LEAST_TEXT_THAT_WAITS
            allowed = prediction.sqlstates | self._shortages(client, prediction.statement, waits)
            assert reply.sqlstate in allowed, f"expected {allowed or 'success'}: {reply.message}"
            self._recover(client, reply)
            return False
        assert not prediction.sqlstates, f"expected {prediction.sqlstates}, but it succeeded"
        if isinstance(prediction.result, int):
            assert reply.count == prediction.result, f"{reply.count} rows, not {prediction.result}"
        elif prediction.result is not None:
            assert_same_rows("the result", reply.rows, prediction.result)
        if client.transaction:
            client.transaction.steps.append(prediction)
        else:
            self.publish(prediction.applied_to(self.committed), prediction.claims, [prediction])
        return True

    def publish(self, state, claims, steps=None):
        self.history.append(state)
        for transaction in self._others(None):
            if transaction.snapshot and steps:
                transaction.follow_commit(steps, claims)
            elif transaction.snapshot:
                transaction.altered_since_snapshot.add_alterations(claims)

    def begin(self, client, isolation="read committed"):
        require(not client.transaction)
        # The query makes it take its snapshot now.
        client.connection.rows(f"begin isolation level {isolation}; select 1")
        client.transaction = Transaction(None if isolation == "read committed" else self.committed)

    def commit(self, client):
        transaction = client.transaction
        outcome = self.committed if transaction.snapshot else transaction.view(self.committed)
        needs_memory = not all(step.statement.works_when_full for step in transaction.steps)
        access = Access.READ if transaction.snapshot else Access.WRITE
        statement = Statement(access, "commit", works_when_full=not needs_memory)
        if self.ends_in_next_commit:
            raise LastCommit(client, statement, outcome)
        reply = client.connection.execute(statement.sql)
        if reply.sqlstate:
            assert reply.sqlstate in self._shortages(client, statement), reply.message
        else:
            self.publish(outcome, transaction.claims, transaction.steps)
        client.transaction = None

    def roll_back(self, client):
        client.connection.rows("rollback")
        client.transaction = None

    def roll_back_to(self, client, savepoint):
        client.connection.rows(f"rollback to s{savepoint}")
        client.transaction.roll_back_to(savepoint)

    def _others(self, client):
        return [one.transaction for one in self.clients if one.transaction and one is not client]

    def _shortages(self, client, statement, waits_for_client=False):
        """The errors that a lack of memory may cause, whatever the model says."""
        if not self.site.configuration.is_tight:
            return set()
        holds_snapshot = client.transaction or waits_for_client
        reads_old_versions = holds_snapshot and statement.access == Access.READ
        return {
            *([] if statement.works_when_full else [OUT_OF_MEMORY]),
            *([SNAPSHOT_TOO_OLD] if reads_old_versions else []),
        }

    def _recover(self, client, reply):
        if not client.transaction:
            return
        if client.transaction.savepoints and reply.sqlstate != SNAPSHOT_TOO_OLD:
            self.roll_back_to(client, len(client.transaction.savepoints) - 1)
        else:
            self.roll_back(client)
