"""What a statement should do, and what an open transaction has done."""

from dataclasses import dataclass, field

from system.errors import Refusal
from system.model.claims import Claims, changed_oids
from system.model.database import Database
from system.model.statement import Access


class Prediction:
    def __init__(self, statement, before):
        self.statement = statement
        self.result, self.sqlstates = None, set()
        after = before.copy()
        try:
            self.result = statement.effect(after)
        except Refusal as refusal:
            self.sqlstates = refusal.sqlstates
        self.claims = Claims.of(statement, before, after)
        self._objects, self._rows = {}, {}
        for oid in sorted(changed_oids(before, after)) if not self.sqlstates else ():
            # Others may write other rows of the table meanwhile, so keep only this one's.
            if statement.access == Access.WRITE and oid in after.touched:
                self._rows[oid] = {key: after[oid].rows.get(key) for key in after.touched[oid]}
            else:
                self._objects[oid] = after.objects.get(oid)

    def applied_to(self, db):
        db = Database({oid: one for oid, one in (db.objects | self._objects).items() if one})
        db.put(*(db[oid].with_rows(rows) for oid, rows in self._rows.items()))
        return db


@dataclass
class Transaction:
    snapshot: Database | None = None  # Above READ COMMITTED, where the test only reads.
    steps: list[Prediction] = field(default_factory=list)
    savepoints: list[int] = field(default_factory=list)  # How many steps precede each.
    claims: Claims = field(default_factory=Claims)
    altered_since_snapshot: Claims = field(default_factory=Claims)

    def view(self, committed):
        db = self.snapshot or committed
        for step in self.steps:
            db = step.applied_to(db)
        return db

    def follow_commit(self, steps, claims):
        """A snapshot takes on changes of columns. It keeps off whatever else has been altered."""
        altering = [step.statement for step in steps if step.statement.access == Access.ALTER]
        if claims.meet(self.altered_since_snapshot) or not all(one.reshape for one in altering):
            self.altered_since_snapshot.add_alterations(claims)
            return
        self.snapshot = self.snapshot.copy()
        for one in altering:
            self.snapshot.put(one.reshape(self.snapshot[one.subjects[0].oid]))

    def roll_back_to(self, savepoint):
        del self.steps[self.savepoints[savepoint] :]
        del self.savepoints[savepoint + 1 :]
