"""The life of one database: rounds of actions, each followed by a restart and a verification."""

import random
import signal
import time
from collections import Counter
from contextlib import ExitStack, suppress

from system.actions import random_weights
from system.configuration import Configuration
from system.errors import Inapplicable
from system.file_import import import_file
from system.model.database import Database
from system.scheduler import Scheduler
from system.site import Site
from system.trace import Trace
from system.turn import Supply, Turn
from system.verification import verify
from system.verification.memory import MemoryWatch
from system.world import Client, LastCommit, World

ROUND_LENGTHS = (3, 10, 20, 30, 40, 80)
CHANCE_OF_CLEAN_STOP = 0.35
CHANCE_OF_COMMIT_IN_FLIGHT = 0.4
CHANCE_OF_INTERRUPTED_START = 0.08
CHANCE_OF_IMPORT = 0.2
LOST, KEPT = "LK"


class Life:
    def __init__(self, seed, directory, without=(), fates=""):
        self._rng = random.Random(seed)
        self.site = Site(directory, Configuration.random(self._rng), Trace())
        self.restarts = 0
        self.tally = Counter()
        # Timing decides what becomes of a commit in flight, and all that follows depends on it.
        # To repeat a life is therefore to force the fates that it had.
        self.fates = ""
        self._forced_fates = iter(fates)
        self._weights = random_weights(self._rng, without)
        self._supply = Supply()

    def run(self, restarts):
        possible = [Database.new()]
        with MemoryWatch(self.site.data, self.site.configuration.memory_limit) as memory:
            while True:
                with self.site.serving(self.site.data) as server:
                    found = verify(self.site, server, possible)
                    if len(possible) > 1:
                        self.fates += KEPT if found else LOST
                    memory.assert_within_limit()
                    if self.restarts == restarts:
                        return
                    possible = self._round(
                        World(self.site, server, possible[found].after_restart())
                    )
                self.restarts += 1
                if self._rng.random() < CHANCE_OF_INTERRUPTED_START:
                    self.site.start_and_kill(self._rng.uniform(0.02, 0.1))
                if len(possible) == 1 and self._rng.random() < CHANCE_OF_IMPORT:
                    with suppress(Inapplicable):
                        possible = [self._import_into(possible[0].after_restart())]
                        self.tally[import_file.__name__] += 1

    def _import_into(self, state):
        world = World(self.site, None, state)
        return import_file(Turn(world, Client("import", None), [], self._rng, self._supply))

    def _round(self, world):
        """Ends with the server gone. Returns the states in which it may come back."""
        scheduler = Scheduler(world, self._weights, self._rng, self._supply, self.tally)
        with ExitStack() as cleanup:
            for name in "ABCDE"[: self._rng.randint(3, 5)]:
                world.connect(name)
            cleanup.callback(lambda: [client.connection.close() for client in world.clients])
            cleanup.callback(scheduler.abandon_suspended)
            for _ in range(self._rng.choice(ROUND_LENGTHS)):
                scheduler.step()
            in_doubt = []
            if self._rng.random() < CHANCE_OF_COMMIT_IN_FLIGHT:
                in_doubt.append(self._send_last_commit(world, scheduler))
            clean = self._rng.random() < CHANCE_OF_CLEAN_STOP
            ending = signal.SIGTERM if clean else signal.SIGKILL
            self.site.trace.note("test", ending.name)
            world.server.stop(ending)
        return [world.committed, *in_doubt]

    def _send_last_commit(self, world, scheduler):
        """Whether it lasts is up to the server, but it must be whole. Returns its outcome."""
        world.ends_in_next_commit = True
        try:
            while True:
                scheduler.step()
        except LastCommit as commit:
            head_start = self._rng.choice([0, 0.001, 0.005, 0.02]) * self._rng.random()
            fate = next(self._forced_fates, None)
            if fate != LOST:
                commit.connection.send(commit.statement.sql, commit.statement.copy_data)
            if fate == KEPT:
                commit.connection.receive()
            time.sleep(head_start)
            return commit.outcome
