"""The Arrow types in which Spark can take a table's columns."""

import pyarrow as pa
from psycopg import sql

from tine._connection import Connection
from tine._results import element_type, is_bare_numeric, is_interval, number_type, with_element_type

_DIGITS = "max(length(ltrim(trunc(abs(v))::text, '0'))), max(scale(v))"
# Days must fit 64 bits of microseconds, and hours 64 bits of nanoseconds.
_HAS_NO_DURATION = """bool_or(extract(year FROM v) <> 0 OR extract(month FROM v) <> 0
    OR abs(extract(day FROM v)) > 100000000 OR abs(extract(hour FROM v)) > 2500000)"""


def _summary(
    connection: Connection, aggregates: str, field: pa.Field, rows: str
) -> tuple[int, ...]:
    column = sql.Identifier(field.name).as_string(connection)
    value = f"unnest({column})" if pa.types.is_list(field.type) else column
    query = f"SELECT {aggregates} FROM (SELECT {value} AS v FROM {rows}) each_value"
    return tuple(int(number or 0) for number in connection.execute(query.encode()).fetchall()[0])


def spark_field(connection: Connection, field: pa.Field, rows: str) -> pa.Field:
    """`rows` is what follows FROM. They are read if the type depends on the values."""
    element = element_type(field.type)
    if is_bare_numeric(field):
        element = number_type(*_summary(connection, _DIGITS, field, rows))
    elif is_interval(field):
        [has_no_duration] = _summary(connection, _HAS_NO_DURATION, field, rows)
        element = pa.string() if has_no_duration else pa.duration("us")
    elif pa.types.is_time(element) or element == pa.uuid():
        element = pa.string()
    return pa.field(field.name, with_element_type(field.type, element))


def selection(connection: Connection, field: pa.Field, wanted: pa.DataType) -> str:
    """The column for a select list. The server writes as text what Spark takes as a string."""
    column = sql.Identifier(field.name).as_string(connection)
    if element_type(wanted) != pa.string() or element_type(field.type) == pa.string():
        return column
    return f"{column}::text{'[]' if pa.types.is_list(field.type) else ''} AS {column}"
