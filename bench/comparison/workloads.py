"""The analytical workloads: a schema, a CSV file for each table, and queries."""

import hashlib
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import duckdb

from comparison import statements

BENCH = Path(__file__).resolve().parents[1]
SUITES = BENCH / "suites"


def _schema(folder: Path) -> list[str]:
    text = re.sub(r"--.*", "", (folder / "schema.sql").read_text())
    return [statement.strip() for statement in text.split(";") if statement.strip()]


def _tables(folder: Path) -> list[str]:
    return re.findall(r'create table\s+"?(\w+)', " ".join(_schema(folder)).lower())


@dataclass(frozen=True)
class Workload:
    name: str
    sql: Path
    data: Path

    def schema(self) -> list[str]:
        return _schema(self.sql)

    def files(self) -> dict[str, Path]:
        return {table: self.data / f"{table}.csv" for table in _tables(self.sql)}

    def has_header(self, table: str) -> bool:
        """Whether the first field of the table's file is the name of its first column."""
        start = rf'create table\s+"?{table}"?\s*\(\s*"?(\w+)'
        with self.files()[table].open(errors="replace") as file:
            field = file.readline().split(",")[0].strip('"\r\n').lower()
        return field in re.findall(start, " ".join(self.schema()).lower())

    def statements(self) -> dict[str, statements.Statement]:
        return statements.read(self.sql / "queries")

    def queries(self) -> dict[int, str]:
        """For a workload whose statements are numbered."""
        return {int(name): statement.sql for name, statement in self.statements().items()}


def _generated(directory: Path, generate: Callable[[Path], None]) -> Path:
    """Runs the generator unless an earlier run has; a broken-off one leaves nothing to reuse."""
    if not directory.exists():
        partial = directory.with_name(directory.name + ".partial")
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        generate(partial)
        partial.rename(directory)
    return directory


def _run(*command: object) -> None:
    subprocess.run([str(part) for part in command], check=True)


def ch(tine: Path, cache: Path, warehouses: int) -> Workload:
    data = _generated(
        cache / f"ch-{warehouses}",
        lambda out: _run(tine, "ch", "--warehouses", warehouses, "--export", out),
    )
    return Workload(f"CH-benCHmark, {warehouses} warehouses", BENCH / "ch", data)


def tpch(cache: Path, scale: float) -> Workload:
    generator = Path(sys.executable).with_name("tpchgen-cli")
    data = _generated(
        cache / f"tpch-{scale:g}",
        lambda out: _run(generator, "csv", "--scale-factor", scale, "--output-dir", out),
    )
    return Workload(f"TPC-H, scale factor {scale:g}", BENCH / "tpch", data)


def in_folder(folder: Path, cache: Path, scale: float = 1) -> Workload:
    """Its tables are in `data/`, or else DuckDB fills them by running `generate.sql`."""
    folder = folder.resolve()
    if (folder / "data").is_dir():
        return Workload(folder.name, folder, folder / "data")
    script = (folder / "generate.sql").read_text().replace("{scale}", f"{scale:g}")

    def generate(out: Path) -> None:
        with closing(duckdb.connect()) as connection:
            connection.execute("set enable_progress_bar = false")
            connection.execute(";".join([*_schema(folder), script]))
            for table in _tables(folder):
                connection.execute(f"copy \"{table}\" to '{out / table}.csv' (header true)")

    version = hashlib.sha256(repr((_schema(folder), script)).encode()).hexdigest()[:8]
    data = _generated(cache / f"{folder.name}-{version}", generate)
    return Workload(folder.name if scale == 1 else f"{folder.name}, scale {scale:g}", folder, data)
