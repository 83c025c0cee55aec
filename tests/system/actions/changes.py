"""INSERT, UPDATE, DELETE and COPY FROM."""

from system.actions.generators import few_rows, many_rows, matching, some_values
from system.actions.registry import action
from system.configuration import MEGABYTE
from system.errors import FOREIGN_KEY_VIOLATION, Refusal, require
from system.model import formulas
from system.model.formulas import literal
from system.model.objects import ID, ForeignKey, Table
from system.model.statement import write
from system.model.writing import broken_by_rows_alone, with_value, write_rows

MOST_ROWS = 16_000  # In all tables. Every restart reads them all.
LOAD_SIZES = (200, 2500, 2500, 4500, 4500, 9000)
MODEST_DELETE = 100
FILLABLE_LIMIT = 64 * MEGABYTE
WIDE_REPEATS, WIDE_BATCH = 30, 4500


def _row_formulas(turn, table):
    return [formulas.shifted(0), *(some_values(turn, table, one) for one in table.columns[1:])]


def _rows(values, ids):
    return list(zip(*(map(formula.of, ids) for formula in values), strict=True))


def _series(values, ids):
    select_list = ", ".join(formula.sql for formula in values)
    return f"select {select_list} from generate_series({ids[0]}, {ids[-1]}) series(id)"


def _insertion(turn, table, source, rows):
    sql = f"insert into {turn.name_of(table)} {source}"
    return write(sql, [table], lambda db: write_rows(db, table, inserted=rows))


def _ids_to_load(turn):
    require(turn.db.row_count() < MOST_ROWS)
    return turn.supply.ids(turn.choose(LOAD_SIZES))


@action(8)
def insert_few(turn, table=None):
    table = table or turn.table()
    ids = list(turn.supply.ids(turn.choose([1, 1, 4])))
    if turn.chance(0.1):
        ids.append(turn.choose(table.rows))
    rows = _rows(_row_formulas(turn, table), ids)
    values = ", ".join(f"({', '.join(map(literal, row))})" for row in rows)
    return _insertion(turn, table, f"values {values}", rows)


@action(8)
def insert_bulk(turn):
    table, ids = turn.table(), _ids_to_load(turn)
    values = _row_formulas(turn, table)
    return _insertion(turn, table, _series(values, ids), _rows(values, ids))


@action(3)
def insert_from_table(turn):
    """Under `tine.execution = snapshot` it runs on several threads, however small it is."""
    table, ids = turn.table(), _ids_to_load(turn)
    low = turn.choose(table.rows)
    condition, offset = formulas.between(low, min(low + len(ids), ids[0]) - 1), ids[0] - low
    select_list = ", ".join([f"id + {offset}", *(column.name for column in table.columns[1:])])
    name, place = turn.name_of(table), turn.choose(["auto", "snapshot"])

    def effect(db):
        rows = matching(db, table, condition)
        copies = [with_value(row, ID, key + offset) for key, row in rows.items()]
        return write_rows(db, table, inserted=copies)

    sql = f"insert into {name} select {select_list} from {name} where {condition.sql}"
    return write(f"set local tine.execution = {place}; {sql}", [table], effect)


def rows_to_load(turn, table):
    ids = _ids_to_load(turn)
    return _rows(_row_formulas(turn, table), ids)


@action(3)
def copy_in(turn):
    table = turn.table()
    rows = rows_to_load(turn, table)
    return write(
        f"copy {turn.name_of(table)} from stdin (format csv) -- {len(rows)} ids from {rows[0][ID]}",
        [table],
        lambda db: write_rows(db, table, inserted=rows),
        copy_data="".join(map(csv_line, rows)),
    )


def csv_line(row):
    return ",".join(["" if value is None else str(value) for value in row]) + "\n"


@action(3)
def insert_defaults(turn):
    """Nothing says how far a sequence has skipped, so it is asked just before."""
    table = turn.table()
    sequences = [turn.db[column.sequence] for column in table.columns if column.sequence]
    require(all(one.session in (None, turn.client.name) for one in sequences))
    [key] = turn.supply.ids(1)
    statement = write(f"insert into {turn.name_of(table)} (id) values ({key})", [table])
    turn.world.admit(turn.client, statement)
    drawn = {one.oid: _next_value(turn, one) + 1 for one in sequences}
    row = key, *(drawn.get(column.sequence, column.default) for column in table.columns[1:])

    def effect(db):
        db.put(*(one.but(highest_stored=drawn[one.oid]) for one in sequences))
        return write_rows(db, table, inserted=[row])

    return statement.but(effect=effect)


def _next_value(turn, sequence):
    [(value,)] = turn.client.connection.rows(f"select nextval('{turn.name_of(sequence)}')")
    assert value > sequence.highest_stored, f"{sequence.name} gives {value} again"
    return value


@action(3)
def upsert(turn):
    table = turn.table(lambda table: table.primary_key and not table.secondary_keys)
    column, values = turn.column(table), _row_formulas(turn, table)
    low = turn.choose(table.rows)
    ids = range(low, min(low + turn.choose([1, 20, 300]), turn.supply.ids(1).stop))
    rows, at, updates = _rows(values, ids), table.position(column.number), turn.chance(0.7)

    def effect(db):
        old = db[table.oid].rows
        db.touched[table.oid].update(ids)
        # A row is checked by itself before it can conflict.
        if broken := broken_by_rows_alone(table, rows):
            raise Refusal(*broken, FOREIGN_KEY_VIOLATION)
        met = [row for row in rows if row[ID] in old and updates]
        return write_rows(
            db,
            table,
            inserted=[row for row in rows if row[ID] not in old],
            changed={row[ID]: with_value(old[row[ID]], at, row[at]) for row in met},
        )

    resolution = f"update set {column.name} = excluded.{column.name}" if updates else "nothing"
    sql = f"insert into {turn.name_of(table)} {_series(values, ids)} on conflict (id) do"
    return write(f"{sql} {resolution}", [table], effect)


def update(turn, table, column, values, condition):
    at = table.position(column.number)

    def effect(db):
        rows = matching(db, table, condition)
        changed = {key: with_value(row, at, values.of(key)) for key, row in rows.items()}
        return write_rows(db, table, changed=changed)

    sql = f"update {turn.name_of(table)} set {column.name} = {values.sql} where {condition.sql}"
    return write(sql, [table], effect)


@action(8)
def update_few(turn, table=None):
    table = table or turn.table()
    column = turn.column(table)
    return update(turn, table, column, some_values(turn, table, column), few_rows(turn, table))


@action(3)
def update_many(turn):
    table = turn.table()
    column = turn.column(table)
    return update(turn, table, column, some_values(turn, table, column), many_rows(turn, table))


@action(3)
def update_ids(turn):
    """Not with other unique keys: the model could not tell which row gives one up."""
    table = turn.table(lambda table: not table.secondary_keys)
    low, ids = turn.choose(table.rows), turn.supply.ids(turn.choose([1, 30, 1500]))
    condition = formulas.between(low, min(low + len(ids), ids[0]) - 1)
    return update(turn, table, table.columns[ID], formulas.shifted(ids[0] - low), condition)


def delete(turn, table, condition):
    def effect(db):
        return write_rows(db, table, changed=dict.fromkeys(matching(db, table, condition)))

    is_modest = len(matching(turn.db, table, condition)) <= MODEST_DELETE
    sql = f"delete from {turn.name_of(table)} where {condition.sql}"
    return write(sql, [table], effect, works_when_full=is_modest and not turn.db.keys_to(table))


@action(5)
def delete_few(turn, table=None):
    table = table or turn.table()
    return delete(turn, table, few_rows(turn, table))


@action(2)
def delete_many(turn):
    table = turn.table()
    return delete(turn, table, many_rows(turn, table))


@action(6)
def delete_most(turn):
    table = turn.table(lambda table: len(table.rows) > MODEST_DELETE)
    return delete(turn, table, formulas.all_but_every(turn.choose([5, 10, 100])))


@action(5)
def change_parent_row(turn):
    """Few rows of a parent are referred to, so other actions rarely set off a key's actions."""
    child = turn.pick(Table, lambda table: table.rules_of(ForeignKey))
    [key] = child.rules_of(ForeignKey)
    at, parent = child.position(*key.columns), turn.db[key.parent]
    old = turn.choose(row[at] for row in child.rows.values() if row[at])
    if parent.secondary_keys or turn.chance(0.5):
        return delete(turn, parent, formulas.between(old, old))
    [new] = turn.supply.ids(1)
    return update(
        turn, parent, parent.columns[ID], formulas.constant(new), formulas.between(old, old)
    )


@action(0.5)
def fill_memory(turn):
    """Loads wide strings until the server refuses."""
    limit = turn.world.site.configuration.memory_limit
    require(limit <= FILLABLE_LIMIT and not turn.client.transaction)
    table = turn.table(lambda table: not table.rules_of(ForeignKey))
    wide = table.position(turn.column(table, lambda column: column.is_text).number)
    values = _row_formulas(turn, table)
    values[wide] = formulas.noise(turn.rng.randrange(1000), WIDE_REPEATS)
    loaded = 0
    for batch in (WIDE_BATCH, WIDE_BATCH // 10):
        while True:
            ids = turn.supply.ids(batch)
            if not turn.run(_insertion(turn, table, _series(values, ids), _rows(values, ids))):
                break
            loaded += batch * len(values[wide].of(0))
            assert loaded < 2 * limit, f"{loaded} bytes of strings fit under the limit"
