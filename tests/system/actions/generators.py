"""Random columns, values and conditions, which the families share."""

from system.model import formulas
from system.model.objects import NUMBER_TYPES, TEXT_TYPES, Column, ForeignKey, Table

CHANCE_OF_CARELESS_VALUES = 0.07  # Which ignore the table's rules, and so may break them.
KEY_ACTIONS = ("no action", "restrict", "cascade", "cascade", "set null", "set null")


def new_column(turn):
    number = next(turn.supply.numbers)
    column = Column(number=number, name=f"c{number}", type=turn.choose(NUMBER_TYPES + TEXT_TYPES))
    column = with_some_collation(turn, column)
    if turn.chance(0.4):
        return column.but(default=some_value(turn, column), not_null=turn.chance(0.4))
    return column


def with_some_collation(turn, column):
    return column.but(collates_as_c=column.is_text and turn.chance(0.3))


def column_definition(column):
    default = "" if column.default is None else f" default {formulas.literal(column.default)}"
    return f"{column.name} {column.declared_type}{default}{' not null' * column.not_null}"


def possible_parents(turn, child):
    """Parents are older and a table has only one, so the order of key actions never matters."""
    tables = (one for one in turn.visible(Table) if one.session == child.session)
    return [one for one in tables if one.oid < child.oid and one.primary_key]


def new_foreign_key(turn, child, column):
    """The key, and its definition."""
    parent = turn.choose(possible_parents(turn, child))
    key = ForeignKey(
        name=turn.new_name("reference"),
        columns=(column.number,),
        parent=parent.oid,
        on_delete=turn.choose(KEY_ACTIONS),
        on_update=turn.choose(KEY_ACTIONS),
    )
    target = f"{turn.name_of(parent)} (id) on delete {key.on_delete} on update {key.on_update}"
    return key, f"foreign key ({column.name}) references {target}"


def some_value(turn, column):
    number = turn.rng.randrange(50)
    return turn.choose(["v", "more than twelve bytes "]) + str(number) if column.is_text else number


def some_layout(turn, table):
    others = [column.number for column in table.columns[1:] if turn.chance(0.5)]
    group = [(table.columns[0].number, *others)] if others else []
    return turn.choose(["auto", "column", "row", *group])


def some_values(turn, table, column):
    """A formula for the column. Between them, they call for each encoding."""
    careful = not turn.chance(CHANCE_OF_CARELESS_VALUES)
    is_key = careful and any(column.number in key.columns for key in table.secondary_keys)
    if careful and (keys := table.rules_of(ForeignKey, column)):
        parents = list(turn.db[keys[0].parent].rows)
        if not parents:
            return formulas.Formula(f"null::{column.type}", lambda key: None)
        return formulas.one_of(turn.rng.sample(parents, min(len(parents), 7)))
    formula = (_texts if column.is_text else _numbers)(turn, is_key)
    if turn.chance(0.25) and not (careful and column.not_null):
        return formulas.with_nulls(formula, turn.choose([1, 2, 10]))
    return formula


def _numbers(turn, distinct):
    if distinct or turn.chance(0.3):
        return formulas.shifted(turn.rng.randrange(100) * 10_000_000)
    few = [formulas.remainder(turn.choose([3, 40, 1000])), formulas.runs(500)]
    return turn.choose([*few, formulas.constant(turn.rng.randrange(50))])


def _texts(turn, distinct):
    if turn.chance(0.25):
        return formulas.noise(turn.rng.randrange(1000), turn.choose([1, 1, 4]))
    prefix = turn.choose(["w", "a string that is not stored inline "])
    return formulas.prefixed(prefix, _numbers(turn, distinct))


def few_rows(turn, table):
    low = turn.choose(table.rows)
    return formulas.between(low, low + turn.choose([0, 0, 5, 90]))


def many_rows(turn, table):
    low = turn.choose(table.rows)
    return turn.choose([formulas.between(low, low + 3000), formulas.every(turn.choose([1, 3, 50]))])


def matching(db, table, condition):
    return {key: row for key, row in db[table.oid].rows.items() if condition.of(key)}


def somewhere(turn, sql):
    place = turn.choose(["auto", "process", "snapshot", "snapshot"])
    priority = turn.choose(["high", "normal", "normal", "low"])
    tier = turn.choose(["adaptive", "adaptive", "adaptive", "fast", "optimized"])
    settings = {"execution": place, "priority": priority, "compile": tier}
    return "".join(f"set local tine.{name} = {value}; " for name, value in settings.items()) + sql
