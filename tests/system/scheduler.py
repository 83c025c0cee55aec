"""Lets the clients of one server take turns at random actions."""

from inspect import isgenerator

from system.errors import Inapplicable
from system.model.statement import Statement
from system.turn import Turn

CHANCE_OF_SAME_CLIENT = 0.6
CHANCE_OF_RESUMING = 0.12


class Scheduler:
    def __init__(self, world, weights, rng, supply, tally):
        self._world, self._weights, self._rng = world, weights, rng
        self._supply, self._tally = supply, tally
        self._client = None
        self._suspended = {}  # Actions that have yielded, with the clients that they keep.

    def step(self):
        if self._suspended and self._rng.random() < CHANCE_OF_RESUMING:
            self._advance(self._rng.choice(list(self._suspended)))
            return
        while not self._try(*self._rng.choices(list(self._weights), self._weights.values())):
            pass

    def abandon_suspended(self):
        for action in self._suspended:
            action.close()

    def _try(self, action):
        kept = [client for clients in self._suspended.values() for client in clients]
        free = [client for client in self._world.clients if client not in kept]
        if self._client not in free or self._rng.random() > CHANCE_OF_SAME_CLIENT:
            self._client = self._rng.choice(free)
        turn = Turn(self._world, self._client, free, self._rng, self._supply)
        try:
            outcome = action(turn)
            if isinstance(outcome, Statement):
                turn.run(outcome)
            elif isgenerator(outcome):
                self._advance(outcome)
        except Inapplicable:
            return False
        self._tally[action.__name__] += 1
        return True

    def _advance(self, action):
        self._suspended.pop(action, None)
        if (clients := next(action, None)) is not None:
            self._suspended[action] = clients
