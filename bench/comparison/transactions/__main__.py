"""The command line of `bench/compare transactions`."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from comparison.report import table
from comparison.transactions.parts import PARTS, Figure, Setup

BUILD = Path(__file__).parents[3] / "build"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/compare transactions",
        description="Servers are durable, and keep their data under $TMPDIR, which should\n"
        "therefore be on a disk.\n\n"
        + "\n".join(f"  {name:10}{part.__doc__}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("parts", nargs="*", default=list(PARTS), help="all of them unless some are named")
    add("--seconds", type=int, default=10, help="for each measurement (%(default)s)")
    add(
        "--rounds",
        type=int,
        default=3,
        help="of embedded and hybrid; the best counts (%(default)s)",
    )
    add("--warehouses", type=int, default=4, help="the basic size (%(default)s)")
    add("--clients", type=int, nargs="+", default=[8, 32], help="to try over the wire (8 32)")
    add("--tine", type=Path, default=BUILD / "tine", help="the binary")
    add("--output", type=Path, default=BUILD / "compare", help="for transactions.json")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    if not options.tine.exists():
        parser.error(f"{options.tine} does not exist: build it with scripts/run.sh --version")
    return options


def cells(figure: Figure) -> list[str]:
    return [figure.name, f"{figure.value:,.{0 if figure.value >= 100 else 2}f} {figure.unit}"]


def main() -> int:
    options = parse_arguments()
    figures = []
    status = 0
    for name in options.parts:
        with tempfile.TemporaryDirectory() as scratch:
            sizes = options.seconds, options.rounds, options.warehouses, options.clients
            try:
                for figure in PARTS[name](Setup(options.tine.resolve(), *sizes, Path(scratch))):
                    print(*cells(figure), sep=": ", file=sys.stderr)
                    figures.append(figure)
            except RuntimeError as error:
                print(f"{name}: {error}", file=sys.stderr)
                status = 1
    print(table([["", "Measured"], *map(cells, figures)]))
    options.output.mkdir(parents=True, exist_ok=True)
    (options.output / "transactions.json").write_text(json.dumps([f._asdict() for f in figures]))
    return status


if __name__ == "__main__":
    sys.exit(main())
