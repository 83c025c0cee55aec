"""Holds a server that has just started against the model."""

from contextlib import closing

from system.connection import Connection
from system.model.objects import Sequence, Table, View
from system.verification import catalog
from system.verification.indexes import verify_indexes
from system.verification.rows import difference


def verify(site, server, possible):
    """The server must hold exactly one of the states that are `possible`. Returns its index."""
    with closing(Connection(server, "verifier", site.trace)) as connection:
        connection.rows("set tine.execution = process")  # Where indexes are.
        possible = [state.after_restart() for state in possible]
        state = _identify(connection, possible)
        for table in state.all(Table):
            verify_indexes(connection, state, table, site.configuration.is_tight)
        for sequence in state.all(Sequence):
            [(value,)] = connection.rows(f"select nextval('{state.qualified(sequence)}')")
            assert value > sequence.highest_stored, f"{sequence.name} gives {value} again"
    return possible.index(state)


def _identify(connection, possible):
    facts, contents = catalog.observed(connection), {}

    def mismatch(state):
        if found := difference("the catalog", facts, catalog.expected(state)):
            return found
        for relation in state.all(Table | View):
            name = state.qualified(relation)
            if name not in contents:
                contents[name] = connection.rows(f"select * from {name}")
            if found := difference(name, contents[name], state.rows_of(relation)):
                return found
        return None

    mismatches = []
    # Earliest first: of states that look alike, it demands the least of sequences.
    for state in possible:
        if not (found := mismatch(state)):
            return state
        mismatches.append(found)
    raise AssertionError("\nor else, ".join(dict.fromkeys(mismatches)))
