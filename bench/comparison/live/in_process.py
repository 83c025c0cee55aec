"""The rows that `tine ch` measures."""

from comparison.live.targets import Reading, Rounds, Setup
from comparison.transactions.parts import Run


def _alone(setup: Setup, *flags: str) -> float:
    return float(setup.ch(f"--warmup={setup.warmup}", *flags)["txn_per_second"])


def _mixed(setup: Setup, *flags: str, interval: int = 0) -> Run:
    fixed = f"--warmup={setup.warmup}", "--olap-workers=1", f"--snapshot-interval={interval}"
    return setup.ch(*fixed, *flags, streams=1)


def pause(setup: Setup) -> Rounds:
    """The pause for a snapshot, with transactions at full speed and every commit visible."""
    while True:
        run = _mixed(setup)
        yield [
            Reading("Pause: median", run["fork_pause_ms_p50"], "ms", at_most=3),
            Reading("Pause: p99", run["fork_pause_ms_p99"], "ms", at_most=8),
        ]


def kept(setup: Setup) -> Rounds:
    """One transaction thread beside one query worker, against alone."""
    while True:
        alone = _alone(setup)
        fresh, periodic = (
            100 * _mixed(setup, interval=interval)["txn_per_second"] / alone
            for interval in (0, 1000)
        )
        yield [
            Reading("Transactions alone", alone, "txn/s"),
            Reading("Kept with every commit visible", fresh, "%", at_least=80),
            Reading("Kept with a snapshot a second", periodic, "%", at_least=90),
        ]


def rate(setup: Setup) -> Rounds:
    """Queries beside 10,000 transactions a second, against the same at rest."""
    while True:
        run = _mixed(setup, "--rate=10000")
        live, rest = run["query_geomean_ms"], run["query_at_rest_geomean_ms"]
        yield [
            Reading("Transactions at --rate 10000", run["txn_per_second"], "txn/s"),
            Reading("Queries beside them", live, "ms"),
            Reading("Queries beside them against rest", live / rest, "times", at_most=1.5),
        ]


def threads(setup: Setup) -> Rounds:
    """Two transaction threads against one."""
    while True:
        one, two = _alone(setup), _alone(setup, "--oltp-threads=2")
        yield [Reading("Two transaction threads against one", two / one, "times", at_least=1.8)]
