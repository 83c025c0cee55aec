"""Plays a case in every interleaving that its waits allow."""

import select
import textwrap
import time

from .client import Client, describe, format_rows

SCHEMA = "isolation"
POLL_SECONDS = 0.002
LIMIT_SECONDS = 60  # Only keeps a failure from hanging.


class Stage:
    """The connections to one server: one for each session, and one that watches them."""

    def __init__(self, dsn, postgres=False):
        self.dsn = dsn
        self.postgres = postgres
        self._sessions = {}
        self.watcher = self._connect()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for client in [self.watcher, *self._sessions.values()]:
            client.close()

    def _connect(self):
        client = Client(self.dsn)
        self._reset(client)
        return client

    def _reset(self, client):
        settings = f"RESET ALL; SET search_path = {SCHEMA}; SET client_min_messages = error"
        client.run(settings + ("; SET deadlock_timeout = 1" if self.postgres else ""))

    def session(self, name):
        if name not in self._sessions:
            self._sessions[name] = self._connect()
        return self._sessions[name]

    def prepare(self, case, frozen):
        self.watcher.run(
            f"DROP SCHEMA IF EXISTS {SCHEMA} CASCADE; CREATE SCHEMA {SCHEMA}; {case.setup}"
        )
        if frozen:
            self.watcher.run("VACUUM FREEZE")
            warm = self.watcher.run("SELECT * FROM tine_vectors WHERE temperature <> 'frozen'")
            assert not warm, warm
        for name, opening in case.openings.items():
            self._reset(self.session(name))
            self.session(name).run(opening)

    def are_all_waiting(self, clients):
        """Whether each waits for a lock, with no deadlock among them that is yet to be broken."""
        blockers = {}
        for client in clients:
            [[pids]] = self.watcher.run(f"SELECT pg_blocking_pids({client.pid})")
            if pids == "{}":
                return False
            blockers[client.pid] = {int(pid) for pid in pids.strip("{}").split(",")}
        while free := [pid for pid, others in blockers.items() if not others & blockers.keys()]:
            for pid in free:
                del blockers[pid]
        if self.postgres:
            time.sleep(0.01)  # Past deadlock_timeout, so that the last to wait is the victim.
        return not blockers


class Play:
    """One interleaving of a case."""

    def __init__(self, stage, case, frozen):
        stage.prepare(case, frozen)
        self.stage = stage
        self.case = case
        self.order = ""
        self._remaining = {name: case.steps_of(name) for name in case.openings}
        self._running = {}
        self._notes = {}

    def ready(self):
        """The sessions that can take a step."""
        return [
            name for name, steps in self._remaining.items() if steps and name not in self._running
        ]

    def advance(self, name):
        step = self._remaining[name].pop(0)
        self.order += name
        self._running[name] = step
        self.stage.session(name).send(step.sql)
        deadline = time.monotonic() + LIMIT_SECONDS
        # The sessions are looked at one after another, so it takes two looks to know that all were
        # waiting at once.
        looks = 0
        while self._running and looks < 2:
            assert time.monotonic() < deadline, f"{self.case.name}: {self.order} does not settle"
            clients = [self.stage.session(each) for each in self._running]
            select.select(clients, [], [], 0 if looks else POLL_SECONDS)
            settled = not self._collect(step) and self.stage.are_all_waiting(clients)
            looks = looks + 1 if settled else 0

    def _collect(self, latest):
        """Notes the steps that have ended, and says whether there was one."""
        before = len(self._running)
        for name, step in list(self._running.items()):
            if (result := self.stage.session(name).poll()) is not None:
                del self._running[name]
                wait = "" if step is latest else f"waits for {latest}"
                self._notes[step] = ", ".join(filter(None, [wait, describe(result)]))
        return len(self._running) < before

    def finish(self):
        """Ends all sessions' work, and returns the outcome."""
        for name, step in self._running.items():
            self.stage.session(name).cancel()
            self._notes[step] = "still waits"
        for name in self.case.openings:
            self.stage.session(name).run("ROLLBACK")
        notes = [f"{step} {self._notes[step]}" for step in self.case.steps if self._notes.get(step)]
        if self.case.check:
            notes.append("finally " + format_rows(self.stage.watcher.run(self.case.check)))
        return "; ".join(notes) or "nothing waits or fails"


def play_listed(stage, case, frozen):
    for order in case.orders:
        play = Play(stage, case, frozen)
        pending = list(order)
        # A step whose session is waiting takes its turn as soon as it can.
        while name := next((each for each in pending if each in play.ready()), None):
            pending.remove(name)
            play.advance(name)
        yield play.order, play.finish()


def play_all(stage, case, frozen):
    beginnings = [""]
    while beginnings:
        play = Play(stage, case, frozen)
        for name in beginnings.pop():
            assert name in play.ready(), f"{case.name}: {play.order} does not repeat itself"
            play.advance(name)
        while ready := play.ready():
            beginnings += [play.order + other for other in reversed(ready[1:])]
            play.advance(ready[0])
        yield play.order, play.finish()


def report(stage, case, frozen=False):
    """Each distinct outcome of the case, with the orders that lead to it."""
    orders_by_outcome = {}
    for order, outcome in (play_listed if case.orders else play_all)(stage, case, frozen):
        orders_by_outcome.setdefault(outcome, []).append(order)
    if len(orders_by_outcome) == 1:
        return f"{case.name}: {next(iter(orders_by_outcome))}\n"
    lines = [f"{case.name}:"]
    for outcome, orders in orders_by_outcome.items():
        lines.append(f"  {outcome}")
        lines += textwrap.wrap(
            " ".join(orders), 100, initial_indent=" " * 6, subsequent_indent=" " * 6
        )
    return "\n".join(lines) + "\n"
