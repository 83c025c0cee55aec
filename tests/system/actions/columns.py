"""ALTER TABLE on columns."""

from system.actions.generators import column_definition, new_column, some_value, with_some_collation
from system.actions.registry import action
from system.errors import NOT_SUPPORTED, STILL_DEPENDED_ON, Refusal, require
from system.model.formulas import literal
from system.model.objects import (
    INTEGER_TYPES,
    NUMBER_TYPES,
    TEXT_TYPES,
    Check,
    ForeignKey,
    Rule,
    Sequence,
    View,
)
from system.model.statement import alter, read
from system.model.writing import put_validated, with_value

MOST_COLUMNS = 7


def alter_table(turn, command, changed):
    """`changed` is the table as the command leaves it, if its rows allow that."""
    sql = f"alter table {turn.name_of(changed)} {command}"
    return alter(sql, [changed], lambda db: put_validated(db, changed))


def _with_each_row(table, change):
    return table.but(rows={key: change(row) for key, row in table.rows.items()})


def _views_of(db, table, column):
    return [
        view for view in db.all(View) if (view.table, view.column) == (table.oid, column.number)
    ]


@action(3)
def add_column(turn, table=None):
    table, column = table or turn.table(), new_column(turn)
    require(len(table.columns) < MOST_COLUMNS)

    def wider(table):
        table = _with_each_row(table, lambda row: (*row, column.default))
        return table.but(columns=(*table.columns, column))

    command = f"add column {column_definition(column)}"
    return alter_table(turn, command, wider(table)).but(reshape=wider)


@action(2)
def drop_column(turn):
    table = turn.table(lambda table: len(table.columns) > 2)
    column, cascade = turn.column(table), turn.chance(0.7)
    at = table.position(column.number)

    def narrower(table):
        table = _with_each_row(table, lambda row: row[:at] + row[at + 1 :])
        table = table.without_rules(table.rules_of(Rule, column))
        if not isinstance(table.layout, str):
            table = table.but(layout=tuple(n for n in table.layout if n != column.number))
        dropped = (*table.dropped, table.attnum(column.number))
        return table.but(columns=table.columns[:at] + table.columns[at + 1 :], dropped=dropped)

    def effect(db):
        db.put(narrower(table))
        views = _views_of(db, table, column)
        if views and not cascade:
            raise Refusal(STILL_DEPENDED_ON)
        serials = [one for one in db.serials_of(table) if one.serial_of[1] == column.number]
        db.drop([*views, *serials], cascade)

    sql = f"alter table {turn.name_of(table)} drop column {column.name}{' cascade' * cascade}"
    drops_more = _views_of(turn.db, table, column) or turn.db.serials_of(table)
    return alter(sql, [table], effect, reshape=None if drops_more else narrower)


@action(2)
def change_type(turn):
    table = turn.table()
    old = turn.column(table, lambda column: not column.sequence)
    new = with_some_collation(turn, old.but(type=turn.choose(_possible_types(table, old))))
    at = table.position(old.number)
    command, changed = f"alter {old.name} type {new.declared_type}", table.with_column(new)
    if old.is_text != new.is_text:
        using, convert = (f"length({old.name})", len) if old.is_text else (f"{old.name}::text", str)
        command += f" using {using}"
        changed = _with_each_row(
            changed, lambda row: row if row[at] is None else with_value(row, at, convert(row[at]))
        )

    def effect(db):
        if _views_of(db, table, old):
            raise Refusal(NOT_SUPPORTED)
        put_validated(db, changed)

    reshape = (lambda table: table.with_column(new)) if _keeps_bits(old, new) else None
    return alter_table(turn, command, changed).but(effect=effect, reshape=reshape)


def _keeps_bits(old, new):
    if old.is_text and new.is_text:
        return TEXT_TYPES.index(old.type) <= TEXT_TYPES.index(new.type)
    return old.type == new.type


def _possible_types(table, column):
    if table.rules_of(ForeignKey, column):
        return INTEGER_TYPES
    if column.default is not None or table.rules_of(Check, column):
        return TEXT_TYPES if column.is_text else NUMBER_TYPES
    return NUMBER_TYPES + TEXT_TYPES


@action(1)
def rename_column(turn):
    table = turn.table()
    old, name = turn.column(table), turn.new_name("renamed")
    return alter_table(turn, f"rename {old.name} to {name}", table.with_column(old.but(name=name)))


@action(1.5)
def toggle_not_null(turn):
    table = turn.table()
    column = turn.column(table)
    command = f"alter {column.name} {'drop' if column.not_null else 'set'} not null"

    def toggled(table):
        return table.with_column(column.but(not_null=not column.not_null))

    return alter_table(turn, command, toggled(table)).but(reshape=toggled)


@action(1)
def change_columns_under_a_snapshot(turn):
    """The older snapshot reads its own rows, in the new columns."""
    _, reader = turn.two_idle_clients()
    statement = turn.choose([add_column, drop_column, change_type, toggle_not_null])(turn)
    table = statement.subjects[0]
    require(statement.reshape and not table.session)
    turn.world.begin(reader, "repeatable read")
    turn.world.run(turn.client, statement)
    sql = f"select * from {turn.db.qualified(table)}"
    turn.world.run(reader, read(sql, [table], lambda db: db.rows_of(table)))


@action(1)
def set_default(turn):
    table = turn.table()
    column = turn.column(table).but(sequence=None, default=None)
    if turn.chance(0.3):
        return alter_table(turn, f"alter {column.name} drop default", table.with_column(column))
    column = column.but(default=some_value(turn, column))
    command = f"alter {column.name} set default {literal(column.default)}"
    return alter_table(turn, command, table.with_column(column))


@action(1)
def draw_default_from_sequence(turn):
    table = turn.table()
    sequence = turn.pick(Sequence, lambda one: one.oid not in table.links())
    column = turn.column(table, lambda column: not column.is_text)
    command = f"alter {column.name} set default nextval('{turn.name_of(sequence)}')"
    column = column.but(default=None, sequence=sequence.oid)
    return alter_table(turn, command, table.with_column(column))


@action(0.5)
def comment_on_column(turn):
    table = turn.table()
    column = turn.column(table).but(comment=turn.choose([None, turn.new_name("remark ")]))
    sql = f"comment on column {turn.name_of(table)}.{column.name} is {literal(column.comment)}"
    return alter(sql, [table], lambda db: db.put(table.with_column(column)))
