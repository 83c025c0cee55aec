"""Gives Arrow results the types that data frames can compute with."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

_MOST_DECIMAL_DIGITS = 38
_MICROSECONDS_PER_DAY = 86_400_000_000


def element_type(arrow_type: pa.DataType) -> pa.DataType:
    return arrow_type.value_type if pa.types.is_list(arrow_type) else arrow_type


def with_element_type(arrow_type: pa.DataType, element: pa.DataType) -> pa.DataType:
    return pa.list_(element) if pa.types.is_list(arrow_type) else element


def is_bare_numeric(field: pa.Field) -> bool:
    """The server writes those as text, unless it is asked for another type."""
    return (field.metadata or {}).get(b"tine.type") in (b"numeric", b"numeric[]")


def is_interval(field: pa.Field) -> bool:
    return bool(element_type(field.type) == pa.month_day_nano_interval())


def number_type(whole_digits: int, scale: int) -> pa.DataType:
    """An exact type, unless that takes more digits than Polars and Spark have."""
    precision = max(whole_digits + scale, 1)
    return pa.decimal128(precision, scale) if precision <= _MOST_DECIMAL_DIGITS else pa.float64()


def _elements(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.list_flatten(column) if pa.types.is_list(column.type) else column


def _as_numbers(column: pa.ChunkedArray) -> pa.ChunkedArray:
    text = pc.ascii_ltrim(_elements(column), "-0")
    length, point = pc.binary_length(text), pc.find_substring(text, ".")
    has_point = pc.greater_equal(point, 0)
    whole_digits = pc.max(pc.if_else(has_point, point, length)).as_py() or 0
    point_and_fraction = pc.max(pc.subtract(length, point).filter(has_point)).as_py() or 1
    element = number_type(whole_digits, point_and_fraction - 1)
    return column.cast(with_element_type(column.type, element))


def as_durations(intervals: pa.Array) -> pa.Array:
    """Counts a day as 24 hours. Raises ValueError for months, and beyond 292,000 years."""
    is_null = intervals.is_null()
    if pa.types.is_list(intervals.type):
        offsets = pa.concat_arrays([intervals.offsets])  # A slice cannot be given a mask.
        return pa.ListArray.from_arrays(offsets, as_durations(intervals.values), mask=is_null)

    # pyarrow has no functions for intervals, so their fields are picked from the buffer.
    def field(kind: pa.DataType, index: int) -> pa.Array:
        per_value = 128 // kind.bit_width
        count, first = len(intervals) * per_value, intervals.offset * per_value
        words = pa.Array.from_buffers(kind, count, [None, intervals.buffers()[1]], offset=first)
        picked = pc.list_element(pa.FixedSizeListArray.from_arrays(words, per_value), index)
        return pc.if_else(is_null, None, picked.cast(pa.int64()))

    if pc.any(pc.not_equal(field(pa.int32(), 0), 0)).as_py():
        raise ValueError("an interval of months has no fixed duration")
    days = pc.multiply_checked(field(pa.int32(), 1), _MICROSECONDS_PER_DAY)
    return pc.add_checked(days, pc.divide(field(pa.int64(), 1), 1000)).cast(pa.duration("us"))


def _as_durations_if_possible(column: pa.ChunkedArray) -> pa.ChunkedArray:
    try:
        chunks = [as_durations(chunk) for chunk in column.chunks]
    except ValueError:
        return column
    return pa.chunked_array(chunks, with_element_type(column.type, pa.duration("us")))


def with_numbers(table: pa.Table) -> pa.Table:
    """Gives each column of bare numerics the type that holds all its values."""
    for index, field in enumerate(table.schema):
        if is_bare_numeric(field):
            table = table.set_column(index, field.name, _as_numbers(table[index]))
    return table


def with_durations(table: pa.Table) -> pa.Table:
    """Converts each column of intervals whose values all have a fixed length."""
    for index, field in enumerate(table.schema):
        if is_interval(field):
            table = table.set_column(index, field.name, _as_durations_if_possible(table[index]))
    return table


def to_pandas(table: pa.Table) -> Any:
    """pyarrow alone would turn integers into floats to make room for NULL, and lose digits."""
    import pandas as pd

    frame = table.to_pandas()
    for index, column in enumerate(table.columns):
        if pa.types.is_integer(column.type) and column.null_count:
            nullable = pd.api.types.pandas_dtype(f"Int{column.type.bit_width}")
            frame.isetitem(index, column.to_pandas(types_mapper={column.type: nullable}.get))
        elif pa.types.is_integer(element_type(column.type)) and _elements(column).null_count:
            frame.isetitem(index, column.to_pandas(integer_object_nulls=True))
    return frame
