"""What an action works with: one client, the database as that client sees it, and chance."""

from itertools import count

from system.errors import require
from system.model.objects import PUBLIC, SUPERUSER, Schema, Table

# Faults hide in what happens to one table in quick succession.
CHANCE_OF_SAME_TABLE = 0.6


class Supply:
    """Numbers that no object, and no row, has had in this database."""

    def __init__(self):
        self.numbers = count(10)
        self.last_table = None
        self._next_id = 1

    def ids(self, length):
        self._next_id += length
        return range(self._next_id - length, self._next_id)


class Turn:
    def __init__(self, world, client, free_clients, rng, supply):
        self.world, self.client, self.rng, self.supply = world, client, rng, supply
        self.db = world.view(client)
        self._free_clients = free_clients

    def run(self, statement):
        return self.world.run(self.client, statement)

    def chance(self, probability):
        return self.rng.random() < probability

    def choose(self, candidates):
        candidates = list(candidates)
        require(candidates)
        return self.rng.choice(candidates)

    def visible(self, kind):
        """Leaves out what is built in, and other sessions' temporary objects."""
        own = (one for one in self.db.all(kind) if one.session in (None, self.client.name))
        return [one for one in own if one.oid not in (PUBLIC, SUPERUSER)]

    def pick(self, kind, where=lambda one: True):
        return self.choose(filter(where, self.visible(kind)))

    def table(self, where=lambda table: True):
        tables = {table.oid: table for table in self.visible(Table) if where(table)}
        if self.supply.last_table not in tables or not self.chance(CHANCE_OF_SAME_TABLE):
            self.supply.last_table = self.choose(tables)
        return tables[self.supply.last_table]

    def column(self, table, where=lambda column: True):
        """Any but `id`."""
        return self.choose(filter(where, table.columns[1:]))

    def idle_clients(self):
        return [one for one in self._free_clients if not one.transaction]

    def two_idle_clients(self):
        idle = self.idle_clients()
        require(self.client in idle and len(self._free_clients) > 2)
        return self.client, self.choose(one for one in idle if one is not self.client)

    def name_of(self, one):
        return self.db.qualified(one)

    def new_name(self, prefix):
        return f"{prefix}{next(self.supply.numbers)}"

    def new(self, kind, *, temporary=False, **fields):
        """An object with a new oid and a new name, in some schema."""
        oid = next(self.supply.numbers)
        if temporary:
            place = {"session": self.client.name}
        else:
            place = {"schema": self.choose(self.db.all(Schema)).oid}
        return kind(**{"oid": oid, "name": f"{kind.__name__.lower()}{oid}", **place, **fields})
