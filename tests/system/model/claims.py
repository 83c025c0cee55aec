"""What a transaction may have locked.

One thread drives all clients, so a statement that blocked would never be released. Claims are
wider than the server's locks, and a statement whose claims meet another's is not sent.
"""

from collections import defaultdict

from system.model.objects import ForeignKey, Table
from system.model.statement import Access

EVERY_ROW = "every row"


class Claims:
    def __init__(self):
        self._access = {}
        self._rows = defaultdict(set)

    @classmethod
    def of(cls, statement, before, after):
        claims = cls()
        either = before.objects | after.objects
        subjects = {one.oid for one in statement.subjects} | changed_oids(before, after)
        for oid in (before.family(subjects) | after.family(subjects)) & either.keys():
            claims._take(oid, statement.access)
            for one in filter(None, (before.objects.get(oid), after.objects.get(oid))):
                for named in one.roles() | {one.schema}:
                    claims._take(named, Access.READ)
            if statement.access == Access.WRITE and _rows_interact(either[oid]):
                claims._rows[oid].add(EVERY_ROW)
        for oid, ids in after.touched.items():
            claims._rows[oid] |= ids
        return claims

    def add(self, other):
        for oid, access in other._access.items():
            self._take(oid, access)
        for oid, ids in other._rows.items():
            self._rows[oid] |= ids

    def add_alterations(self, other):
        self._access |= {oid: one for oid, one in other._access.items() if one == Access.ALTER}

    def meet(self, other):
        return any(
            Access.ALTER in (self._access[oid], other._access[oid])
            or not self._rows[oid].isdisjoint(other._rows[oid])
            for oid in self._access.keys() & other._access.keys()
        )

    def _take(self, oid, access):
        self._access[oid] = max(access, self._access.get(oid, access))


def changed_oids(before, after):
    oids = before.objects.keys() | after.objects.keys()
    return {oid for oid in oids if before.objects.get(oid) is not after.objects.get(oid)}


def _rows_interact(one):
    """Whether writers of different rows can make each other wait."""
    return isinstance(one, Table) and bool(one.secondary_keys or one.rules_of(ForeignKey))
