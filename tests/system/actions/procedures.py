"""HyPerScript procedures."""

from system.actions.generators import matching
from system.actions.registry import action
from system.errors import RAISED, UNDEFINED_SCHEMA, UNDEFINED_TABLE, Refusal, require
from system.model import formulas
from system.model.objects import Procedure, Table
from system.model.statement import define, write
from system.model.writing import write_rows

MOST_PROCEDURES = 3
SIGNATURE = "(low bigint, high bigint, ending text) language hyperscript"
BODY = (
    "delete from {0} where id between low and high;"
    " select index from sequence(low, high) {{"
    " if (index % 2 = 0) insert into {0} (id) values (index); }}"
    " if (ending = 'rollback') rollback; if (ending = 'raise') raise 'as asked';"
)


@action(1.5)
def create_procedure(turn):
    table = turn.table(lambda table: not table.session)
    procedure = turn.new(Procedure, target=turn.name_of(table))
    if len(turn.visible(Procedure)) >= MOST_PROCEDURES:
        procedure = turn.pick(Procedure).but(target=procedure.target)
    sql = f"create or replace procedure {turn.name_of(procedure)}{SIGNATURE}"
    statement = define(f"{sql} as $$ {BODY.format(procedure.target)} $$", procedure)
    return statement.but(subjects=[procedure, table])


@action(4)
def call(turn):
    procedure = turn.pick(Procedure)
    tables = [table for table in turn.visible(Table) if turn.name_of(table) == procedure.target]
    require(not any(column.sequence for table in tables for column in table.columns))
    ids = turn.supply.ids(turn.choose([2, 40, 400]))
    if tables and tables[0].rows and turn.chance(0.6):
        low = turn.choose(tables[0].rows)
        ids = range(low, low + len(ids))
    ending = turn.choose(["commit", "commit", "commit", "rollback", "raise"])

    def effect(db):
        if not tables:
            raise Refusal(UNDEFINED_TABLE, UNDEFINED_SCHEMA)
        before = dict(db.objects)
        _replace_rows(db, tables[0], ids)
        if ending == "raise":
            raise Refusal(RAISED)
        if ending == "rollback":
            db.objects = before

    sql = f"call {turn.name_of(procedure)}({ids[0]}, {ids[-1]}, '{ending}')"
    return write(sql, [procedure, *tables], effect)


def _replace_rows(db, table, ids):
    old = matching(db, table, formulas.between(ids[0], ids[-1]))
    write_rows(db, table, changed=dict.fromkeys(old))
    defaults = [column.default for column in table.columns[1:]]
    write_rows(db, table, inserted=[(key, *defaults) for key in ids if key % 2 == 0])
