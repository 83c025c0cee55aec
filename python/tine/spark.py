"""A Spark data source that reads one consistent state of a Tine database in parallel."""

import math
from collections.abc import Iterable, Iterator, Sequence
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

_BEGIN = "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY"

_COMPARISONS: dict[type, str] = {
    source.EqualTo: "{} = {}",
    source.EqualNullSafe: "{} IS NOT DISTINCT FROM {}",
    source.LessThan: "{} < {}",
    source.LessThanOrEqual: "{} <= {}",
    source.GreaterThan: "{} > {}",
    source.GreaterThanOrEqual: "{} >= {}",
}
_PATTERNS: dict[type, str] = {
    source.StringStartsWith: "{}%",
    source.StringEndsWith: "%{}",
    source.StringContains: "%{}%",
}
# Spark compares char(n) with its padding and rounds to its own floats, and times that it passes
# have lost their zone. It keeps those filters for itself.
_COMPARED_ALIKE = {"bool", "int2", "int4", "int8", "numeric", "text", "varchar", "date"}


@contextmanager
def _reading(options: Any) -> Iterator[Connection]:
    """A connection that sees the exported state."""
    with connect(options["dsn"]) as connection:
        connection.execute(_BEGIN)
        connection.execute(sql.SQL("SET TRANSACTION SNAPSHOT {}").format(options["snapshot"]))
        yield connection


def _condition(pushed: source.Filter, comparable: set[str]) -> str | None:
    if isinstance(pushed, source.Not):
        inner = _condition(pushed.child, comparable)
        return inner and f"NOT ({inner})"
    path: Sequence[str] = getattr(pushed, "attribute", ())
    if len(path) != 1:
        return None
    column = sql.Identifier(path[0]).as_string()
    if isinstance(pushed, source.IsNull | source.IsNotNull):
        return f"{column} IS {'NULL' if isinstance(pushed, source.IsNull) else 'NOT NULL'}"
    if path[0] not in comparable:
        return None
    value: Any = getattr(pushed, "value", None)
    if isinstance(pushed, source.In):
        return f"{column} IN ({', '.join(map(sql.quote, value))})" if value else None
    if pattern := _PATTERNS.get(type(pushed)):
        escaped = value.replace("\\", "\\\\").replace("%", "\\%").replace("_", "\\_")
        return f"{column} LIKE {sql.quote(pattern.format(escaped))}"
    comparison = _COMPARISONS.get(type(pushed))
    return comparison and comparison.format(column, sql.quote(value))


@dataclass
class _Partition(source.InputPartition):
    query: str


class _Reader(source.DataSourceReader):
    def __init__(self, options: Any, schema: StructType) -> None:
        self._options = dict(options)
        self._schema = schema
        self._table = identifier(options["table"]).as_string()
        self._conditions: list[str] = []
        with _reading(options) as connection:
            described = connection.execute(f"SELECT * FROM {self._table} LIMIT 0".encode())
            self._types = {
                column.name: getattr(connection.adapters.types.get(column.type_code), "name", "")
                for column in described.description or ()
            }

    def pushFilters(self, filters: list[source.Filter]) -> Iterable[source.Filter]:
        comparable = {name for name, kind in self._types.items() if kind in _COMPARED_ALIKE}
        for pushed in filters:
            if condition := _condition(pushed, comparable):
                self._conditions.append(condition)
            else:
                yield pushed

    def partitions(self) -> Sequence[source.InputPartition]:
        columns = ", ".join(sql.Identifier(name).as_string() for name in self._schema.names)
        return [
            _Partition(f"SELECT {columns} FROM {self._table} WHERE {self._where(part)}")
            for part in self._ranges()
        ]

    def _where(self, *more: str) -> str:
        return " AND ".join(f"({condition})" for condition in [*self._conditions, *more]) or "TRUE"

    def _ranges(self) -> list[str]:
        """Conditions that divide the rows among the partitions, by ranges of an integer column."""
        integers = [name for name, kind in self._types.items() if kind in ("int2", "int4", "int8")]
        name = self._options.get("partition_column") or next(iter(integers), None)
        if name is None:
            return ["TRUE"]
        if name not in integers:
            raise ValueError(f"partition_column must be an integer column, and {name!r} is not")
        column = sql.Identifier(name).as_string()
        with _reading(self._options) as connection:
            bounds = f"SELECT min({column}), max({column}) FROM {self._table} WHERE {self._where()}"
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
        wanted = to_arrow_schema(self._schema, timezone="UTC")
        with _reading(self._options) as connection, connection.batches(partition.query) as batches:
            for batch in batches:
                yield batch.cast(wanted)


class TineDataSource(source.DataSource):
    """Options: dsn, snapshot and table; optionally columns, partitions and partition_column."""

    @classmethod
    def name(cls) -> str:
        return "tine"

    def schema(self) -> StructType:
        names = [name for name in self.options.get("columns", "").split(",") if name]
        columns = ", ".join(sql.Identifier(name).as_string() for name in names) or "*"
        table = identifier(self.options["table"]).as_string()
        with _reading(self.options) as connection:
            empty = connection.arrow(f"SELECT {columns} FROM {table} LIMIT 0")
        return from_arrow_schema(empty.schema, prefer_timestamp_ntz=True)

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
    ) -> DataFrame:
        """Only `columns` leave the server; Spark's Python sources are not told which are used."""
        options = {
            "dsn": self.dsn,
            "snapshot": self.snapshot,
            "table": name,
            "columns": ",".join(columns),
            "partitions": str(partitions or self.spark.sparkContext.defaultParallelism),
            "partition_column": partition_column,
        }
        return self.spark.read.format("tine").options(**options).load()


@contextmanager
def consistent_state(spark: SparkSession, dsn: str) -> Iterator[State]:
    """Exports the present state for as long as the block runs; Spark's actions belong inside it."""
    spark.conf.set("spark.sql.python.filterPushdown.enabled", "true")
    spark.dataSource.register(TineDataSource)
    with connect(dsn) as connection:
        connection.execute(_BEGIN)
        yield State(spark, dsn, connection.execute("SELECT pg_export_snapshot()").fetchall()[0][0])
