"""Reads the timed statements of a workload from its folder of SQL files.

A file is one statement that goes by the file's name, unless comments divide it:

    -- name: sum of {column}     starts a statement
    -- column: small | large     repeats it for each value; several such lines are multiplied
    -- duckdb:                   what follows is DuckDB's spelling of the same
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Statement:
    sql: str
    duckdb_sql: str


def _filled(template: str, values: dict[str, str]) -> str:
    for variable, value in values.items():
        template = template.replace(f"{{{variable}}}", value)
    return template


def _expanded(name: str, body: str) -> Iterator[tuple[str, Statement]]:
    choices = {
        variable: [value.strip() for value in values.split(" | ")]
        for variable, values in re.findall(r"^-- (\w+): (.+)$", body, re.MULTILINE)
        if f"{{{variable}}}" in name
    }
    for combination in itertools.product(*choices.values()):
        values = dict(zip(choices, combination, strict=True))
        own, _, other = _filled(body, values).partition("-- duckdb:\n")
        yield _filled(name, values), Statement(own, other or own)


def _in_file(path: Path) -> Iterator[tuple[str, Statement]]:
    whole, *parts = re.split(r"^-- name: (.+)\n", path.read_text(), flags=re.MULTILINE)
    if not parts:
        numbered = re.fullmatch(r"q(\d+)", path.stem)
        parts = [str(int(numbered[1])) if numbered else path.stem, whole]
    for name, body in zip(parts[::2], parts[1::2], strict=True):
        yield from _expanded(name, body)


def read(folder: Path) -> dict[str, Statement]:
    """By name. The file `q07.sql` is named "7"."""
    statements: dict[str, Statement] = {}
    for path in sorted(folder.glob("*.sql")):
        for name, statement in _in_file(path):
            if statements.setdefault(name, statement) is not statement:
                raise ValueError(f"{path}: there is already a statement named {name}")
    return statements
