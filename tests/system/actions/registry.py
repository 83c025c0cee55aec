"""The list of actions, and how often each is chosen."""

from collections.abc import Callable
from typing import NamedTuple

# Each life stresses some families and neglects others, which reaches more than one even mix does.
EMPHASES = (0.3, 1, 1, 2.5)


class Action(NamedTuple):
    function: Callable
    weight: float

    @property
    def family(self):
        return self.function.__module__.rpartition(".")[2]

    @property
    def names(self):
        return {self.function.__name__, self.family}


ACTIONS = []


def action(weight):
    """Registers a function of a `Turn`. README.md says what it may return."""

    def register(function):
        ACTIONS.append(Action(function, weight))
        return function

    return register


def random_weights(rng, without):
    emphasis = {family: rng.choice(EMPHASES) for family in sorted({one.family for one in ACTIONS})}
    wanted = (one for one in ACTIONS if one.names.isdisjoint(without))
    return {one.function: one.weight * emphasis[one.family] for one in wanted}
