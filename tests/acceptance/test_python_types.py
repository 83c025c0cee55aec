"""Values keep their meaning between SQL and pandas, Polars and Arrow."""

import datetime as dt
import uuid
from decimal import Decimal

import pandas as pd
import polars as pl
import psycopg
import pyarrow as pa
import pytest
import tine

ODD_BIGINT = 2**53 + 1


@pytest.fixture
def db(server):
    with tine.connect(server.dsn) as opened:
        yield opened


def column_types(db, table):
    listing = """SELECT format_type(atttypid, atttypmod) FROM pg_attribute
                 WHERE attrelid = to_regclass(%s) AND attnum > 0 ORDER BY attnum"""
    return [name for (name,) in db.execute(listing, [table])]


def test_an_average_is_a_number(db):
    query = "SELECT avg(g) AS a FROM generate_series(1, 2) g"
    assert (db.df(query).a * 2).tolist() == [3]
    assert (pl.from_arrow(db.arrow(query))["a"] * 2).to_list() == [3]
    assert db.df(query, numeric_as="double precision").a.dtype == "float64"
    with db.batches(query) as batches:
        assert batches.read_all().to_pydict() == {"a": [1.5]}


@pytest.mark.parametrize(
    "texts",
    [
        ["0.1", "-1200", None, "0.000000000000000000007"],
        ["123456789012345678901234567890.123456", "-0.00000001"],
        ["0"],
        [None],
        [],
    ],
)
def test_bare_numerics_keep_every_digit(db, texts):
    values = [text and Decimal(text) for text in texts]
    db.execute("CREATE TABLE t AS SELECT unnest(%s::text[])::numeric AS v", [texts])
    assert pa.types.is_decimal(db.arrow("TABLE t").schema.types[0])
    assert db.df("TABLE t").v.tolist() == values
    assert pl.from_arrow(db.arrow("TABLE t"))["v"].to_list() == values
    assert db.arrow("SELECT array_agg(v) AS v FROM t")["v"].to_pylist() == [values or None]


def test_numerics_too_far_apart_for_a_decimal_are_floats(db):
    column = db.arrow("SELECT unnest('{1e30, 1e-30}'::numeric[]) AS v")["v"]
    assert column.to_pylist() == [1e30, 1e-30]


def test_a_null_does_not_make_integers_floats(db):
    frame = db.df(f"""SELECT * FROM (VALUES ({ODD_BIGINT}, 1, 1, ARRAY[{ODD_BIGINT}, NULL]),
                                            (NULL, NULL, 2, NULL)) t (big, small, whole, many)""")
    assert frame.dtypes.astype(str).tolist() == ["Int64", "Int32", "int32", "object"]
    assert frame.big.tolist() == [ODD_BIGINT, pd.NA]
    assert frame.many[0].tolist() == [ODD_BIGINT, None]
    db.load("t", frame)
    assert db.execute("SELECT max(big) FROM t").fetchone() == (ODD_BIGINT,)


def test_intervals_are_timedeltas_unless_they_have_months(db):
    query = """SELECT v::interval AS v, ARRAY[v::interval] AS many, v::interval + '1 month' AS far
               FROM (VALUES ('2 days -00:00:00.000001'), (NULL), ('-36 hours')) t (v)"""
    wanted = [dt.timedelta(days=2, microseconds=-1), None, dt.timedelta(hours=-36)]
    table = db.arrow(query)
    assert table["many"].to_pylist() == [[value] for value in wanted]
    assert table["far"][2].as_py() == pa.MonthDayNano([1, 0, -36 * 3600 * 10**9])
    assert pl.from_arrow(table.select(["v"]))["v"].to_list() == wanted
    assert db.df(query).v.dropna().dt.total_seconds().tolist() == [172799.999999, -129600]
    assert db.arrow("SELECT interval '2000000000 days' AS v")["v"][0].as_py().days == 2 * 10**9
    many = db.arrow("SELECT g * interval '1 s' AS v FROM generate_series(1, 70000) g")["v"]
    assert many.to_pylist() == [dt.timedelta(seconds=g) for g in range(1, 70001)]


@pytest.mark.parametrize("kind", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_the_first_decimals_do_not_limit_the_next(db, kind):
    values = [Decimal("1.5"), Decimal("2.25"), Decimal("123456.000001")]
    for value in values:
        db.load("t", kind({"v": [value], "many": [[value]]}))
    assert column_types(db, "t") == ["numeric", "numeric[]"]
    assert db.execute("TABLE t ORDER BY v").fetchall() == [(value, [value]) for value in values]


def test_a_chosen_or_very_long_decimal_type_is_kept(db):
    longest = Decimal("9" * 37 + ".5")
    db.load("t", {"price": pa.array([Decimal("1.50")], pa.decimal128(9, 2)), "long": [longest]})
    assert column_types(db, "t") == ["numeric(9,2)", "numeric(38,1)"]
    assert db.execute("SELECT long FROM t").fetchone() == (longest,)


@pytest.mark.parametrize(
    ("sql_type", "fits", "does_not"),
    [
        ("numeric(5,1)", Decimal("2.200"), Decimal("2.25")),
        ("numeric(5,1)[]", [Decimal("2.200")], [Decimal("2.25")]),
        ("bigint", Decimal("2.0"), Decimal("0.5")),
        ("bigint", Decimal("0.0"), Decimal("0.5")),
        ("bigint", 2.0, 2.5),
        ("date", dt.datetime(2024, 1, 2), dt.datetime(2024, 1, 2, 3)),
    ],
)
def test_a_load_does_not_round(db, sql_type, fits, does_not):
    db.execute(f"CREATE TABLE t (v {sql_type})")
    with pytest.raises(psycopg.DataError, match="cannot hold"):
        db.load("t", {"v": [fits, does_not]})
    assert db.load("t", {"v": [fits, None]}) == 2
    assert db.execute("SELECT count(*) FROM t").fetchone() == (2,)


def test_the_types_of_polars_load_from_a_frame_and_from_a_file(db, tmp_path):
    frame = pl.DataFrame(
        {
            "kind": pl.Series(["a name too long to be inline", None, "b"], dtype=pl.Categorical),
            "size": pl.Series(["S", "L", None], dtype=pl.Enum(["S", "M", "L"])),
            "point": pl.Series([[1, 2], None, [3, None]], dtype=pl.Array(pl.Int64, 2)),
            "tags": pl.Series([["x", None], [], None], dtype=pl.List(pl.Categorical)),
            "took": [dt.timedelta(hours=1), None, dt.timedelta(0)],
        }
    )
    db.load("t", frame)
    assert column_types(db, "t") == ["text", "text", "bigint[]", "text[]", "interval"]
    for compression in ("uncompressed", "zstd"):
        frame.write_ipc(tmp_path / "frame", compression=compression)
        db.execute(f"COPY t FROM '{tmp_path}/frame' (FORMAT arrow)")
    assert pl.from_arrow(db.arrow("TABLE t")).rows() == frame.rows() * 3


def test_uuids_go_in_and_out(db):
    values = [uuid.UUID(int=2**127 + 5), None]
    frame = db.df("SELECT unnest(%s::uuid[]) AS v", [values])
    assert frame.v.tolist() == values
    db.load("t", frame)
    assert db.execute("TABLE t").fetchall() == [(value,) for value in values]
