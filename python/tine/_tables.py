"""Between data frames, Arrow tables and SQL."""

import re
import sys
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from psycopg import errors

_MOST_DIGITS = 38
_MOST_BARE_DIGITS = 36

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
    pa.float16(): "real",
    pa.float32(): "real",
    pa.float64(): "double precision",
    pa.string(): "text",
    pa.large_string(): "text",
    pa.string_view(): "text",
    pa.binary_view(): "bytea",
    pa.binary(): "bytea",
    pa.large_binary(): "bytea",
    pa.date32(): "date",
    pa.date64(): "date",
    pa.month_day_nano_interval(): "interval",
}
_EXTENSION_TYPES = {"extension<arrow.uuid>": "uuid", "extension<arrow.json>": "json"}


def _is_pandas_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def is_table(value: object) -> bool:
    return _is_pandas_frame(value) or hasattr(value, "__arrow_c_stream__")


def to_arrow(data: Any) -> pa.Table:
    """From a pandas or Polars frame, any other source of an Arrow stream, or a dict of lists."""
    if _is_pandas_frame(data):
        # An index is data only if it has a name.
        named = any(name is not None for name in data.index.names)
        return pa.Table.from_pandas(data.reset_index() if named else data, preserve_index=False)
    return pa.table(data)


def _is_list(arrow_type: pa.DataType) -> bool:
    return str(arrow_type).startswith(("list", "large_list", "fixed_size_list"))


def _plain_values(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without the lists and dictionaries around them."""
    if pa.types.is_dictionary(column.type):
        return _plain_values(
            pa.chunked_array([c.dictionary for c in column.chunks], column.type.value_type)
        )
    return _plain_values(pc.list_flatten(column)) if _is_list(column.type) else column


def _numeric_type(values: pa.ChunkedArray) -> str:
    """Keeps a precision and a scale only if somebody chose them. pyarrow infers the least precision
    that holds the values and Polars the greatest, and neither says what later rows will need."""
    precision, scale = values.type.precision, values.type.scale
    extremes = [value for value in pc.min_max(values).as_py().values() if value is not None]
    needed = max([scale, *(value.adjusted() + 1 + scale for value in extremes)])
    is_chosen = needed < precision < _MOST_DIGITS
    is_too_long_for_bare = _MOST_BARE_DIGITS < needed <= _MOST_DIGITS
    if (is_chosen or is_too_long_for_bare) and 0 <= scale <= precision:
        return f"numeric({min(precision, _MOST_DIGITS)},{scale})"
    return "numeric"


def _scalar_type(arrow_type: pa.DataType) -> str:
    if name := _EXTENSION_TYPES.get(str(arrow_type)) or _PLAIN_TYPES.get(arrow_type):
        return name
    if pa.types.is_timestamp(arrow_type):
        return "timestamptz" if arrow_type.tz else "timestamp"
    if pa.types.is_time(arrow_type):
        return "time"
    if pa.types.is_duration(arrow_type):
        return "interval"
    if pa.types.is_fixed_size_binary(arrow_type):
        return "bytea"
    raise TypeError(f"Tine has no type for Arrow's {arrow_type}")


def sql_type(column: pa.ChunkedArray) -> str:
    """The type for a new table's column."""
    if _is_list(column.type) and _is_list(column.type.value_type):
        raise TypeError(f"Tine has no type for Arrow's {column.type}")
    values = _plain_values(column)
    name = _numeric_type(values) if pa.types.is_decimal(values.type) else _scalar_type(values.type)
    return name + "[]" if _is_list(column.type) else name


def _stored_values(values: pa.ChunkedArray, target: str) -> pa.ChunkedArray | None:
    """What a column of this SQL type would make of them, where that may be something else."""
    is_whole = target in ("smallint", "integer", "bigint")
    if pa.types.is_decimal(values.type):
        scale = re.fullmatch(r"numeric\(\d+,(\d+)\)", target)
        if (is_whole or scale) and (kept := int(scale[1]) if scale else 0) < values.type.scale:
            # pyarrow rounds only where there is room for a carry.
            widened = values.cast(pa.decimal256(76, values.type.scale))
            return pc.round(widened, kept, round_mode="towards_zero")
    if pa.types.is_floating(values.type) and is_whole:
        return pc.trunc(values.cast(pa.float64()))
    if pa.types.is_timestamp(values.type) and target == "date":
        return pc.floor_temporal(values, unit="day")
    return None


def require_room(name: str, column: pa.ChunkedArray, target: str) -> None:
    """Raises if a column of the SQL type `target` would drop decimals or a time of day."""
    values = _plain_values(column)
    stored = _stored_values(values, target.removesuffix("[]"))
    if stored is not None and len(changed := values.filter(pc.not_equal(values, stored))):
        raise errors.DataException(f'column "{name}" of type {target} cannot hold {changed[0]}')
