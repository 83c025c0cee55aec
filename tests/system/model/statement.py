"""A statement's text together with its meaning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from system.model.database import Database
from system.model.objects import Object, Table, Value


class Access(IntEnum):
    READ = 1
    WRITE = 2
    ALTER = 3


@dataclass(frozen=True)
class Statement(Value):
    """`effect` does to a model what `sql` does to the server.

    It returns the rows of the result, or the number of rows written, or None if the statement has
    neither. It raises `Refusal` where the server must fail.
    """

    access: Access
    sql: str
    subjects: Sequence[Object] = ()
    effect: Callable[[Database], list[tuple] | int | None] = lambda db: None
    copy_data: str = ""
    works_when_full: bool = False
    # For an ALTER TABLE that copies no row: what older snapshots then see of their table.
    reshape: Callable[[Table], Table] | None = None


def read(*arguments, **options):
    return Statement(Access.READ, *arguments, **options)


def write(*arguments, **options):
    return Statement(Access.WRITE, *arguments, **options)


def alter(*arguments, **options):
    return Statement(Access.ALTER, *arguments, **options)


def define(sql, *objects):
    """A statement that only creates these objects, or replaces their definitions."""
    return alter(sql, objects, lambda db: db.put(*objects))
