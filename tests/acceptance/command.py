"""Runs the tine binary that the environment variable TINE names."""

import json
import os
import subprocess
from decimal import Decimal
from pathlib import Path
from typing import Any

TINE = os.environ.get("TINE", str(Path(__file__).parents[2] / "build" / "tine"))


def tine(
    *arguments: str | Path, stdin: str = "", status: int = 0
) -> subprocess.CompletedProcess[str]:
    """Runs a subcommand to its end, and checks its exit status."""
    done = subprocess.run(
        [TINE, *arguments], input=stdin, capture_output=True, text=True, timeout=600, check=False
    )
    assert done.returncode == status, done.stderr
    return done


def json_results(output: str) -> list[list[dict[str, Any]]]:
    """The results that `tine sql --format json` printed, with exact numbers."""
    decoder = json.JSONDecoder(parse_float=Decimal)
    results = []
    position = 0
    while position < len(output):
        rows, end = decoder.raw_decode(output, position)
        results.append(rows)
        position = end + 1
    return results
