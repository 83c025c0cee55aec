"""Analytical queries whose operators have algorithms of their own, on whatever the tables hold."""

from collections import Counter
from datetime import date, timedelta
from functools import reduce
from operator import xor

from system.actions.generators import somewhere
from system.actions.registry import action
from system.errors import require
from system.model.formulas import literal
from system.model.statement import read


class Target:
    """A table, and one of its columns. `{t}` and `{c}` name them in a query."""

    def __init__(self, turn, where=lambda column: True):
        self._turn = turn
        self.table = turn.table()
        self.column = turn.column(self.table, where)

    def values(self, db):
        """By id."""
        at = self.table.position(self.column.number)
        return {key: row[at] for key, row in db[self.table.oid].rows.items()}

    def query(self, sql, rows_from_values):
        sql = sql.format(t=self._turn.name_of(self.table), c=self.column.name)
        return read(
            somewhere(self._turn, sql), [self.table], lambda db: rows_from_values(self.values(db))
        )


def _known(values):
    return [value for value in values.values() if value is not None]


def _sum(numbers):
    numbers = list(numbers)
    return sum(numbers) if numbers else None


@action(1)
def read_extremes(turn):
    """Summaries of frozen blocks answer, unless some of their rows have changed."""

    def rows(values):
        known = _known(values)
        extremes = [f(each, default=None) for each in (values, known) for f in (min, max)]
        return [(len(values), *extremes)]

    return Target(turn).query(
        "select count(*), min(id), max(id), min({c}), max({c}) from {t}", rows
    )


@action(1)
def find_needle(turn):
    target = Target(turn, lambda column: column.is_text)
    wanted = turn.choose(_known(target.values(turn.db)))
    part = wanted[-5:]
    require(part and not set(wanted) & set("%_\\{}"))
    condition, holds = turn.choose(
        [
            (f"= {literal(wanted)}", lambda value: value == wanted),
            (f"like '%{part}%'", lambda value: part in value),
            (f"ilike '%{part.upper()}%'", lambda value: part.lower() in value.lower()),
            ("<> ''", bool),
        ]
    )
    sql = "select count(*) from {t} where {c} " + condition
    return target.query(sql, lambda values: [(sum(map(holds, _known(values))),)])


@action(1)
def select_median(turn):
    def rows(values):
        known = sorted(_known(values))
        median = known[(len(known) - 1) // 2] if known else None
        return [(median, reduce(xor, values) if values else None)]

    sql = "select percentile_disc(0.5) within group (order by {c}), bit_xor(id) from {t}"
    return Target(turn).query(sql, rows)


@action(1)
def roll_up(turn):
    """A function of few values is remembered for each."""

    def rows(values):
        groups = Counter(value and value[::-1] for value in values.values())
        return [*((0, value, count) for value, count in groups.items()), (1, None, len(values))]

    sql = "select grouping(reverse({c})), reverse({c}), count(*) from {t} group by rollup (2)"
    return Target(turn, lambda column: column.is_text).query(sql, rows)


@action(1)
def rank_in_groups(turn):
    def rows(values):
        seen = Counter()
        for key in sorted(values, reverse=True):
            seen[values[key]] += 1
            if seen[values[key]] <= 2:
                yield (key, seen[values[key]])

    ranked = "select id, row_number() over (partition by {c} order by id desc) n from {t}"
    return Target(turn).query(f"select * from ({ranked}) r where n <= 2", lambda v: list(rows(v)))


@action(1)
def slide_window(turn):
    def rows(values):
        ids = sorted(values, key=lambda key: (values[key] is None, values[key] or 0, key))
        return [(_sum(max(ids[max(i - 3, 0) : i + 1]) for i in range(len(ids))),)]

    windowed = "select max(id) over (order by {c}, id rows 3 preceding) m from {t}"
    target = Target(turn, lambda column: not column.is_text)
    return target.query(f"select sum(m) from ({windowed}) w", rows)


@action(1)
def join_without_equality(turn):
    condition, distances = turn.choose(
        [
            ("b.id between a.id - 2 and a.id + 1", [-2, -1, 0, 1]),
            ("b.id = a.id + 7 or b.id + 1 = a.id or b.id - 7 = a.id", [7, -1]),
        ]
    )

    def rows(values):
        return [(sum(key + distance in values for key in values for distance in distances),)]

    return Target(turn).query("select count(*) from {t} a join {t} b on " + condition, rows)


@action(1)
def find_row_before(turn):
    def rows(values):
        latest, before = {}, []
        for key, value in sorted(values.items()):
            if value is not None and value in latest:
                before.append(latest[value])
            latest[value] = key
        return [(len(before), _sum(before))]

    before = "select id from {t} b where b.{c} = a.{c} and b.id < a.id order by b.id desc limit 1"
    return Target(turn).query(
        "select count(*), sum(p.id) from {t} a, lateral (" + before + ") p", rows
    )


@action(1)
def exclude_pairs(turn):
    def rows(values):
        inner = {key + 1: value for key, value in values.items()}

        def differs(key, value):
            return key not in inner or (None not in (value, inner[key]) and value != inner[key])

        return [(sum(differs(*row) for row in values.items()),)]

    sql = "select count(*) from {t} where (id, {c}) not in (select id + 1, {c} from {t})"
    return Target(turn).query(sql, rows)


@action(1)
def sum_by_small_key(turn):
    """The sums follow from one, and the keys lie on both sides of those found in an array."""

    def rows(values):
        groups = {}
        for key in values:
            if key >= 0:
                groups.setdefault(key % 7 * 300, []).append(key % 100)
        return [
            (group, *(sum(terms) + n * len(terms) for n in range(1, 7)))
            for group, terms in groups.items()
        ]

    sums = ", ".join(f"sum((id % 100)::integer + {n})" for n in range(1, 7))
    sql = "select id % 7 * 300, " + sums + " from {t} where id >= 0 group by 1"
    return Target(turn).query(sql, rows)


@action(1)
def read_shared_rows(turn):
    """The conditions of a CTE's readers are pushed into it, and workers share its windows."""
    target = Target(turn)
    copies = 120_000 // max(len(target.table.rows), 1) + 1
    shared = "with s as (select id, n from {t}, " + f"generate_series(1, {copies}) n) "
    if turn.chance(0.5):
        sql = "select count(*) from s a join s b using (id) where a.n = 1 and b.n <= 2"
        return target.query(shared + sql, lambda values: [(len(values) * min(copies, 2),)])
    sql = "select sum(c) from (select count(*) over (partition by n) c from s) w"
    return target.query(shared + sql, lambda values: [(copies * len(values) ** 2 or None,)])


@action(1)
def compare_with_all(turn):
    def rows(values):
        bounds = [value for key, value in values.items() if key % 5 == 0]
        if not bounds or None in bounds:
            return [(0 if bounds else len(values),)]
        greatest = max(bounds)
        return [(sum(value >= greatest for value in _known(values)),)]

    sql = "select count(*) from {t} where {c} >= all (select {c} from {t} where id % 5 = 0)"
    return Target(turn).query(sql, rows)


@action(1)
def compute_months_and_quotients(turn):
    def rows(values):
        numbers = [abs(key) % 5000 for key in values]
        months = ((date(2000, 1, 1) + timedelta(number)).month for number in numbers)
        return [(_sum(months), _sum((number + 2) // 4 for number in numbers))]

    number = "(abs(id) % 5000)::integer"
    month = f"extract(month from date '2000-01-01' + {number})"
    sql = f"select sum({month})::bigint, sum(round({number} / 4.0))::bigint from {{t}}"
    return Target(turn).query(sql, rows)
