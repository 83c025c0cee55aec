"""A scratch directory with a database in it, and the servers that run there."""

import signal
import subprocess
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from servers import TINE, Server

from system.configuration import Configuration
from system.trace import Trace


@dataclass(frozen=True)
class Site:
    directory: Path
    configuration: Configuration
    trace: Trace

    @property
    def data(self):
        return self.directory / "data"

    @contextmanager
    def serving(self, data):
        """Kills the server at the end, unless it has been stopped."""
        flags = self.configuration.flags(data)
        self.trace.note("test", " ".join(["tine serve", *flags]))
        server = Server(self.directory, flags)
        try:
            yield server
        finally:
            server.stop(signal.SIGKILL)

    def start_and_kill(self, seconds):
        """Interrupts a start, most often in its recovery."""
        self.trace.note("test", f"tine serve, and SIGKILL after {seconds:.3f} s")
        command = [TINE, "serve", "--port=0", "--socket-dir", ""]
        command += self.configuration.flags(self.data)
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            time.sleep(seconds)
            process.kill()
            assert process.wait() == -signal.SIGKILL, process.stderr.read()

    def latest_log(self):
        logs = sorted(self.directory.glob("*.log"), key=lambda path: path.stat().st_mtime_ns)
        return logs[-1].read_text() if logs else ""
