"""Tine from Python: `connect()` gives a psycopg connection that also speaks Arrow."""

from psycopg import Error

from tine._connection import Connection, connect

__all__ = ["Connection", "Error", "connect"]
