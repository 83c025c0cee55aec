"""Whatever size a statement, a client or a file asks for, memory stays within the limit."""

import io
import re
import threading
from contextlib import suppress
from pathlib import Path

import psycopg
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from psycopg.errors import OutOfMemory, QueryCanceled
from raw_client import SYNC, RawClient, bind, execute, message, parse, query

MB = 1 << 20
LIMIT = 128 * MB
SITES = ["process", "snapshot"]


def status_of(pid, field):
    found = re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) * 1024 if found else 0


class Limited:
    """A server under the limit, and the peak of the private memory of its largest process."""

    def __init__(self, server):
        self.server = server
        self.pid = server.process.pid
        self.connection = psycopg.connect(server.dsn, autocommit=True)
        self.idle = self.peak = status_of(self.pid, "RssAnon")
        self._done = threading.Event()
        self._sampler = threading.Thread(target=self._sample)
        self._sampler.start()

    def _sample(self):
        while not self._done.wait(0.005):
            with suppress(OSError):
                lists = Path(f"/proc/{self.pid}/task").glob("*/children")
                children = [pid for found in lists for pid in found.read_text().split()]
                for pid in [self.pid, *children]:
                    self.peak = max(self.peak, status_of(pid, "RssAnon"))

    def close(self):
        self._done.set()
        self._sampler.join()
        self.connection.close()

    def value(self, sql):
        return self.connection.execute(sql).fetchone()[0]

    def run_at(self, site):
        self.connection.execute(f"set tine.execution = {site}")

    def load(self, target, form, data):
        with self.connection.cursor().copy(f"copy {target} from stdin (format {form})") as copy:
            for start in range(0, len(data), MB):
                copy.write(data[start : start + MB])


@pytest.fixture
def limited(start_server):
    """Fails the test if memory was exceeded, or if the connection did not survive."""
    limited = Limited(start_server("--auth", "trust", "--memory-limit", "128MB"))
    try:
        limited.connection.execute("create table one (n int); insert into one values (1000000)")
        yield limited
        assert limited.value("select length(repeat('x', 60 * n)) from one") == 60_000_000
    finally:
        limited.close()
    assert limited.peak - limited.idle < 1.2 * LIMIT + 32 * MB


TOO_LARGE = [
    "lpad('x', 250 * n, 'é')",
    "replace(repeat('a', n), 'a', repeat('b', 900))",
    "translate(repeat('a', 60 * n), 'a', '😀')",
    "format('%*s', 900 * n, 'x')",
    "format(repeat('%1$s', 900), repeat('x', n))",
    "concat_ws(repeat('-', 50 * n), 1, 2, 3, 4, 5, 6, 7, 8, 9)",
    "array_to_string(string_to_array(repeat('a', 900), null), repeat('-', n))",
    "string_to_array(repeat('a', 60 * n), null)",
    "array_append(string_to_array(repeat('a', 10 * n), null), 'b')",
    "regexp_replace(repeat('a', n), 'a', repeat('b', 900), 'g')",
    "regexp_match(repeat('a', 40 * n), '^((((.*))))')",
    "repeat('a', n / 1000) ~ repeat('a{0,1000}', 1000)",
    "encode(repeat('é', 30 * n)::bytea, 'escape')",
    "to_json(repeat(chr(1), 60 * n))",
    "quote_literal(repeat('''', 60 * n))",
    "to_char(now(), repeat('-', 20 * n))",
    "repeat('1', 100 * n)::numeric",
    "repeat('a', 100 * n) ilike 'b%'",
    "current_setting(repeat('a', 100 * n))",
    "(select string_agg('x', repeat('-', 1000000)) from generate_series(1, 900))",
    "(select array_agg(g order by g desc) from generate_series(1, 20 * n) g)",
]


@pytest.mark.parametrize("site", SITES)
def test_functions_stop_at_the_limit(limited, site):
    limited.run_at(site)
    for expression in TOO_LARGE:
        with pytest.raises(OutOfMemory):
            limited.value(f"select length(({expression})::text) from one")
            pytest.fail(expression)


def test_what_fits_is_computed(limited):
    assert limited.value("select regexp_count(repeat('a', 5 * n), 'a') from one") == 5_000_000
    assert limited.value("select length(lpad('x', 100000000))") == 100_000_000
    assert limited.value("select length(replace(repeat('a', 100), 'a', repeat('b', n))) from one")
    with pytest.raises(psycopg.errors.InvalidTextRepresentation) as failure:
        limited.value("select repeat('x', 100 * n)::int from one")
    assert len(str(failure.value)) < MB


@pytest.mark.parametrize("site", SITES)
def test_results_stop_at_the_limit(limited, site):
    limited.run_at(site)
    wide = "select s, s, s, s, s, s, s, s from (select repeat('x', {} * n) s from one limit 1) t"
    for size in (30, 6):
        # The smaller row fits into some of the buffers on its way, but not into all of them.
        with suppress(OutOfMemory) if size == 6 else pytest.raises(OutOfMemory):
            assert len(limited.value(wide.format(size))) == size * 1_000_000
    for form in ("csv", "binary", "arrow", "parquet"):
        statement = f"copy ({wide.format(30)}) to stdout (format {form})"
        with pytest.raises(OutOfMemory), limited.connection.cursor().copy(statement) as copy:
            list(copy)
    assert len(limited.value(wide.format(1))) == 1_000_000


ENDLESS = [
    "repeat('a', n) like '%' || repeat('a_', n / 4) || 'b'",
    "repeat('a', n) ilike '%' || repeat('a', n / 2) || 'b'",
    "translate(repeat('é', n), repeat('è', n), '')",
    "btrim(repeat('é', n), repeat('è', n) || 'é')",
    "regexp_count(repeat('a', n), 'a*b|a')",
    "(select string_agg(md5(g::text), '') from generate_series(1, n / 5) g)"
    " ~ ('[0-7]' || repeat('[0-9a-f]{1000}', 20) || 'x')",
    "string_to_array(repeat('a', n), null) && string_to_array(repeat('b', n), null)",
    "(select count(*) from texts where s like '%' || repeat('a_', 100000) || 'b')",
]


@pytest.mark.parametrize("site", SITES)
def test_long_calls_are_interrupted(limited, site):
    """Each would take from many minutes to days."""
    limited.connection.execute("create table texts as select repeat('a', 10000000) s")
    limited.run_at(site)
    limited.connection.execute("set statement_timeout = 500")
    for expression in ENDLESS:
        with pytest.raises(QueryCanceled):
            limited.value(f"select {expression} from one")
            pytest.fail(expression)
    limited.connection.execute("reset statement_timeout")


def test_a_message_that_does_not_fit_is_skipped(limited):
    client = RawClient(limited.server)
    huge = "x" * (200 * MB)
    assert client.exchange(query(f"select '{huge}'")) == ["ERROR:53200", "Z:I"]
    answers = client.exchange(parse("select $1::text"), bind(huge.encode()), execute(), SYNC)
    assert answers == ["1", "ERROR:53200", "Z:I"]
    data = message(b"d", huge.encode())
    answers = client.exchange(query("copy one from stdin"), data, data, message(b"c"))
    assert answers == ["G", "ERROR:53200", "Z:I"]
    assert "D:1" in client.exchange(query("select count(*) from one"))
    client.close()


ROWS_AS_VALUES = f"(values {','.join(f'({i})' for i in range(500))})"


@pytest.mark.parametrize(
    ("source", "rows"),
    [
        ("many", 500),
        ("more a join many on a.k = many.k", 500),
        ("more a left join many on a.k = many.k", 1499),
        (f"{ROWS_AS_VALUES} many (i)", 500),
    ],
    ids=["scan", "join", "left join", "values"],
)
def test_computed_strings_do_not_pile_up(limited, source, rows):
    limited.connection.execute(
        "create table many as select 1 k, i from generate_series(1, 500) i;"
        "create table more as select i k, i from generate_series(1, 1000) i"
    )
    wide = "repeat(chr(65 + coalesce(many.i, 0) % 26), 1000000)"
    assert limited.value(f"select sum(octet_length({wide})) from {source}") == rows * 1_000_000


def numbers(count, first=0):
    return ",".join(map(str, range(first, first + count)))


def test_statements_stop_at_the_limit(limited):
    rows = ",".join(f"({i}, {i}, 'row {i}')" for i in range(200_000))
    for statement in (
        f"select count(*) from (values {rows}) v",
        f"select count(*) from one where n in ({numbers(1_000_000)})",
        f"select length('{'x' * (30 * MB)}')",
    ):
        with pytest.raises(OutOfMemory):
            limited.value(statement)
    assert limited.value(f"select count(*) from one where n in ({numbers(20_000, 990_000)})") == 1


def test_prepared_statements_stop_at_the_limit(limited):
    with pytest.raises(OutOfMemory):
        for i in range(100):
            limited.connection.execute(f"prepare p{i} as select length('{'x' * (3 * MB)}')")
    limited.connection.execute("deallocate all")


def test_cached_plans_stay_within_the_limit(limited):
    for i in range(400):
        listed = numbers(7000, 1_000_001 + i)
        assert limited.value(f"select count(*) from one where n in ({listed})") == 0


def test_portals_stop_at_the_limit(limited):
    client = RawClient(limited.server)
    client.exchange(query("begin"))
    client.exchange(parse("select $1::text", name="s"), SYNC)
    for batch in range(50):
        binds = [bind(b"x" * 8000, statement="s", portal=f"{batch} {i}") for i in range(1000)]
        if (answers := client.exchange(*binds, SYNC))[-1] != "Z:T":
            break
    assert answers[-2:] == ["ERROR:53200", "Z:E"]
    client.exchange(query("rollback"))
    client.close()


def test_a_write_whose_rows_cannot_be_sent_is_not_committed(limited):
    with pytest.raises(OutOfMemory):
        limited.value("update one set n = n + 1 returning repeat('x', 55 * n)")
    assert limited.value("select n from one") == 1_000_000


@pytest.mark.parametrize("site", SITES)
def test_idle_connections_keep_no_large_buffers(limited, site):
    text = "x" * (8 * MB)
    connections = [psycopg.connect(limited.server.dsn, autocommit=True) for _ in range(20)]
    for connection in connections:
        connection.execute(f"set tine.execution = {site}")
        row = connection.execute("select %s::text from one where 'a' !~ 'b{500}'", [text])
        assert row.fetchone() == (text,)
    assert limited.value("select length(repeat('x', 100 * n)) from one") == 100_000_000
    for connection in connections:
        returned = connection.execute("update one set n = n returning repeat('x', 8 * n)")
        assert len(returned.fetchone()[0]) == 8_000_000
    assert limited.value("select length(repeat('x', 100 * n)) from one") == 100_000_000
    for connection in connections:
        connection.close()


@pytest.mark.parametrize(
    ("form", "start", "filler"),
    [
        ("text", b"", b"1"),
        ("csv", b'"', b"\n"),
        ("binary", b"PGCOPY\n\377\r\n\0" + bytes(8) + b"\0\1\x3f\0\0\0", b"1"),
        ("arrow", b"\xff\xff\xff\xff\0\0\0\x3f", b"1"),
        ("parquet", b"PAR1", b"1"),
    ],
    ids=["text", "csv", "binary", "arrow", "parquet"],
)
def test_copy_of_a_huge_field_stops_at_the_limit(limited, form, start, filler):
    with pytest.raises(OutOfMemory):
        limited.load("one", form, start + filler * (300 * MB))


def test_copy_of_a_row_with_too_many_fields_stops_at_the_limit(limited):
    with pytest.raises(OutOfMemory):
        limited.load("one", "csv", b"," * (20 * MB))


def columnar(form, table, **options):
    sink = io.BytesIO()
    if form == "parquet":
        pq.write_table(table, sink, compression="zstd", **options)
    else:
        compressed = pa.ipc.IpcWriteOptions(compression="zstd")
        with pa.ipc.new_file(sink, table.schema, options=compressed) as writer:
            writer.write_table(table)
    return sink.getvalue()


def ids_and_texts(widths):
    """Takes little memory, since each text is in a dictionary."""
    distinct = sorted(set(widths))
    indexes = pa.array([distinct.index(width) for width in widths], pa.int32())
    texts = pa.DictionaryArray.from_arrays(indexes, ["x" * width for width in distinct])
    return pa.table({"wide": texts, "id": range(len(widths))})


@pytest.mark.parametrize("form", ["parquet", "arrow"])
def test_unused_columns_are_not_decoded(limited, form):
    nested = pa.array([{"a": 1, "b": [2]}] * 2)
    table = pa.table({"nested": nested, "wide": ["x" * (150 * MB), ""], "id": [3, 4]})
    limited.connection.execute("create table t (id int)")
    limited.load("t", form, columnar(form, table))
    assert limited.value("select sum(id) from t") == 7


@pytest.mark.parametrize(
    ("form", "options"),
    [("parquet", {"store_schema": False}), ("parquet", {}), ("arrow", {})],
    ids=["parquet strings", "parquet dictionary", "arrow dictionary"],
)
@pytest.mark.parametrize("narrow_rows", [0, 70_000])
def test_wide_values_are_decoded_a_few_at_a_time(limited, form, options, narrow_rows):
    widths = [1] * narrow_rows + [100_000] * 4000 + [1] * 1000
    limited.connection.execute("create table t (id int primary key, wide name)")
    limited.load("t", form, columnar(form, ids_and_texts(widths), **options))
    assert limited.value("select count(*) from t") == len(widths)
    wide = "select array[min(id), max(id), count(*)] from t where length(wide) > 1"
    assert limited.value(wide) == [narrow_rows, narrow_rows + 3999, 4000]


@pytest.mark.parametrize("form", ["parquet", "arrow"])
def test_a_value_that_does_not_fit_is_refused(limited, form):
    limited.connection.execute("create table t (wide name)")
    with pytest.raises(OutOfMemory):
        limited.load("t", form, columnar(form, pa.table({"wide": ["x" * (300 * MB)]})))


@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize("form", ["parquet", "arrow"])
def test_wide_tables_are_exported_a_few_rows_at_a_time(limited, tmp_path, form, site):
    # The result is 192 MB. The table is small, as it may be hot, frozen and in a snapshot at once.
    limited.connection.execute(
        "create table t as select g id, repeat(md5(g::text), 5000) wide"
        " from generate_series(0, 49) g"
    )
    limited.run_at(site)
    path = tmp_path / "wide"
    columns = ", ".join(f"wide || part as c{i}" for i in range(6))
    rows = f"select id * 4 + part as id, {columns} from t, generate_series(0, 3) part"
    limited.connection.execute(f"copy ({rows}) to '{path}' (format {form})")
    table = pq.read_table(path) if form == "parquet" else pa.ipc.open_stream(path).read_all()
    table = table.sort_by("id")
    assert table["id"].to_pylist() == list(range(200))
    assert table["c5"][199].as_py() == limited.value("select wide || 3 from t where id = 49")
