"""Constraints and indexes."""

from system.actions import changes
from system.actions.columns import alter_table
from system.actions.generators import new_foreign_key, some_values
from system.actions.registry import action
from system.errors import STILL_DEPENDED_ON, Refusal, require
from system.model import formulas
from system.model.objects import ID, INTEGER_TYPES, Check, ForeignKey, Index
from system.model.statement import alter
from system.model.transaction import Prediction
from system.model.writing import put_validated

MOST_RULES = 5


def _with_rule(table, rule):
    require(len(table.rules) < MOST_RULES)
    return table.but(rules=(*table.rules, rule))


def _add(turn, table, rule, definition):
    return alter_table(turn, f"add constraint {rule.name} {definition}", _with_rule(table, rule))


def _new_index(turn, table, kind):
    numbers = [column.number for column in table.columns[1:]]
    columns = turn.rng.sample(numbers, min(len(numbers), turn.choose([1, 1, 2])))
    return Index(name=turn.new_name("index"), columns=tuple(columns), kind=kind)


def _is_plain_index(rule):
    return isinstance(rule, Index) and not rule.is_constraint


def _index_name(turn, table, index):
    return turn.name_of(table.but(name=index.name))


def _concurrently(turn):
    return " concurrently" * (not turn.client.transaction and turn.chance(0.5))


def _create_index(turn, table, how):
    index = _new_index(turn, table, turn.choose(["index", "index", "unique index"]))
    target = f"{turn.name_of(table)} ({table.names(index.columns)})"
    sql = f"create {index.kind}{how} {index.name} on {target}"
    return alter(
        sql, [table], lambda db: put_validated(db, _with_rule(db.objects[table.oid], index))
    )


@action(2)
def create_index(turn):
    return _create_index(turn, turn.table(), _concurrently(turn))


@action(1)
def create_index_beside_writer(turn):
    """The build starts while a change is uncommitted, and must end up with its outcome."""
    world, table = turn.world, turn.table(lambda table: not table.session)
    writer, builder = turn.two_idle_clients()
    require(not world.ends_in_next_commit)
    key, column = turn.choose(table.rows), turn.column(table)
    values = some_values(turn, table, column)
    change = changes.update(turn, table, column, values, formulas.between(key, key + 50))
    build = _create_index(turn, table, " concurrently")
    for client, statement in (builder, build), (writer, change):
        world.admit(client, statement)  # To give up, if it must, before anything is sent.
    world.begin(writer)
    if not world.run(writer, change):
        return
    builder.connection.send(build.sql)
    (world.commit if turn.chance(0.7) else world.roll_back)(writer)
    world.conclude(builder, Prediction(build, world.view(builder)))


@action(1)
def add_unique(turn):
    table = turn.table()
    key = _new_index(turn, table, "unique")
    return _add(turn, table, key, f"unique ({table.names(key.columns)})")


@action(1)
def add_primary_key(turn):
    table = turn.table(lambda table: not table.primary_key)
    key = Index(name=turn.new_name("key"), columns=(ID,), kind="primary key")
    table = table.with_column(table.columns[ID].but(not_null=True))
    return _add(turn, table, key, "primary key (id)")


@action(1)
def add_check(turn):
    table = turn.table()
    column = turn.column(table, lambda column: not column.is_text)
    forbidden = turn.rng.randrange(50)
    check = Check(name=turn.new_name("check"), columns=(column.number,), forbidden=forbidden)
    return _add(turn, table, check, f"check ({column.name} <> {forbidden})")


@action(2)
def add_foreign_key(turn):
    child = turn.table(lambda table: not table.rules_of(ForeignKey))
    column = turn.column(child, lambda column: column.type in INTEGER_TYPES)
    return _add(turn, child, *new_foreign_key(turn, child, column))


@action(1.5)
def drop_rule(turn):
    table = turn.table()
    rule, cascade = turn.choose(table.rules), turn.chance(0.5)

    def effect(db):
        db.put(table.without_rules([rule]))
        for child, key in db.keys_to(table) if rule == table.primary_key else ():
            if not cascade:
                raise Refusal(STILL_DEPENDED_ON)
            db.put(child.without_rules([key]))

    if _is_plain_index(rule):
        sql = f"drop index{_concurrently(turn)} {_index_name(turn, table, rule)}"
    else:
        sql = f"alter table {turn.name_of(table)} drop constraint {rule.name}"
    return alter(sql + " cascade" * cascade, [table], effect, works_when_full=True)


@action(0.5)
def rename_rule(turn):
    table = turn.table()
    old, name = turn.choose(table.rules), turn.new_name("renamed")
    changed = table.but(rules=(*table.without_rules([old]).rules, old.but(name=name)))
    statement = alter_table(turn, f"rename constraint {old.name} to {name}", changed)
    if _is_plain_index(old):
        return statement.but(sql=f"alter index {_index_name(turn, table, old)} rename to {name}")
    return statement
