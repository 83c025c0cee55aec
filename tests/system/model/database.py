"""One state of the whole database, and how its objects depend on each other."""

from collections import defaultdict

from system.errors import STILL_DEPENDED_ON, Refusal
from system.model.objects import PUBLIC, SUPERUSER, ForeignKey, Role, Schema, Sequence, Table


class Database:
    def __init__(self, objects):
        self.objects = dict(objects)
        # For each table, the ids that were written, or tried, since this copy was made.
        self.touched = defaultdict(set)

    @classmethod
    def new(cls):
        public, superuser = Schema(oid=PUBLIC, name="public"), Role(oid=SUPERUSER, name="tine")
        return cls({PUBLIC: public, SUPERUSER: superuser})

    def copy(self):
        return Database(self.objects)

    def __getitem__(self, oid):
        return self.objects[oid]

    def put(self, *objects):
        self.objects.update((one.oid, one) for one in objects)

    def all(self, kind=object):
        return [one for one in self.objects.values() if isinstance(one, kind)]

    def qualified(self, one):
        return f"{self[one.schema].name}.{one.name}" if one.schema else one.name

    def row_count(self):
        return sum(len(table.rows) for table in self.all(Table))

    def rows_of(self, relation):
        if isinstance(relation, Table):
            return list(self[relation.oid].rows.values())
        table = self[relation.table]
        at = table.position(relation.column)
        return [(key, row[at]) for key, row in table.rows.items() if key % relation.step == 0]

    def keys_to(self, parent):
        """The foreign keys that refer to a table, each with the table that has it."""
        pairs = ((child, key) for child in self.all(Table) for key in child.rules_of(ForeignKey))
        return [(child, key) for child, key in pairs if key.parent == parent.oid]

    def serials_of(self, table):
        return [one for one in self.all(Sequence) if table.oid in one.links()]

    def family(self, oids):
        """All that is linked to these objects, in either direction and at any distance."""
        found = set(oids)
        groups = [{one.oid} | one.links() for one in self.all()]
        while joined := [group for group in groups if group & found and group - found]:
            found.update(*joined)
        return found

    def drop(self, objects, cascade):
        """Drops the objects together. Views go with them, and tables lose only the link."""
        gone = {one.oid for one in objects}
        gone |= {serial.oid for one in objects for serial in self.serials_of(one)}
        dependents = [one for one in self.all() if one.oid not in gone and one.links() & gone]
        if dependents and not cascade:
            raise Refusal(STILL_DEPENDED_ON)
        for one in dependents:
            if isinstance(one, Table):
                self.put(_unlinked(one, gone))
            else:
                gone.add(one.oid)
        for oid in gone:
            del self.objects[oid]

    def end_session(self, session):
        self.drop([one for one in self.all() if one.session == session], cascade=True)

    def after_restart(self):
        state = self.copy()
        state.drop([one for one in self.all() if one.session], cascade=True)
        return state


def _unlinked(table, gone):
    for column in table.columns:
        if column.sequence in gone:
            table = table.with_column(column.but(sequence=None))
    return table.without_rules([key for key in table.rules_of(ForeignKey) if key.parent in gone])
