"""Creating, emptying and dropping tables, permanent and temporary."""

from system.actions.changes import MOST_ROWS
from system.actions.generators import (
    column_definition,
    many_rows,
    matching,
    new_column,
    new_foreign_key,
    possible_parents,
    some_layout,
)
from system.actions.registry import action
from system.errors import NOT_SUPPORTED, Refusal, require
from system.model.objects import ID, Check, Column, Index, Sequence, Table
from system.model.statement import alter, define

MOST_TABLES, FEWEST_TABLES = 5, 2
ID_COLUMN = Column(number=ID, name="id", type="bigint", not_null=True)


def _new_table(turn, columns, **fields):
    require(len(turn.visible(Table)) < MOST_TABLES)
    return turn.new(Table, temporary=turn.chance(0.25), columns=tuple(columns), **fields)


def _create(turn, table):
    return f"create {'temporary ' * bool(table.session)}table {turn.name_of(table)}"


def _with_primary_key(turn, table):
    key = Index(name=turn.new_name("key"), columns=(ID,), kind="primary key")
    return table.but(rules=(*table.rules, key)), f"constraint {key.name} primary key (id)"


def _new_integer_column(turn, integer_type):
    column = new_column(turn)
    return Column(number=column.number, name=column.name, type=integer_type)


def _with_serial(turn, table):
    column = _new_integer_column(turn, "integer").but(not_null=True)
    sequence = turn.new(Sequence, serial_of=(table.oid, column.number)).but(
        name=f"{table.name}_{column.name}_seq", schema=table.schema, session=table.session
    )
    columns = (*table.columns, column.but(sequence=sequence.oid))
    return table.but(columns=columns), f"{column.name} serial", sequence


def _with_parent(turn, table):
    column = _new_integer_column(turn, "bigint")
    key, definition = new_foreign_key(turn, table, column)
    table = table.but(columns=(*table.columns, column), rules=(*table.rules, key))
    return table, f"{column_definition(column)}, constraint {key.name} {definition}"


def _creation(turn, table):
    parts, sequences = [column_definition(column) for column in table.columns], []
    if turn.chance(0.6 if table.session else 0.2):
        table, part, *sequences = _with_serial(turn, table)
        parts.append(part)
    if possible_parents(turn, table) and turn.chance(0.3):
        table, part = _with_parent(turn, table)
        parts.append(part)
    if turn.chance(0.8):
        table, part = _with_primary_key(turn, table)
        parts.append(part)
    table = table.but(layout=some_layout(turn, table))
    sql = f"{_create(turn, table)} ({', '.join(parts)}) with (layout = '{table.layout_text}')"
    return define(sql, table, *sequences)


def _some_columns(turn):
    return (ID_COLUMN, *(new_column(turn) for _ in range(turn.rng.randint(1, 4))))


@action(5)
def create_table(turn):
    return _creation(turn, _new_table(turn, _some_columns(turn)))


@action(3)
def create_table_like(turn):
    source = turn.table()
    columns = (column.but(comment=None) for column in source.columns)
    table = _new_table(turn, columns, rules=tuple(source.rules_of(Check)))
    table, key = _with_primary_key(turn, table.with_column(ID_COLUMN))
    like = f"like {turn.name_of(source)} including defaults including constraints"
    return define(f"{_create(turn, table)} ({like}, {key})", table).but(subjects=[source])


@action(2.5)
def create_table_as(turn):
    require(turn.db.row_count() < MOST_ROWS)
    source = turn.table()
    condition = many_rows(turn, source)
    bare = {"not_null": False, "default": None, "sequence": None, "comment": None}
    columns = (column.but(**bare) for column in source.columns)
    table = _new_table(turn, columns, rows=matching(turn.db, source, condition))
    sql = f"{_create(turn, table)} as select * from {turn.name_of(source)} where {condition.sql}"
    return define(sql, table).but(subjects=[source])


@action(1)
def replace_table(turn):
    """One commit gives the name to another table, which procedures then use."""
    old = turn.table()
    new = turn.new(Table, columns=_some_columns(turn))
    creation = _creation(turn, new.but(name=old.name, schema=old.schema, session=old.session))
    require(not any(old.oid in one.links() for one in creation.subjects))

    def effect(db):
        db.drop([old], cascade=True)
        creation.effect(db)

    return alter(f"drop table {turn.name_of(old)} cascade; {creation.sql}", [old], effect)


@action(2)
def drop_table(turn):
    require(len(turn.visible(Table)) > FEWEST_TABLES)
    return drop(turn, turn.table())


def drop(turn, one):
    cascade = turn.chance(0.7)
    sql = f"drop {one.kind} {turn.name_of(one)}{' cascade' * cascade}"
    return alter(sql, [one], lambda db: db.drop([one], cascade), works_when_full=True)


@action(2)
def truncate(turn, table=None):
    table, cascade = table or turn.table(), turn.chance(0.7)

    def empty(db, table):
        db.put(table.but(rows={}))
        for child, _ in db.keys_to(table):
            if not cascade:
                raise Refusal(NOT_SUPPORTED)
            empty(db, child)

    sql = f"truncate {turn.name_of(table)}{' cascade' * cascade}"
    return alter(sql, [table], lambda db: empty(db, table))


@action(2)
def set_layout(turn):
    table = turn.table()
    table = table.but(layout=some_layout(turn, table))
    return define(f"alter table {turn.name_of(table)} set (layout = '{table.layout_text}')", table)
