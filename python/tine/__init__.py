"""Tine from Python: `connect()` gives a psycopg connection that also speaks Arrow."""

from psycopg import Error

from tine._connection import CallResult, Connection, RolledBack, connect

__all__ = ["CallResult", "Connection", "Error", "RolledBack", "connect"]
