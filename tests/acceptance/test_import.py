"""`tine import` with each format, compression and several files."""

import bz2
import datetime
import gzip
import io
import json
import lzma
import sqlite3
import subprocess
import tarfile
import zipfile
from collections.abc import Callable
from contextlib import closing
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.orc
import pyarrow.parquet as pq
import pytest
from command import TINE, tine

CSV = b"id,unit_price,day\n1,19.99,2024-03-14\n2,0.75,\n"
RECORDS = [{"id": 1, "Unit Price": 19.99, "day": "2024-03-14"}, {"id": 2, "Unit Price": 0.75}]
TABLE = pa.table(
    {
        "id": pa.array([1, 2], pa.int32()),
        "Unit Price": pa.array([Decimal("19.99"), Decimal("0.75")], pa.decimal128(18, 2)),
        "day": [datetime.date(2024, 3, 14), None],
    }
)


def written(write: Callable[[io.BytesIO], object]) -> bytes:
    sink = io.BytesIO()
    write(sink)
    return sink.getvalue()


def ipc(open_writer: Callable[..., pa.ipc.RecordBatchStreamWriter]) -> bytes:
    sink = io.BytesIO()
    with open_writer(sink, TABLE.schema) as writer:
        writer.write(TABLE)
    return sink.getvalue()


def zstd(data: bytes) -> bytes:
    return pa.compress(data, "zstd", asbytes=True)


def zipped(entry: str) -> bytes:
    sink = io.BytesIO()
    with zipfile.ZipFile(sink, "w") as archive:
        archive.writestr(entry, CSV)
    return sink.getvalue()


def tarred() -> bytes:
    sink = io.BytesIO()
    with tarfile.open(fileobj=sink, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return sink.getvalue()


def sqlite_database() -> bytes:
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("create table t (a)")
        return database.serialize()


FORMATS = {
    "csv": CSV,
    "jsonl": "".join(json.dumps(record) + "\n" for record in RECORDS).encode(),
    "json": json.dumps(RECORDS, indent=2).encode(),
    "parquet": written(lambda sink: pq.write_table(TABLE, sink)),
    "arrows": ipc(pa.ipc.new_stream),
    "feather": ipc(pa.ipc.new_file),
}
COMPRESSIONS = {"": bytes, ".gz": gzip.compress, ".zst": zstd}


@pytest.mark.parametrize("compression", COMPRESSIONS)
@pytest.mark.parametrize("form", FORMATS)
def test_each_format_gives_the_same_table(tmp_path: Path, form: str, compression: str) -> None:
    # In two parts, as `cat` joins them.
    compress, content = COMPRESSIONS[compression], FORMATS[form]
    file = tmp_path / f"orders.{form}{compression}"
    file.write_bytes(compress(content[:20]) + compress(content[20:]))
    done = tine("import", file, "--format", "csv", "-c", "table orders")
    assert "created orders (id integer, unit_price numeric(18,2), day date)" in done.stderr
    assert done.stdout == CSV.decode()

    command = [TINE, "import", "-", "--table", "t", "--format", "csv", "-c", "table t"]
    assert (
        subprocess.run(command, input=file.read_bytes(), capture_output=True, check=True).stdout
        == CSV
    )


@pytest.mark.parametrize("compression", [".gz", ".zst"])
def test_a_compressed_file_that_is_cut_short_loads_nothing(
    tmp_path: Path, compression: str
) -> None:
    file = tmp_path / f"t.csv{compression}"
    file.write_bytes(COMPRESSIONS[compression](CSV * 1000)[:-3])
    assert "cut short [22P04]" in tine("import", file, status=1).stderr


FOREIGN = {
    "xlsx": zipped("xl/workbook.xml"),
    "zip": zipped("a.csv"),
    "tar": tarred(),
    "xz": lzma.compress(CSV),
    "bzip2": bz2.compress(CSV),
    "lz4": pa.compress(CSV, "lz4", asbytes=True),
    "SQLite": sqlite_database(),
    "ORC": written(lambda sink: pyarrow.orc.write_table(TABLE, sink)),
    "Avro": b"Obj\x01\x04\x16avro.schema",
    "XML": b'<?xml version="1.0"?>\n<rows/>\n',
}


@pytest.mark.parametrize("name", FOREIGN)
def test_other_formats_are_refused_by_name(tmp_path: Path, name: str) -> None:
    file = tmp_path / "t.csv"
    file.write_bytes(FOREIGN[name])
    message = tine("import", file, status=1).stderr.splitlines()[0]
    assert name in message
    assert "[0A000]" in message


def test_several_files_fill_one_table_or_one_each(tmp_path: Path) -> None:
    files = [tmp_path / name for name in ("a.csv", "b.jsonl", "c.parquet")]
    files[0].write_text("day,id,unit_price,note\n,7,3,12\n")
    files[1].write_text('{"id": 5000000000, "note": "late"}')
    files[2].write_bytes(FORMATS["parquet"])
    done = tine("import", *files, "--table", "t", "--format", "csv", "-c", "table t")
    assert "created t (day date, id bigint, unit_price numeric(18,2), note text)" in done.stderr
    assert done.stdout.splitlines()[1:] == [
        ",7,3.00,12",
        ",5000000000,,late",
        "2024-03-14,1,19.99,",
        ",2,0.75,",
    ]
    counts = "select (select count(*) from a), (select count(*) from b), count(*) from c"
    assert tine("import", *files, "--format", "csv", "-c", counts).stdout.endswith("\n1,1,2\n")


def test_an_error_in_one_file_loads_none(tmp_path: Path) -> None:
    good, bad, data = tmp_path / "good.csv", tmp_path / "bad.json", tmp_path / "data"
    good.write_bytes(CSV)
    bad.write_text('[\n{\n"id": 3},\n\n{"id": 1}]')
    tine(
        "sql",
        "--data",
        data,
        "-c",
        "create table t (id int primary key, unit_price real, day date)",
    )
    assert (
        f"{bad}, line 5"
        in tine("import", good, bad, "--table", "t", "--data", data, status=1).stderr
    )
    assert tine("sql", "--data", data, "--format", "csv", "-c", "select id from t").stdout == "id\n"


def test_parquet_is_appended_without_rounding(tmp_path: Path) -> None:
    file, data = tmp_path / "t.parquet", tmp_path / "data"
    file.write_bytes(FORMATS["parquet"])
    tine("sql", "--data", data, "-c", "create table t (day date, id int, unit_price numeric(5,1))")
    message = tine("import", file, "--data", data, status=1).stderr
    assert "more decimals than numeric(5,1) keeps" in message
    assert 'line 1, column unit_price: "19.99"' in message


def test_an_exported_table_comes_back_with_its_types(tmp_path: Path) -> None:
    file = tmp_path / "t.parquet"
    row = "select '1 mon'::interval i, '[1]'::json j, '\\x00ff'::bytea b, array['a b', null] a"
    tine("sql", "-c", f"copy ({row}) to '{file}' (format parquet)")
    done = tine("import", file, "--format", "csv", "-c", "table t")
    assert "created t (i interval, j json, b bytea, a text[])" in done.stderr
    assert done.stdout == tine("sql", "--format", "csv", "-c", row).stdout


def test_unlabelled_strings_become_text(tmp_path: Path) -> None:
    file = tmp_path / "t.parquet"
    pq.write_table(pa.table({"s": ["é".encode(), b"b"], "raw": [b"a", b"\xff"]}), file)
    done = tine("import", file, "--format", "csv", "-c", "table t")
    assert done.stdout == "s,raw\né,\\x61\nb,\\xff\n"


@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_file_need_not_fit_in_memory(tmp_path: Path, form: str) -> None:
    file, padding = tmp_path / f"t.{form}.gz", b" " * 100_000
    start, row, end = (b"n\n", b"1%s\n", b"") if form == "csv" else (b"[", b'{"n":1}%s,', b"]")
    file.write_bytes(
        gzip.compress(start) + gzip.compress(row % padding * 10) * 150 + gzip.compress(end)
    )
    done = tine(
        "import", file, "--memory-limit", "64MB", "--format", "csv", "-c", "select sum(n) from t"
    )
    assert done.stdout == "sum\n1500\n"


def test_flags_settle_what_a_file_leaves_open(tmp_path: Path) -> None:
    file = tmp_path / "t.json"
    file.write_text("; note\nborn,len,\nday,m,\n58-03-25,2,\nend\n")
    flags = "--file-format csv --comment ; --skip-lines 0 --header-rows 2 --skip-last-rows 1"
    flags += " --date-order ymd --earliest-year 1930 --escape none --keep-rows --format csv"
    done = tine("import", file, *flags.split(), "-c", "table t")
    assert done.stdout == "born_day,len_m\n1958-03-25,2\n"
    assert "read as 1930 to 2029" in done.stderr


def test_import_creates_appends_or_loads_nothing(tmp_path: Path) -> None:
    file, data = tmp_path / "Price List.csv", tmp_path / "data"
    file.write_bytes("Prices\r\n\r\nCode;Price\r\n007;1,50\r\n".encode("utf-16"))
    assert "created price_list (code text, price numeric(18,2))" in (
        tine("import", file, "--data", data).stderr
    )
    file.write_text('PRICE,CODE\n2,""\n\nmuch,9\n')
    assert 'line 4, column price: "much"' in tine("import", file, "--data", data, status=1).stderr
    file.write_text('PRICE,CODE\n2,""\n3,\n')
    tine("import", file, "--data", data)
    export = "copy (select * from price_list order by price) to stdout (format csv)"
    assert tine("sql", "--data", data, "-c", export).stdout == '007,1.50\n"",2.00\n,3.00\n'
