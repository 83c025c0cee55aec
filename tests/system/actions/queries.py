"""Queries, in the main process and on snapshots, and COPY TO."""

from system.actions.changes import csv_line, insert_few
from system.actions.generators import many_rows, matching, somewhere
from system.actions.registry import action
from system.errors import require
from system.model.objects import Index, View
from system.model.statement import read
from system.verification import catalog
from system.verification.indexes import lookup
from system.verification.rows import assert_same_rows


@action(3)
def select_rows(turn, table=None):
    table = table or turn.table()
    condition = many_rows(turn, table)
    sql = somewhere(turn, f"select * from {turn.name_of(table)} where {condition.sql}")
    return read(sql, [table], lambda db: list(matching(db, table, condition).values()))


@action(1)
def pair_rows(turn, table=None):
    """Takes several turns on the cores, and its sorted result is formatted in several morsels."""
    table = table or turn.table()
    copies = 20_000 // max(len(table.rows), 1) + 1
    pairs = f"select id, n from {turn.name_of(table)}, generate_series(1, {copies}) n"
    padding = "(select count(*) from generate_series(1, 3000000) g where g % 7 = 9)"

    def effect(db):
        return [(key, n) for key in db[table.oid].rows for n in range(1, copies + 1)]

    return read(somewhere(turn, f"{pairs} where n > {padding} order by n, id"), [table], effect)


@action(1)
def fetch_from_cursor(turn):
    table, cursor = turn.table(), turn.new_name("cursor_")
    declare = f"declare {cursor} cursor with hold for select * from {turn.name_of(table)}"
    sql = somewhere(turn, f"{declare}; fetch all from {cursor}; close {cursor}")
    return read(sql, [table], lambda db: db.rows_of(table))


@action(3)
def summarise(turn, table=None):
    table = table or turn.table()

    def effect(db):
        ids = db[table.oid].rows.keys()
        return [(len(ids), sum(ids) if ids else None)]

    sql = somewhere(turn, f"select count(*), sum(id) from {turn.name_of(table)}")
    return read(sql, [table], effect)


@action(2)
def query_around_change(turn):
    """A snapshot serves until one of the query's tables changes. The next one reuses its copies."""
    changed, other = turn.table(), turn.table()
    require(turn.run(select_rows(turn, changed)) and turn.run(insert_few(turn, changed)))
    require(turn.run(summarise(turn, other)))
    return summarise(turn, turn.table(lambda table: table.oid == changed.oid))


@action(1)
def measure_spread(turn):
    """Workers merge their parts of a statistic. The offset would swallow sums of squares."""
    table = turn.table()

    def effect(db):
        values = [key % 10 for key in db[table.oid].rows]
        scaled = len(values) * sum(value**2 for value in values) - sum(values) ** 2
        return [(scaled if values else None,)]

    spread = "round(var_pop(1e12::float8 + id % 10) * count(*) * count(*))::bigint"
    require(len(table.rows) < 100_000 and min(table.rows, default=0) >= 0)
    return read(somewhere(turn, f"select {spread} from {turn.name_of(table)}"), [table], effect)


@action(1)
def expand_sorted_rows(turn):
    table = turn.table()

    def effect(db):
        return [(key, n) for key in sorted(db[table.oid].rows)[:3] for n in (3, 2, 1)][:7]

    sql = f"select id, generate_series(3, 1, -1) from {turn.name_of(table)} order by id limit 7"
    return read(somewhere(turn, sql), [table], effect)


@action(1)
def group_equal_arrays(turn):
    """The scales differ, and with them the arrays' bytes."""
    table = turn.table()
    array = "array[round((id % 10)::numeric, (id % 3)::integer)]"
    arrays = f"select distinct {array} from {turn.name_of(table)} where id >= 0"

    def effect(db):
        return [(len({key % 10 for key in db[table.oid].rows if key >= 0}),)]

    return read(somewhere(turn, f"select count(*) from ({arrays}) a"), [table], effect)


@action(1)
def change_case(turn):
    """The column's collation decides whether ü is a letter."""
    table = turn.table()
    column = turn.column(table, lambda column: column.is_text)
    at = table.position(column.number)

    def effect(db):
        values = sum(row[at] is not None for row in db.rows_of(table))
        return [(0 if column.collates_as_c else values,)]

    sql = f"select count(*) from {turn.name_of(table)} where upper({column.name} || 'ü') like '%Ü'"
    return read(somewhere(turn, sql), [table], effect)


@action(2)
def filter_by_value(turn):
    """Scans compare frozen values without decoding them."""
    table = turn.table()
    column = turn.column(table)
    at = table.position(column.number)
    bound = table.rows[turn.choose(table.rows)][at]
    require(bound is not None)
    values = [row[at] for row in table.rows.values() if row[at] is not None]
    sql = f"select count(*) from {turn.name_of(table)} where {column.name} <= {bound!r}"
    return read(somewhere(turn, sql), [table], lambda db: [(sum(v <= bound for v in values),)])


@action(4)
def look_up(turn):
    table = turn.table()
    samples = [table.rows[turn.choose(table.rows)] for _ in range(turn.choose([1, 4]))]
    sql, rows = lookup(turn.db, table, turn.choose(table.rules_of(Index)), samples)
    return read(sql, [table], lambda db: rows)


@action(1)
def select_from_view(turn, view=None):
    view = view or turn.pick(View)
    sql = somewhere(turn, f"select * from {turn.name_of(view)}")
    return read(sql, [view], lambda db: db.rows_of(view))


@action(1)
def run_view_definition(turn):
    """Whatever has been renamed or moved since, the printed query gives the view's rows."""
    view = turn.pick(View)
    require(not turn.client.transaction)
    [(query,)] = turn.client.connection.rows(f"select pg_get_viewdef('{turn.name_of(view)}')")
    return read(query.rstrip(";"), [view], lambda db: db.rows_of(view))


@action(1)
def copy_out(turn):
    table = turn.table()
    sql = f"copy {turn.name_of(table)} to stdout (format csv)"
    return read(sql, [table], lambda db: [(csv_line(row),) for row in db.rows_of(table)])


@action(0.5)
def read_catalog(turn):
    require(not (turn.client.transaction and turn.client.transaction.snapshot))
    facts = catalog.observed(turn.client.connection)
    assert_same_rows("the catalog", facts, catalog.expected(turn.db))


@action(1)
def read_own_views(turn):
    """They walk structures that background work is changing."""
    view = turn.choose(["vectors", "layouts", "memory", "snapshots", "queries", "log"])
    return read(f"select * from tine_{view}", works_when_full=True)
