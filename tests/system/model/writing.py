"""Writes rows as the server must: with constraints and the actions of foreign keys."""

from operator import itemgetter

from system import errors
from system.errors import Refusal, require
from system.model.objects import ID, Check, ForeignKey


def write_rows(db, table, *, inserted=(), changed=None):
    """`changed` maps a row's id to its successor, or to None. Returns the number of rows."""
    changed = changed or {}
    if broken := _write(db, db[table.oid], inserted, changed):
        raise Refusal(*broken)
    return len(inserted) + len(changed)


def put_validated(db, table):
    """For a new definition, which the rows that are there must satisfy."""
    db.put(table)
    if broken := _broken_rules(db, table, table.rows.values()):
        raise Refusal(*broken)


def with_value(row, position, value):
    return (*row[:position], value, *row[position + 1 :])


def _write(db, table, inserted, changed):
    written = {row[ID]: row for row in (*inserted, *filter(None, changed.values()))}
    db.touched[table.oid].update(changed, written)
    broken = set()
    if any(key in table.rows and key not in changed for key in written):
        require(table.primary_key)
        broken.add(errors.UNIQUE_VIOLATION)
    _require_no_passing_duplicate(table, changed)
    table = table.with_rows(dict.fromkeys(changed) | written)
    db.put(table)
    broken |= _broken_rules(db, table, written.values())
    for child, key in db.keys_to(table):
        broken |= _follow_parent(db, child, key, changed)
    return broken


def _require_no_passing_duplicate(table, changed):
    """If a row takes the key that another gives up, the outcome depends on which comes first."""
    for key in table.secondary_keys:
        holders = dict(_keys(table, key, (table.rows[old] for old in changed)))
        takers = _keys(table, key, filter(None, changed.values()))
        require(all(holders.get(value, taker) == taker for value, taker in takers))


def _keys(table, index, rows):
    """Each row's key with its id, leaving out keys that have a NULL."""
    pick = itemgetter(ID, *map(table.position, index.columns))
    return [(values[1:], values[0]) for values in map(pick, rows) if None not in values]


def _values(table, number, rows):
    return set(map(itemgetter(table.position(number)), rows))


def broken_by_rows_alone(table, rows):
    broken = set()
    if any(None in _values(table, one.number, rows) for one in table.columns if one.not_null):
        broken.add(errors.NOT_NULL_VIOLATION)
    if any(one.forbidden in _values(table, *one.columns, rows) for one in table.rules_of(Check)):
        broken.add(errors.CHECK_VIOLATION)
    return broken


def _broken_rules(db, table, rows):
    broken = broken_by_rows_alone(table, rows)
    for key in table.rules_of(ForeignKey):
        if not _values(table, *key.columns, rows) - {None} <= db[key.parent].rows.keys():
            broken.add(errors.FOREIGN_KEY_VIOLATION)
    for key in table.secondary_keys:
        keys = _keys(table, key, table.rows.values())
        if len(dict(keys)) < len(keys):
            broken.add(errors.UNIQUE_VIOLATION)
    return broken


def _follow_parent(db, child, key, changed):
    position = child.position(*key.columns)
    broken, followers = set(), {}
    for row in child.rows.values():
        if row[position] not in changed:
            continue
        parent = changed[row[position]]
        if parent and parent[ID] == row[position]:
            continue
        match key.on_update if parent else key.on_delete:
            case "cascade":
                followers[row[ID]] = with_value(row, position, parent[ID]) if parent else None
            case "set null":
                followers[row[ID]] = with_value(row, position, None)
            case _:
                broken.add(errors.FOREIGN_KEY_VIOLATION)
    return broken | _write(db, child, (), followers) if followers else broken
