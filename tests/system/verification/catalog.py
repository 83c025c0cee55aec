"""The permanent catalog as a list of facts: once from the system views, once from the model."""

import re

from system.model.objects import (
    PUBLIC,
    Check,
    ForeignKey,
    Index,
    Procedure,
    Role,
    Schema,
    Sequence,
    Table,
    View,
)

RELATION_KINDS = {Table: "r", View: "v", Sequence: "S"}
KEY_ACTIONS = {"no action": "a", "restrict": "r", "cascade": "c", "set null": "n"}
PRIVILEGES = {"select": "r", "insert": "a", "update": "w", "delete": "d", "usage": "U"}

C_COLLATION = 950
NOT_BUILT_IN = "oid >= 16384"
OURS = f"c.{NOT_BUILT_IN} and c.relpersistence = 'p'"
RELATIONS = f"""select relname, relkind, relnamespace::regnamespace::text,
  pg_get_userbyid(relowner), obj_description(c.oid, 'pg_class'), reloptions, relacl
  from pg_class c where {OURS} and relkind <> 'i'"""
COLUMNS = f"""select relname, attnum, attname, format_type(atttypid, atttypmod), attnotnull,
  attcollation = {C_COLLATION} and not attisdropped,
  col_description(c.oid, attnum), pg_get_expr(adbin, adrelid)
  from pg_class c join pg_attribute on attrelid = c.oid
  left join pg_attrdef on adrelid = c.oid and adnum = attnum where {OURS} and relkind = 'r'"""
CONSTRAINTS = f"""select relname, conname, contype, conkey, pg_get_constraintdef(k.oid),
  confrelid::regclass::text, confdeltype, confupdtype
  from pg_constraint k join pg_class c on c.oid = conrelid where {OURS}"""
INDEXES = f"""select indrelid::regclass::text, relname, indisunique, indkey
  from pg_index join pg_class c on c.oid = indexrelid where {OURS}"""
SCHEMAS = f"""select nspname, pg_get_userbyid(nspowner), obj_description(oid, 'pg_namespace'),
  nspacl from pg_namespace where {NOT_BUILT_IN} and nspname not like 'pg_temp%'"""
ROLES = """select rolname, pg_get_userbyid(roleid), rolcreatedb, rolreplication, rolbypassrls
  from pg_roles left join pg_auth_members on member = pg_roles.oid"""
PROCEDURES = f"""select pronamespace::regnamespace::text, proname, pg_get_functiondef(oid)
  from pg_proc where {NOT_BUILT_IN} and pronamespace <> 'pg_catalog'::regnamespace"""


def observed(connection):
    def rows(sql):
        return connection.rows(" ".join(sql.split()))

    facts = []
    for name, kind, schema, owner, comment, options, access in rows(RELATIONS):
        layout = options[0].removeprefix("layout=") if options else "auto"
        facts.append(("relation", name, kind, schema, owner, comment, layout))
        facts += _observed_grants(name, owner, access)
    for name, owner, comment, access in rows(SCHEMAS):
        facts += [("schema", name, owner, comment), *_observed_grants(name, owner, access)]
    for *column, default in rows(COLUMNS):
        facts.append(("column", *column, default and _plain(default)))
    for table, name, kind, positions, text, parent, *actions in rows(CONSTRAINTS):
        details = {"f": [_bare(parent), *actions], "c": re.findall(r"<> \D*(\d+)", text)}
        facts.append(("constraint", table, name, kind, tuple(positions), *details.get(kind, [])))
    for table, name, is_unique, positions in rows(INDEXES):
        facts.append(("index", _bare(table), name, is_unique, tuple(map(int, positions.split()))))
    facts += [("role", *row) for row in rows(ROLES)]
    for schema, name, text in rows(PROCEDURES):
        facts.append(("procedure", schema, name, re.search(r"delete from (\S+)", text)[1]))
    return facts


def _plain(expression):
    """Without casts, and without the schema of another session's temporary sequence."""
    return re.sub(r"::[\w ]+(\([\d,]+\))?|pg_temp_\d+\.", "", expression)


def _bare(name):
    return name.rpartition(".")[2]


def _observed_grants(name, owner, access_list):
    entries = (re.match(r"(\w*)=(\w*)", entry).groups() for entry in access_list or ())
    return [("grant", name, role, one) for role, held in entries if role != owner for one in held]


def expected(db):
    return [fact for one in db.all() if not one.session for fact in _facts(db, one)]


def _facts(db, one):
    owner = db[one.owner].name
    for role, privilege in one.grants:
        yield "grant", one.name, db[role].name, PRIVILEGES[privilege]
    match one:
        case Schema() if one.oid != PUBLIC:
            yield "schema", one.name, owner, one.comment
        case Role():
            for group in [db[oid].name for oid in one.groups] or [None]:
                yield "role", one.name, group, *one.attributes
        case Procedure():
            yield "procedure", db[one.schema].name, one.name, one.target
        case Table() | View() | Sequence():
            kind, schema = RELATION_KINDS[type(one)], db[one.schema].name
            layout = one.layout_text if isinstance(one, Table) else "auto"
            yield "relation", one.name, kind, schema, owner, one.comment, layout
    if isinstance(one, Table):
        yield from _column_facts(db, one)
        yield from _rule_facts(db, one)


def _column_facts(db, table):
    for attnum in table.dropped:
        name = f"........pg.dropped.{attnum}........"
        yield "column", table.name, attnum, name, "-", False, False, None, None
    for column in table.columns:
        default = None if column.default is None else repr(column.default)
        if column.sequence:
            default = f"nextval('{db.qualified(db[column.sequence]).removeprefix('public.')}')"
        details = column.type, column.not_null, column.collates_as_c, column.comment, default
        yield "column", table.name, table.attnum(column.number), column.name, *details


def _rule_facts(db, table):
    for rule in table.rules:
        positions = tuple(table.attnum(number) for number in rule.columns)
        constraint = "constraint", table.name, rule.name
        match rule:
            case Index():
                yield "index", table.name, rule.name, rule.is_unique, positions
                if rule.is_constraint:
                    yield *constraint, rule.kind[0], positions
            case Check():
                yield *constraint, "c", positions, str(rule.forbidden)
            case ForeignKey():
                actions = KEY_ACTIONS[rule.on_delete], KEY_ACTIONS[rule.on_update]
                yield *constraint, "f", positions, db[rule.parent].name, *actions
