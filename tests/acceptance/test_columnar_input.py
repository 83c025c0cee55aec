"""COPY FROM of the Arrow and Parquet that other programs write."""

import datetime
import json
import struct
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import duckdb
import polars as pl
import psycopg
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

Connection = psycopg.Connection[Any]
Load = Callable[[str, str], list[tuple[Any, ...]]]


@pytest.fixture
def file(tmp_path: Path) -> Path:
    return tmp_path / "input"


@pytest.fixture(params=["file", "stdin"])
def load(request: pytest.FixtureRequest, connection: Connection, file: Path) -> Load:
    """Loads `file` into a table of the given columns, and returns its rows."""

    def run(columns: str, form: str) -> list[tuple[Any, ...]]:
        connection.execute(f"drop table if exists t; create table t ({columns})")
        if request.param == "file":
            connection.execute(f"copy t from '{file}' (format {form})")
        else:
            with connection.cursor().copy(f"copy t from stdin (format {form})") as copy:
                copy.write(file.read_bytes())
        return connection.execute("table t").fetchall()

    return run


def write_plain_int96(file: Path, times: list[datetime.datetime]) -> None:
    table = pa.table({"at": pa.array(times, pa.timestamp("us"))})
    options = {"compression": "none", "use_dictionary": False, "store_schema": False}
    pq.write_table(table, file, use_deprecated_int96_timestamps=True, **options)


def test_int96_timestamps_span_all_years(connection: Connection, load: Load, file: Path) -> None:
    times = [
        datetime.datetime.max,
        datetime.datetime(1, 1, 2, 3, 4, 5),
        datetime.datetime(1960, 1, 1, 12),
    ]
    write_plain_int96(file, times)
    assert load("at timestamp", "parquet") == [(time,) for time in times]

    write_plain_int96(file, times[2:])
    connection.execute("set timezone = 'Asia/Tokyo'")
    assert load("at timestamptz", "parquet") == [(times[2].replace(tzinfo=datetime.UTC),)]


def test_int96_with_a_negative_time_of_day(load: Load, file: Path) -> None:
    """Older versions of Arrow counted back from the next midnight before 1970."""
    write_plain_int96(file, [datetime.datetime(1969, 12, 31, 12)])
    noon, epoch = 12 * 3600 * 10**9, 2_440_588
    usual, negative = struct.pack("<qi", noon, epoch - 1), struct.pack("<qi", -noon, epoch)
    assert usual in file.read_bytes()
    file.write_bytes(file.read_bytes().replace(usual, negative))
    assert load("at timestamp", "parquet") == [(datetime.datetime(1969, 12, 31, 12),)]


def test_unlabelled_bytes_are_read_as_their_column_says(load: Load, file: Path) -> None:
    key = uuid.UUID(int=2**127)
    columns = {"s": ["é".encode()], "n": [b"12"], "b": [b"hi"], "u": [key.bytes], "l": [[b"a"]]}
    pq.write_table(pa.table(columns), file, store_schema=False)
    assert load("s text, n int, b bytea, u uuid, l varchar[]", "parquet") == [
        ("é", 12, b"hi", key, ["a"])
    ]
    with pytest.raises(psycopg.errors.CharacterNotInRepertoire):
        load("u text", "parquet")


def test_parquet_intervals(connection: Connection, load: Load, file: Path) -> None:
    span = "interval '14 months 2 days 1000 hours 0.25 seconds'"
    duckdb.sql(f"copy (values ({span}, [{span}, null]), (null, null)) to '{file}' (format parquet)")
    load("i interval, l interval[]", "parquet")
    text = "1 year 2 mons 2 days 1000:00:00.25"
    assert connection.execute("select i::text, l::text[] from t").fetchall() == [
        (text, [text, None]),
        (None, None),
    ]


def test_page_checksums_are_verified(load: Load, file: Path) -> None:
    options = {"compression": "none", "write_statistics": False, "write_page_checksum": True}
    pq.write_table(pa.table({"s": ["intact"]}), file, **options)
    assert load("s text", "parquet") == [("intact",)]
    file.write_bytes(file.read_bytes().replace(b"intact", b"broken"))
    with pytest.raises(psycopg.errors.BadCopyFileFormat, match="checksum"):
        load("s text", "parquet")


POLARS_WRITERS: dict[str, Callable[[pl.DataFrame, Path], object]] = {
    "arrow file": pl.DataFrame.write_ipc,
    "arrow stream": pl.DataFrame.write_ipc_stream,
    "arrow lz4": lambda frame, file: frame.write_ipc(file, compression="lz4"),
    "arrow zstd": lambda frame, file: frame.write_ipc(file, compression="zstd"),
    "arrow oldest": lambda frame, file: frame.write_ipc(file, compat_level=pl.CompatLevel.oldest()),
    "parquet": pl.DataFrame.write_parquet,
}


@pytest.mark.parametrize("writer", POLARS_WRITERS)
def test_the_columns_of_polars(load: Load, file: Path, writer: str) -> None:
    long = "longer than twelve bytes"
    columns = {
        "s text": (pl.String, long),
        "c text": (pl.Categorical, long),
        "e text": (pl.Enum(["a", "b"]), "b"),
        "a integer[]": (pl.Array(pl.Int32, 2), [1, None]),
        "names text[]": (pl.Array(pl.String, 1), [long]),
        "tags text[]": (pl.List(pl.Categorical), ["x", long]),
        "b bytea": (pl.Binary, b"\0"),
        "span interval": (pl.Duration("ns"), datetime.timedelta(seconds=90)),
        "at time": (pl.Time, datetime.time(1, 2)),
        "grid json": (pl.Array(pl.Int8, (2, 1)), [[1], [2]]),
        "pair json": (pl.Struct({"k": pl.Categorical, "v": pl.String}), {"k": "x", "v": long}),
    }
    frame = pl.DataFrame(
        [
            pl.Series(name.split()[0], [value, None] * 50, kind)
            for name, (kind, value) in columns.items()
        ]
    )
    POLARS_WRITERS[writer](pl.concat([frame, frame], rechunk=False), file)
    row = tuple(value for _, value in columns.values())
    assert load(", ".join(columns), writer.split()[0]) == [row, (None,) * len(row)] * 100


def test_nested_values_become_json(load: Load, file: Path) -> None:
    values = [
        {"n": i, "x": [0.5, None], "s": 'a"\n', "day": datetime.date(2024, 1, 2)} for i in range(20)
    ]
    maps = pa.array([[(i, True)] for i in range(20)], pa.map_(pa.int8(), pa.bool_()))
    pq.write_table(pa.table({"v": values, "m": maps}), file)
    expected = json.loads(json.dumps(values, default=str))
    assert load("v json, m json", "parquet") == [(v, {str(v["n"]): True}) for v in expected]


def test_a_parquet_file_need_not_fit_in_memory(
    start_server: Callable[..., Any], file: Path
) -> None:
    table = pa.table({"s": ["x" * 50_000] * 3000})
    pq.write_table(table, file, compression="none", use_dictionary=False, write_batch_size=8)
    server = start_server("--auth", "trust", "--memory-limit", "96MB")
    with psycopg.connect(server.dsn) as connection:
        connection.execute("create table t (s name)")
        assert connection.execute(f"copy t from '{file}' (format parquet)").rowcount == 3000
