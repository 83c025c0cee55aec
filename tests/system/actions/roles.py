"""Roles, owners and grants, and visitors who try what they may do."""

from system.actions import changes, queries
from system.actions.registry import action
from system.errors import PERMISSION_DENIED, STILL_DEPENDED_ON, Refusal, require
from system.model.objects import PUBLIC, SUPERUSER, Role, Schema, Table, View
from system.model.statement import alter, define

MOST_ROLES = 3
PRIVILEGES = {
    "table": ["select", "insert", "update", "delete"],
    "view": ["select"],
    "schema": ["usage"],
}
ATTEMPTS = [
    (queries.summarise, ["select"]),
    (changes.insert_few, ["insert"]),
    (changes.update_few, ["select", "update"]),
    (changes.delete_few, ["select", "delete"]),
]


def _without_grants(one, role):
    return one.but(grants=frozenset(grant for grant in one.grants if grant[0] != role.oid))


@action(0.7)
def create_role(turn):
    require(len(turn.visible(Role)) < MOST_ROLES)
    chosen = {word: turn.chance(0.5) for word in ("createdb", "replication", "bypassrls")}
    role = turn.new(Role, schema=None).but(attributes=tuple(chosen.values()))
    words = " ".join(word if has else f"no{word}" for word, has in chosen.items())
    return define(f"create role {role.name} login {words}", role)


@action(0.3)
def rename_role(turn):
    role, name = turn.pick(Role), turn.new_name("renamed")
    return define(f"alter role {role.name} rename to {name}", role.but(name=name))


@action(0.3)
def drop_role(turn):
    role, clears = turn.pick(Role), turn.chance(0.6)

    def effect(db):
        for one in db.all():
            if role.oid not in one.roles():
                continue
            if isinstance(one, Role):
                db.put(one.but(groups=one.groups - {role.oid}))
            elif clears:
                owner = SUPERUSER if one.owner == role.oid else one.owner
                db.put(_without_grants(one, role).but(owner=owner))
            else:
                raise Refusal(STILL_DEPENDED_ON)
        db.drop([role], cascade=False)

    clearing = f"reassign owned by {role.name} to tine; drop owned by {role.name}; "
    return alter(f"{clearing * clears}drop role {role.name}", [role], effect)


@action(0.5)
def toggle_membership(turn):
    """Groups are older than their members, so there is no cycle."""
    member = turn.pick(Role)
    group = turn.pick(Role, lambda role: role.oid < member.oid)
    form = "revoke {} from {}" if group.oid in member.groups else "grant {} to {}"
    changed = member.but(groups=member.groups ^ {group.oid})
    return define(form.format(group.name, member.name), changed)


@action(2.5)
def grant_or_revoke(turn):
    one = turn.pick(Table | View | Schema, lambda one: not one.session)
    role = turn.pick(Role, lambda role: role.oid != one.owner)
    privileges = [each for each in PRIVILEGES[one.kind] if turn.chance(0.7)]
    require(privileges)
    what = f"{', '.join(privileges)} on {'schema ' * isinstance(one, Schema)}{turn.name_of(one)}"
    grants = {(role.oid, privilege) for privilege in privileges}
    if turn.chance(0.75):
        statement = define(f"grant {what} to {role.name}", one.but(grants=one.grants | grants))
    else:
        statement = define(f"revoke {what} from {role.name}", one.but(grants=one.grants - grants))
    return statement.but(subjects=[one, role])


@action(0.7)
def change_owner(turn):
    """A view keeps the superuser, with whose privileges it reads."""
    one, role = turn.pick(Table | Schema, lambda one: not one.session), turn.pick(Role)
    given = (one, *turn.db.serials_of(one))
    sql = f"alter {one.kind} {turn.name_of(one)} owner to {role.name}"
    return define(sql, *(_without_grants(each, role).but(owner=role.oid) for each in given))


@action(3)
def visit_as_role(turn):
    require(not turn.client.transaction and not turn.world.ends_in_next_commit)
    role, relation = turn.pick(Role), turn.pick(Table | View, lambda one: not one.session)
    is_view = isinstance(relation, View)
    attempt, needed = (queries.select_from_view, ["select"]) if is_view else turn.choose(ATTEMPTS)
    statement = attempt(turn, relation)
    allowed = relation.schema == PUBLIC or _may(turn.db, role, turn.db[relation.schema], "usage")
    if not (allowed and all(_may(turn.db, role, relation, each) for each in needed)):
        statement = statement.but(effect=_deny)
    visitor = turn.world.connect(role.name, role=role.name)
    try:
        turn.world.run(visitor, statement)
    finally:
        turn.world.disconnect(visitor)


def _may(db, role, one, privilege):
    if one.owner == role.oid or (role.oid, privilege) in one.grants:
        return True
    return any(_may(db, db[group], one, privilege) for group in role.groups)


def _deny(db):
    raise Refusal(PERMISSION_DENIED)
