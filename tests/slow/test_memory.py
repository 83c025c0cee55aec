"""Plans, generated code and the compiler's own memory are all given back."""

import os
from pathlib import Path

import psycopg
from servers import Server

STATEMENTS = int(os.environ.get("TINE_STATEMENTS", "1000000"))
BATCH = 100


def resident_bytes(server):
    pages = Path(f"/proc/{server.process.pid}/statm").read_text().split()[1]
    return int(pages) * os.sysconf("SC_PAGESIZE")


def test_distinct_statements_leave_memory_flat(tmp_path):
    server = Server(tmp_path, ["--auth", "trust"])
    sizes = []
    try:
        with psycopg.connect(server.dsn, autocommit=True) as connection:
            connection.execute("create table t as select 1 as n")
            for first in range(0, STATEMENTS, BATCH):
                # Names, unlike literals, make each statement a plan and a program of its own.
                numbers = range(first, first + BATCH)
                connection.execute(";".join(f"select n + {i} as c{i} from t" for i in numbers))
                sizes.append(resident_bytes(server))
    finally:
        server.stop()
    settled = sizes[len(sizes) // 10]
    print(f"resident: {settled >> 20} MiB after a tenth, {sizes[-1] >> 20} MiB at the end")
    assert max(sizes) < settled * 1.1
