"""Checks that indexes find their rows, and that unique ones refuse a second."""

from operator import itemgetter

from system.errors import OUT_OF_MEMORY, UNIQUE_VIOLATION
from system.model.formulas import literal
from system.model.objects import ID, Index
from system.model.writing import with_value
from system.verification.rows import assert_same_rows

LOOKUPS = 12
UNUSED_ID = 0


def verify_indexes(connection, db, table, memory_is_tight):
    rows = list(table.rows.values())
    for index in table.rules_of(Index):
        positions = [table.position(number) for number in index.columns]
        spread = rows[:: -(len(rows) // LOOKUPS + 1)]
        samples = [row for row in spread if all(row[at] is not None for at in positions)]
        if not samples:
            continue
        sql, expected = lookup(db, table, index, samples)
        assert_same_rows(f"a lookup in {index.name}", connection.rows(sql), expected)
        if index.is_unique:
            twin = samples[0] if ID in index.columns else with_value(samples[0], ID, UNUSED_ID)
            values = ", ".join(map(literal, twin))
            reply = connection.execute(f"insert into {db.qualified(table)} values ({values})")
            allowed = {UNIQUE_VIOLATION, *([OUT_OF_MEMORY] if memory_is_tight else [])}
            assert reply.sqlstate in allowed, f"{index.name} must refuse a duplicate: {reply}"


def lookup(db, table, index, samples):
    """A query for the rows that start their key as one of `samples` does, and its result."""
    column = table.column(index.columns[0])
    value_of = itemgetter(table.position(column.number))
    wanted = dict.fromkeys(value for value in map(value_of, samples) if value is not None)
    values = ", ".join(map(literal, wanted)) or "null"
    sql = f"select id from {db.qualified(table)} where {column.name} in ({values})"
    return sql, [(key,) for key, row in table.rows.items() if value_of(row) in wanted]
