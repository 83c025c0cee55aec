"""TPC-C on SQLite in memory, on one thread."""

import csv
import re
import sqlite3
from contextlib import closing
from pathlib import Path

from comparison.transactions.servers import output_of


def _load(exported: Path, database: Path) -> None:
    # Rows go in the tree of their primary key. A single integer key does that by itself.
    schema = (exported / "schema.sql").read_text()
    schema = re.sub(r"(primary key \(\w+,.*\n\));", r"\1 without rowid;", schema)
    with closing(sqlite3.connect(database)) as connection:
        connection.executescript(f"pragma journal_mode = off; pragma synchronous = off; {schema}")
        for path in exported.glob("*.csv"):
            width = len(connection.execute(f"pragma table_info({path.stem})").fetchall())
            values = ", ".join(["nullif(?, '')"] * width)
            with path.open() as file:
                connection.executemany(
                    f"insert into {path.stem} values ({values})", csv.reader(file)
                )
        connection.commit()


def rate(exported: Path, warehouses: int, seconds: int, scratch: Path) -> float:
    program, database = scratch / "sqlite_tpcc", scratch / "tpcc.sqlite"
    output_of("cc", "-O2", Path(__file__).with_name("sqlite_tpcc.c"), "-lsqlite3", "-o", program)
    _load(exported, database)
    return float(output_of(program, database, str(warehouses), str(seconds)))
