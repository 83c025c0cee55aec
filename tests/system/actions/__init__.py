"""Everything that clients do. Each module is a family, which registers its actions on import."""

from system.actions import (  # noqa: F401
    analysis,
    changes,
    columns,
    constraints,
    objects,
    procedures,
    queries,
    roles,
    sessions,
    tables,
    transactions,
    upkeep,
    waiting,
)
from system.actions.registry import ACTIONS, random_weights

__all__ = ["ACTIONS", "random_weights"]
