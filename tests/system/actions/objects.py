"""Views, sequences and schemas, and what can be done to an object of any kind."""

from system.actions.registry import action
from system.actions.tables import drop
from system.errors import STILL_DEPENDED_ON, Refusal, require
from system.model.formulas import literal
from system.model.objects import Procedure, Schema, Sequence, Table, View
from system.model.statement import alter, define

MOST_OF_A_KIND = 2


def _is_serial(one):
    return isinstance(one, Sequence) and one.serial_of


@action(1)
def create_view(turn):
    require(len(turn.visible(View)) < MOST_OF_A_KIND)
    table = turn.table()
    column, step = turn.column(table), turn.choose([2, 7, 100])
    view = turn.new(View, temporary=table.session, table=table.oid, column=column.number, step=step)
    query = f"select id, {column.name} from {turn.name_of(table)} where id % {step} = 0"
    return define(f"create view {turn.name_of(view)} as {query}", view)


@action(0.7)
def create_sequence(turn):
    require(sum(not _is_serial(one) for one in turn.visible(Sequence)) < MOST_OF_A_KIND)
    sequence = turn.new(Sequence, temporary=turn.chance(0.3))
    kind = "temporary sequence" if sequence.session else "sequence"
    return define(f"create {kind} {turn.name_of(sequence)}", sequence)


@action(0.3)
def restart_sequence(turn):
    """Always further on, so that no value may come twice."""
    sequence = turn.pick(Sequence)
    start = sequence.highest_stored + 1000
    sql = f"alter sequence {turn.name_of(sequence)} restart with {start}"
    return define(sql, sequence.but(highest_stored=start - 1))


@action(0.5)
def create_schema(turn):
    require(len(turn.visible(Schema)) < MOST_OF_A_KIND)
    schema = turn.new(Schema, schema=None)
    return define(f"create schema {schema.name}", schema)


@action(0.3)
def drop_schema(turn):
    schema, cascade = turn.pick(Schema), turn.chance(0.5)

    def effect(db):
        members = [one for one in db.all() if one.schema == schema.oid]
        if members and not cascade:
            raise Refusal(STILL_DEPENDED_ON)
        db.drop([schema, *members], cascade)

    sql = f"drop schema {schema.name}{' cascade' * cascade}"
    return alter(sql, [schema], effect, works_when_full=True)


@action(1)
def drop_object(turn):
    return drop(turn, turn.pick(View | Sequence | Procedure, lambda one: not _is_serial(one)))


@action(1.5)
def rename(turn):
    one, name = turn.pick(Table | View | Sequence | Procedure | Schema), turn.new_name("renamed")
    return define(f"alter {one.kind} {turn.name_of(one)} rename to {name}", one.but(name=name))


@action(0.7)
def move_to_schema(turn):
    one = turn.pick(Table | View | Sequence, lambda one: one.schema and not _is_serial(one))
    schema = turn.choose(schema for schema in turn.db.all(Schema) if schema.oid != one.schema)
    moved = (each.but(schema=schema.oid) for each in (one, *turn.db.serials_of(one)))
    return define(f"alter {one.kind} {turn.name_of(one)} set schema {schema.name}", *moved)


@action(0.7)
def comment(turn):
    one = turn.pick(Table | View | Sequence | Schema)
    text = turn.choose([None, turn.new_name("remark ")])
    sql = f"comment on {one.kind} {turn.name_of(one)} is {literal(text)}"
    return define(sql, one.but(comment=text))
