"""Samples the memory of a server and its snapshot processes, from before its recovery on."""

import os
import re
import threading
from contextlib import suppress
from pathlib import Path

from system.configuration import MEGABYTE

LIMIT_FACTOR = 1.2
UNCOUNTED_BYTES = 200 * MEGABYTE  # The program, LLVM, stacks and buffers.
SAMPLE_SECONDS = 0.1


class MemoryWatch:
    def __init__(self, data, limit):
        self._flag = f"--data={data}\0"
        self._allowed = LIMIT_FACTOR * limit + UNCOUNTED_BYTES
        self._peak = 0
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._watch)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *exception):
        self._done.set()
        self._thread.join()

    def assert_within_limit(self):
        assert self._thread.is_alive(), "memory is not being sampled"
        peak, allowed = self._peak // MEGABYTE, self._allowed // MEGABYTE
        assert peak <= allowed, f"the server's processes took {peak} MB, more than {allowed:.0f}"

    def _watch(self):
        while not self._done.wait(SAMPLE_SECONDS):
            servers = [pid for pid in _children(os.getpid()) if self._flag in _read(pid, "cmdline")]
            # List them all first: a fork between two readings would count shared pages twice.
            processes = servers + [child for pid in servers for child in _children(pid)]
            self._peak = max(self._peak, sum(map(_proportional_bytes, processes)))


def _read(pid, name):
    """Empty if the process has gone."""
    with suppress(FileNotFoundError, ProcessLookupError):
        return Path(f"/proc/{pid}/{name}").read_text()
    return ""


def _children(pid):
    with suppress(FileNotFoundError, ProcessLookupError):
        threads = os.listdir(f"/proc/{pid}/task")
        return [child for one in threads for child in _read(pid, f"task/{one}/children").split()]
    return []


def _proportional_bytes(pid):
    found = re.search(r"^Pss: +(\d+) kB", _read(pid, "smaps_rollup"), re.MULTILINE)
    return int(found[1]) * 1024 if found else 0
