"""Statements as programs write them: each works, or is refused at a documented limit."""

import psycopg
import pytest


def joined(separator, count, pattern):
    return separator.join(pattern.format(i) for i in range(count))


@pytest.fixture
def numbers(connection):
    connection.execute(
        "create table t (id int primary key, n int, s text);"
        "insert into t select g, g % 100, 's' || g from generate_series(0, 19999) g"
    )
    return connection


def test_a_sum_of_100000_terms_is_refused(numbers):
    with pytest.raises(psycopg.errors.StatementTooComplex):
        numbers.execute("select n" + " + n" * 100_000 + " from t")
    assert numbers.execute("select n" + " + n" * 400 + " from t where id = 2").fetchone() == (802,)


@pytest.mark.parametrize(
    ("condition", "count"),
    [
        (joined(" or ", 100_000, "id = {}0"), 2000),
        (joined(" and ", 100_000, "id <> {}0"), 18000),
        (f"id in ({joined(',', 10_000, '{}0')})", 2000),
        (f"id + n not in ({joined(',', 10_000, '{}1')})", 20000),
        (f"""s in ({joined(",", 10_000, "'s{}0'")})""", 1999),
        (f"(id, n) in ({joined(',', 10_000, '({0}, {0})')})", 100),
    ],
    ids=["or", "and", "in", "not in", "strings", "rows"],
)
def test_long_conditions(numbers, condition, count):
    assert numbers.execute(f"select count(*) from t where {condition}").fetchone() == (count,)


def test_values_of_50000_rows(numbers):
    rows = joined(",", 50_000, "(-1 - {0}, {0}, 'row number {0}')")
    assert numbers.execute(f"insert into t values {rows}").rowcount == 50_000
    query = f"select count(*), sum(b) from (values {rows}) v(a, b, c) join t on id = a and s = c"
    assert numbers.execute(query).fetchone() == (50_000, sum(range(50_000)))


@pytest.mark.parametrize("partner", ["t0", "t{previous}"], ids=["star", "chain"])
@pytest.mark.parametrize("kind", ["join", "left join"])
def test_a_join_of_64_tables(numbers, kind, partner):
    joins = " ".join(
        f"{kind} t t{i} on t{i}.id = {partner.format(previous=i - 1)}.n" for i in range(1, 64)
    )
    total = " + ".join(f"t{i}.n" for i in range(64))
    answer = numbers.execute(f"select sum({total}) from t t0 {joins}").fetchone()
    assert answer == (64 * 200 * sum(range(100)),)
