"""A Spark data source that reads one consistent state of a Tine database in parallel."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
from psycopg import sql
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import datasource as source
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema
from pyspark.sql.types import StructType

from tine._connection import Connection, connect, identifier
from tine._results import as_durations, is_interval
from tine._spark_types import selection, spark_field

_BEGIN = "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY"

_INTEGERS = (pa.int16(), pa.int32(), pa.int64())


@contextmanager
def _reading(options: Any) -> Iterator[Connection]:
    """A connection that sees the exported state."""
    with connect(options["dsn"]) as connection:
        connection.execute(_BEGIN)
        connection.execute(sql.SQL("SET TRANSACTION SNAPSHOT {}").format(options["snapshot"]))
        yield connection


def _chosen_rows(connection: Connection, options: Any) -> str:
    """What follows FROM. It ends in a condition, to which more can be added."""
    table = identifier(options["table"]).as_string(connection)
    return f"{table} WHERE ({options.get('where') or 'TRUE'}\n)"


def _describe(connection: Connection, rows: str, names: Sequence[str] = ()) -> pa.Schema:
    columns = ", ".join(sql.Identifier(name).as_string(connection) for name in names) or "*"
    with connection.batches(f"SELECT {columns} FROM {rows} LIMIT 0", numeric_as="text") as empty:
        return empty.schema


def _converted(column: pa.Array, field: pa.Field, wanted: pa.DataType) -> pa.Array:
    return (as_durations(column) if is_interval(field) else column).cast(wanted)


@dataclass
class _Partition(source.InputPartition):
    query: str


class _Reader(source.DataSourceReader):
    """It must not have pushFilters(). Spark keeps one reader for all that is derived from a
    DataFrame, so a filter pushed for one scan would drop the rows of every other."""

    def __init__(self, options: Any, schema: StructType) -> None:
        self._options = dict(options)
        self._wanted = to_arrow_schema(schema, timezone="UTC")

    def partitions(self) -> Sequence[source.InputPartition]:
        with _reading(self._options) as connection:
            rows = _chosen_rows(connection, self._options)
            stored = _describe(connection, rows)
            columns = ", ".join(
                selection(connection, stored.field(wanted.name), wanted.type)
                for wanted in self._wanted
            )
            return [
                _Partition(f"SELECT {columns} FROM {rows} AND ({part})")
                for part in self._ranges(connection, rows, stored)
            ]

    def _ranges(self, connection: Connection, rows: str, stored: pa.Schema) -> list[str]:
        """Conditions that divide the rows among the partitions, by ranges of an integer column."""
        integers = [field.name for field in stored if field.type in _INTEGERS]
        name = self._options.get("partition_column") or next(iter(integers), None)
        if name is None:
            return ["TRUE"]
        if name not in integers:
            raise ValueError(f"partition_column must be an integer column, and {name!r} is not")
        column = sql.Identifier(name).as_string(connection)
        bounds = f"SELECT min({column})::bigint, max({column})::bigint FROM {rows}"
        low, high = connection.execute(bounds.encode()).fetchall()[0]
        if low is None:
            return ["TRUE"]
        step = math.ceil((high - low + 1) / int(self._options.get("partitions", 1)))
        ranges = [
            f"{column} BETWEEN {start} AND {min(start + step - 1, high)}"
            for start in range(low, high + 1, step)
        ]
        ranges[0] += f" OR {column} IS NULL"
        return ranges

    def read(self, partition: source.InputPartition) -> Iterator[pa.RecordBatch]:
        assert isinstance(partition, _Partition)
        with (
            _reading(self._options) as connection,
            connection.batches(partition.query, numeric_as="text") as batches,
        ):
            for batch in batches:
                columns = map(_converted, batch.columns, batch.schema, self._wanted.types)
                yield pa.record_batch(list(columns), schema=self._wanted)


class TineDataSource(source.DataSource):
    """Options: dsn, snapshot and table; optionally columns, where, partitions, partition_column."""

    @classmethod
    def name(cls) -> str:
        return "tine"

    def schema(self) -> StructType:
        names = [name for name in self.options.get("columns", "").split(",") if name]
        with _reading(self.options) as connection:
            rows = _chosen_rows(connection, self.options)
            fields = _describe(connection, rows, names)
            chosen = pa.schema(spark_field(connection, field, rows) for field in fields)
        return from_arrow_schema(chosen, prefer_timestamp_ntz=True)

    def reader(self, schema: StructType) -> source.DataSourceReader:
        return _Reader(self.options, schema)


@dataclass(frozen=True)
class State:
    """One moment of the database. Every table that is read through it agrees with the others."""

    spark: SparkSession
    dsn: str
    snapshot: str

    def table(
        self,
        name: str,
        columns: Sequence[str] = (),
        partitions: int | None = None,
        partition_column: str = "",
        where: str = "",
    ) -> DataFrame:
        """Only `columns` leave the server, of the rows that meet the SQL condition `where`."""
        options = {
            "dsn": self.dsn,
            "snapshot": self.snapshot,
            "table": name,
            "columns": ",".join(columns),
            "where": where,
            "partitions": str(partitions or self.spark.sparkContext.defaultParallelism),
            "partition_column": partition_column,
        }
        return self.spark.read.format("tine").options(**options).load()


@contextmanager
def consistent_state(spark: SparkSession, dsn: str) -> Iterator[State]:
    """Exports the present state for as long as the block runs; Spark's actions belong inside it."""
    spark.dataSource.register(TineDataSource)
    with connect(dsn) as connection:
        connection.execute(_BEGIN)
        yield State(spark, dsn, connection.execute("SELECT pg_export_snapshot()").fetchall()[0][0])
