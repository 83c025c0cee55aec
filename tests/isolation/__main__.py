"""Writes the expected outcomes of specifications, or compares them with PostgreSQL's."""

import argparse
import difflib
import re
import sys
import tempfile
from pathlib import Path

from tests.acceptance.servers import Server

from .runner import Stage, report
from .spec import SPECS, read_cases


def write(specs):
    with tempfile.TemporaryDirectory() as directory:
        server = Server(directory, ["--auth", "trust"])
        try:
            with Stage(server.dsn) as stage:
                for spec in specs:
                    outcomes = "".join(report(stage, case) for case in read_cases(spec))
                    spec.with_suffix(".expected").write_text(outcomes)
        finally:
            server.stop()


def agrees_with_postgres(stage, spec):
    """Whether the cases differ exactly where the specification says so."""
    agrees = True
    blocks = re.findall(r"\S.*\n(?: .*\n)*", spec.with_suffix(".expected").read_text())
    for case, expected in zip(read_cases(spec), blocks, strict=True):
        found = report(stage, case)
        if (found != expected) == case.differs_from_postgres():
            continue
        agrees = False
        print(f"{spec.name}: {case.name}:", "differs" if found != expected else "does not differ")
        sys.stdout.writelines(
            difflib.unified_diff(expected.splitlines(1), found.splitlines(1), "Tine", "PostgreSQL")
        )
    return agrees


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    action = parser.add_mutually_exclusive_group(required=True)
    action.add_argument("--write", action="store_true", help="with the tine that TINE names")
    action.add_argument("--postgres", metavar="DSN", help="replaces the schema `isolation` there")
    parser.add_argument("specs", nargs="*", type=Path, default=SPECS)
    arguments = parser.parse_args()
    if arguments.write:
        return write(arguments.specs)
    with Stage(arguments.postgres, postgres=True) as stage:
        verdicts = [agrees_with_postgres(stage, spec) for spec in arguments.specs]
    return 0 if all(verdicts) else 1


sys.exit(main())
