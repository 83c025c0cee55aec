"""Runs lives until they add up to a number of restarts, and reports the first that fails."""

import shutil
import tempfile
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

from system.life import Life

RESTARTS_PER_LIFE = 25
TRACE_LINES_SHOWN = 150


class Failure(Exception):
    """Its text is the whole report."""


def run(seed, restarts, jobs=1, without=(), fates="", progress=lambda line: None):
    """The lives have the seeds `seed`, `seed + 1`, … Returns how often each action ran."""
    starts = range(0, restarts, RESTARTS_PER_LIFE)
    lengths = {seed + n: min(RESTARTS_PER_LIFE, restarts - start) for n, start in enumerate(starts)}
    tally = Counter()
    pool = ProcessPoolExecutor(jobs)
    try:
        lives = {
            pool.submit(_live, each, length, without, fates if each == seed else ""): each
            for each, length in lengths.items()
        }
        for life in as_completed(lives):
            tally += life.result()
            progress(f"seed {lives[life]} passed: {tally['restart']} of {restarts} restarts")
    except Failure as failure:
        raise failure from None  # The pool would repeat the report as its cause.
    finally:
        pool.shutdown(cancel_futures=True)
    return tally


def _live(seed, restarts, without, fates):
    life = Life(seed, Path(tempfile.mkdtemp(prefix=f"tine-random-{seed}-")), without, fates)
    try:
        life.run(restarts)
    except Exception:
        raise Failure(_report(seed, life, without)) from None
    shutil.rmtree(life.site.directory)
    return life.tally + Counter(restart=life.restarts)


def _report(seed, life, without):
    site = life.site
    (site.directory / "trace.txt").write_text(site.trace.whole())
    command = f"tests/system/run --seed {seed} --restarts {life.restarts + 1}"
    command += f" --fates {life.fates}" if life.fates else ""
    return "\n".join(
        [
            f"--- The end of the trace\n{site.trace.last(TRACE_LINES_SHOWN)}",
            f"--- The server's log\n{site.latest_log()}",
            f"--- What failed\n{traceback.format_exc()}",
            f"Seed {seed} failed after {life.restarts} restarts.",
            f"The data, the logs and the whole trace are in {site.directory}",
            f"To repeat it: {command}" + "".join(f" --without {name}" for name in without),
        ]
    )
