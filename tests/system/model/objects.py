"""The objects of the catalog.

They are immutable, rows included, so that keeping an old state of the database costs nothing.
They refer to each other by `oid` and to columns by `number`, both of which survive a renaming.
"""

from dataclasses import dataclass, field, replace

PUBLIC, SUPERUSER = 1, 2
ID = 0  # The number and the position of the column `id`, by which the model knows a row.

INTEGER_TYPES = ("integer", "bigint")
NUMBER_TYPES = (*INTEGER_TYPES, "numeric(20,0)", "double precision")
TEXT_TYPES = ("character varying(1000)", "character varying(2000)", "text")  # Ever wider.

immutable = dataclass(frozen=True, kw_only=True)


class Value:
    def but(self, **changes):
        return replace(self, **changes)


@immutable
class Object(Value):
    oid: int
    name: str
    schema: int | None = None
    session: str | None = None  # The client to which a temporary object belongs.
    owner: int = SUPERUSER
    grants: frozenset[tuple[int, str]] = frozenset()
    comment: str | None = None

    @property
    def kind(self):
        return type(self).__name__.lower()

    def links(self):
        """The tables and sequences that it depends on."""
        return set()

    def roles(self):
        return {self.owner, *(role for role, _ in self.grants)}


@immutable
class Schema(Object):
    pass


@immutable
class Role(Object):
    groups: frozenset[int] = frozenset()
    attributes: tuple[bool, ...] = (True, True, True)  # CREATEDB, REPLICATION and BYPASSRLS.

    def roles(self):
        return set(self.groups)


@immutable
class Sequence(Object):
    serial_of: tuple[int, int] | None = None  # A table and its column.
    highest_stored: int = 0

    def links(self):
        return {self.serial_of[0]} if self.serial_of else set()


@immutable
class View(Object):
    """`id` and one other column, of the rows whose id is a multiple of `step`."""

    table: int
    column: int
    step: int

    def links(self):
        return {self.table}


@immutable
class Procedure(Object):
    target: str  # A procedure holds nothing in place, so it knows its table by name.


@immutable
class Column(Value):
    number: int
    name: str
    type: str
    collates_as_c: bool = False
    not_null: bool = False
    default: int | str | None = None
    sequence: int | None = None  # Takes the place of `default`.
    comment: str | None = None

    @property
    def is_text(self):
        return self.type in TEXT_TYPES

    @property
    def declared_type(self):
        return self.type + ' collate "C"' * self.collates_as_c


@immutable
class Rule(Value):
    """A constraint or an index."""

    name: str
    columns: tuple[int, ...]


@immutable
class Index(Rule):
    kind: str  # "primary key", "unique", "unique index" or "index"

    @property
    def is_unique(self):
        return self.kind != "index"

    @property
    def is_constraint(self):
        return not self.kind.endswith("index")


@immutable
class Check(Rule):
    forbidden: int


@immutable
class ForeignKey(Rule):
    parent: int
    on_delete: str
    on_update: str


@immutable
class Table(Object):
    columns: tuple[Column, ...]
    dropped: tuple[int, ...] = ()  # The attnum of each column that has been dropped.
    rules: tuple[Rule, ...] = ()
    layout: str | tuple[int, ...] = "auto"  # A keyword, or one group of columns.
    rows: dict[int, tuple] = field(default_factory=dict, repr=False)

    def links(self):
        sequences = {column.sequence for column in self.columns if column.sequence}
        return sequences | {key.parent for key in self.rules_of(ForeignKey)}

    def position(self, number):
        return [column.number for column in self.columns].index(number)

    def attnum(self, number):
        places = range(1, len(self.columns) + len(self.dropped) + 1)
        return [place for place in places if place not in self.dropped][self.position(number)]

    def column(self, number):
        return self.columns[self.position(number)]

    def names(self, numbers):
        return ", ".join(self.column(number).name for number in numbers)

    def rules_of(self, kind, column=None):
        rules = (rule for rule in self.rules if isinstance(rule, kind))
        return [rule for rule in rules if column is None or column.number in rule.columns]

    @property
    def primary_key(self):
        return next((key for key in self.rules_of(Index) if key.kind == "primary key"), None)

    @property
    def secondary_keys(self):
        return [key for key in self.rules_of(Index) if key.is_unique and key.columns != (ID,)]

    @property
    def layout_text(self):
        return self.layout if isinstance(self.layout, str) else f"({self.names(self.layout)})"

    def with_column(self, changed):
        columns = (changed if old.number == changed.number else old for old in self.columns)
        return self.but(columns=tuple(columns))

    def without_rules(self, rules):
        return self.but(rules=tuple(rule for rule in self.rules if rule not in rules))

    def with_rows(self, changes):
        """`changes` has a new row, or None, for each id."""
        rows = self.rows | changes
        for key, row in changes.items():
            if row is None:
                del rows[key]
        return self.but(rows=rows)
