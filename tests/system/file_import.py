"""`tine import` between two servers. After a kill, it is the one that recovers the database."""

import gzip
import json
import subprocess

from servers import TINE

from system.actions.changes import csv_line, rows_to_load
from system.errors import OUT_OF_MEMORY
from system.model.statement import write
from system.model.transaction import Prediction
from system.model.writing import write_rows


def import_file(turn):
    """Appends to some table, wholly or not at all. Returns the state that follows."""
    site, table = turn.world.site, turn.table()
    rows = rows_to_load(turn, table)
    statement = write("import", [table], lambda db: write_rows(db, table, inserted=rows))
    prediction = Prediction(statement, turn.db)
    path = site.directory / "import"  # No suffix: the content must tell the format.
    path.write_bytes(_some_file(turn, [column.name for column in table.columns], rows))
    arguments = ["import", str(path), "--table", turn.name_of(table)]
    site.trace.note("test", " ".join(["tine", *arguments]))
    command = [TINE, *arguments, *site.configuration.database_flags(site.data)]
    outcome = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    if outcome.returncode == 0:
        assert not prediction.sqlstates, f"expected {prediction.sqlstates}, but it succeeded"
        return prediction.applied_to(turn.db)
    allowed = prediction.sqlstates | ({OUT_OF_MEMORY} if site.configuration.is_tight else set())
    assert outcome.returncode == 1, outcome.stderr
    assert any(f"[{sqlstate}]" in outcome.stderr for sqlstate in allowed), outcome.stderr
    return turn.db


def _some_file(turn, names, rows):
    if turn.chance(0.5):
        lines = map(csv_line, [names, *rows])
    else:
        lines = (json.dumps(dict(zip(names, row, strict=True))) + "\n" for row in rows)
    content = "".join(lines).encode()
    return gzip.compress(content) if turn.chance(0.3) else content
