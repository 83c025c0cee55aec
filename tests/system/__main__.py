"""The command line of tests/system/run."""

import argparse
import sys
import time
from functools import partial

from system.actions import ACTIONS
from system.runner import RESTARTS_PER_LIFE, Failure, run


def parse_arguments():
    parser = argparse.ArgumentParser(
        prog="tests/system/run",
        description="Tests the binary that the variable TINE names against a model.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    add("--seed", type=int, default=1, help=f"the next follows each {RESTARTS_PER_LIFE} restarts")
    add("--restarts", type=int, default=100, help="in all")
    add("--jobs", type=int, default=1, help="seeds that run at once")
    add(
        "--fates", default="", help="of the first seed's commits in flight, as a failure gives them"
    )
    names = sorted({name for action in ACTIONS for name in action.names})
    add(
        "--without",
        action="append",
        default=[],
        choices=names,
        metavar="NAME",
        help="leave out an action or a family of them",
    )
    return parser.parse_args()


def main():
    options = parse_arguments()
    start = time.monotonic()
    try:
        tally = run(**vars(options), progress=partial(print, flush=True))
    except Failure as failure:
        sys.exit(str(failure))
    print(", ".join(f"{name} {count}" for name, count in tally.most_common()))
    print(f"Passed in {time.monotonic() - start:.0f} s")


if __name__ == "__main__":
    main()
