"""The record of who did what, for the report of a failure."""

import time

WIDEST_SHOWN = 300


class Trace:
    def __init__(self):
        self._start = time.monotonic()
        self._lines = []

    def note(self, who, what):
        self._lines.append(f"{time.monotonic() - self._start:8.3f} {who:>8}: {what}")

    def whole(self):
        return "\n".join(self._lines) + "\n"

    def last(self, count):
        return "\n".join(line[:WIDEST_SHOWN] for line in self._lines[-count:])
