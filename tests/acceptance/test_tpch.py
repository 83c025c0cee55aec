"""The answers to TPC-H's 22 queries agree with DuckDB's. TPCH_SCALE sets the scale factor."""

import math
import os
import re
import shutil
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb
import psycopg
import pytest
from servers import Server, run

WORKLOAD = Path(__file__).parents[2] / "bench" / "tpch"
SCALE = os.environ.get("TPCH_SCALE", "0.1")
GENERATOR = shutil.which("tpchgen-cli") or Path(sys.executable).with_name("tpchgen-cli")

Engines = tuple[psycopg.Connection[Any], duckdb.DuckDBPyConnection]


@pytest.fixture(scope="module")
def engines(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Engines]:
    """Both databases, loaded with the same rows."""
    folder = tmp_path_factory.mktemp("tpch")
    run(GENERATOR, "csv", "--scale-factor", SCALE, "--output-dir", folder)
    schema = (WORKLOAD / "schema.sql").read_text()
    server = Server(folder, ["--auth", "trust"])
    try:
        with psycopg.connect(server.dsn, autocommit=True) as tine, duckdb.connect() as duck:
            tine.execute(schema)
            # Building its indexes would take longer than all the rest.
            duck.execute(re.sub(r",\s*primary key \(.*\)", "", schema))
            for table in folder.glob("*.csv"):
                load = f"copy {table.stem} from '{table}' (format csv, header)"
                tine.execute(load)
                duck.execute(load)
                table.unlink()
            yield tine, duck
    finally:
        server.stop()


def agree(ours: Any, theirs: Any) -> bool:
    """DuckDB divides in floating point and does not pad char(n); all else must be exact."""
    if isinstance(ours, Decimal) and isinstance(theirs, float):
        return math.isclose(ours, theirs, rel_tol=1e-9)
    if isinstance(ours, str):
        return bool(theirs in (ours, ours.rstrip(" ")))
    return bool(ours == theirs)


@pytest.mark.parametrize("site", ["process", "snapshot"])
@pytest.mark.parametrize("number", range(1, 23))
def test_answer(engines: Engines, number: int, site: str) -> None:
    tine, duck = engines
    query = (WORKLOAD / "queries" / f"q{number:02}.sql").read_text()
    tine.execute(f"set tine.execution = {site}")
    ours = tine.execute(query).fetchall()
    theirs = duck.execute(query).fetchall()

    assert theirs, "the query should select something"
    assert len(ours) == len(theirs)
    if number == 11:  # Its order leaves ties open.
        assert [row[1] for row in ours] == [row[1] for row in theirs]
        ours, theirs = sorted(ours), sorted(theirs)
    for our_row, their_row in zip(ours, theirs, strict=True):
        pairs = zip(our_row, their_row, strict=True)
        assert all(agree(*pair) for pair in pairs), f"{our_row} != {their_row}"
