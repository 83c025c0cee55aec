"""The analytical workloads: a schema, a CSV file for each table, and queries."""

import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

BENCH = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Workload:
    name: str
    sql: Path
    data: Path
    has_header: bool

    def schema(self) -> list[str]:
        text = re.sub(r"--.*", "", (self.sql / "schema.sql").read_text())
        return [statement.strip() for statement in text.split(";") if statement.strip()]

    def files(self) -> dict[str, Path]:
        tables = re.findall(r"create table (\w+)", " ".join(self.schema()))
        return {table: self.data / f"{table}.csv" for table in tables}

    def queries(self) -> dict[int, str]:
        paths = sorted((self.sql / "queries").glob("q*.sql"))
        return {int(path.stem[1:]): path.read_text() for path in paths}


def _generated(directory: Path, command: Callable[[Path], list[object]]) -> Path:
    """Runs the generator unless an earlier run has; a broken-off one leaves nothing to reuse."""
    if not directory.exists():
        partial = directory.with_name(directory.name + ".partial")
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        subprocess.run([str(part) for part in command(partial)], check=True)
        partial.rename(directory)
    return directory


def ch(tine: Path, cache: Path, warehouses: int) -> Workload:
    data = _generated(
        cache / f"ch-{warehouses}",
        lambda out: [tine, "ch", "--warehouses", warehouses, "--export", out],
    )
    return Workload(f"CH-benCHmark, {warehouses} warehouses", BENCH / "ch", data, has_header=False)


def tpch(cache: Path, scale: float) -> Workload:
    generator = Path(sys.executable).with_name("tpchgen-cli")
    data = _generated(
        cache / f"tpch-{scale:g}",
        lambda out: [generator, "csv", "--scale-factor", scale, "--output-dir", out],
    )
    return Workload(f"TPC-H, scale factor {scale:g}", BENCH / "tpch", data, has_header=True)
