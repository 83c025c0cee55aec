"""Fixtures for tests that drive the built `tine`, which the variable TINE names."""

import psycopg
import pytest
from servers import Server


@pytest.fixture
def start_server(tmp_path):
    """Starts `tine serve` with the flags given, and stops it after the test."""
    started = []

    def start(*flags):
        started.append(Server(tmp_path, flags))
        return started[-1]

    yield start
    for server in started:
        server.stop()


@pytest.fixture
def server(start_server):
    return start_server("--auth", "trust")


@pytest.fixture
def connection(server):
    with psycopg.connect(server.dsn, autocommit=True) as opened:
        yield opened
