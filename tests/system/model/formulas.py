"""Values and conditions as functions of a row's id, each in SQL and in Python."""

from collections.abc import Callable
from hashlib import md5
from typing import NamedTuple


class Formula(NamedTuple):
    sql: str
    of: Callable[[int], object]


def literal(value):
    if value is None:
        return "null"
    return f"'{value}'" if isinstance(value, str) else str(value)


def constant(value):
    return Formula(literal(value), lambda key: value)


def remainder(modulus):
    return Formula(f"id % {modulus}", lambda key: key % modulus)


def runs(length):
    return Formula(f"id / {length}", lambda key: key // length)


def shifted(offset):
    return Formula(f"id + {offset}", lambda key: key + offset)


def one_of(values):
    sql = f"(array{values})[(id % {len(values)})::integer + 1]"
    return Formula(sql, lambda key: values[key % len(values)])


def prefixed(prefix, number):
    return Formula(f"'{prefix}' || ({number.sql})", lambda key: f"{prefix}{number.of(key)}")


def noise(salt, repeats=1):
    """Strings that are all different, so that no encoding makes them smaller."""
    return Formula(
        f"repeat(md5('{salt}:' || id), {repeats})",
        lambda key: md5(f"{salt}:{key}".encode()).hexdigest() * repeats,
    )


def with_nulls(formula, step):
    return Formula(
        f"case when id % {step} <> 0 then {formula.sql} end",
        lambda key: formula.of(key) if key % step else None,
    )


def between(low, high):
    sql = f"id = {low}" if low == high else f"id between {low} and {high}"
    return Formula(sql, lambda key: low <= key <= high)


def every(step):
    return Formula(f"id % {step} = 0", lambda key: key % step == 0)


def all_but_every(step):
    return Formula(f"id % {step} <> 0", lambda key: key % step != 0)
