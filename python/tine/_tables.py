"""Between data frames, Arrow tables and SQL."""

import sys
from typing import Any

import pyarrow as pa

_PLAIN_TYPES = {
    pa.null(): "text",
    pa.bool_(): "boolean",
    pa.int8(): "smallint",
    pa.uint8(): "smallint",
    pa.int16(): "smallint",
    pa.uint16(): "integer",
    pa.int32(): "integer",
    pa.uint32(): "bigint",
    pa.int64(): "bigint",
    pa.uint64(): "numeric(20,0)",
    pa.float32(): "real",
    pa.float64(): "double precision",
    pa.string(): "text",
    pa.large_string(): "text",
    pa.binary(): "bytea",
    pa.large_binary(): "bytea",
    pa.date32(): "date",
    pa.date64(): "date",
    pa.month_day_nano_interval(): "interval",
}
_VIEW_TYPES = {"string_view": "text", "binary_view": "bytea", "extension<arrow.uuid>": "uuid"}


def is_table(value: object) -> bool:
    return hasattr(value, "__arrow_c_stream__")


def to_arrow(data: Any) -> pa.Table:
    """From a pandas or Polars frame, any other source of an Arrow stream, or a dict of lists."""
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(data, pandas.DataFrame):
        # An index is data only if it has a name.
        named = any(name is not None for name in data.index.names)
        return pa.Table.from_pandas(data.reset_index() if named else data, preserve_index=False)
    return pa.table(data)


def sql_type(arrow_type: pa.DataType) -> str:
    if name := _VIEW_TYPES.get(str(arrow_type)) or _PLAIN_TYPES.get(arrow_type):
        return name
    if pa.types.is_dictionary(arrow_type):
        return sql_type(arrow_type.value_type)
    if pa.types.is_decimal(arrow_type):
        return f"numeric({arrow_type.precision},{arrow_type.scale})"
    if pa.types.is_timestamp(arrow_type):
        return "timestamptz" if arrow_type.tz else "timestamp"
    if pa.types.is_time(arrow_type):
        return "time"
    if pa.types.is_duration(arrow_type):
        return "interval"
    if pa.types.is_list(arrow_type) or pa.types.is_large_list(arrow_type):
        return sql_type(arrow_type.value_type) + "[]"
    raise TypeError(f"Tine has no type for Arrow's {arrow_type}")
