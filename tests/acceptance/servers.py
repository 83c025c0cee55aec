"""A `tine serve` process on a free loopback port, and the clients that tests point at it."""

import os
import re
import signal
import subprocess
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parent
TINE = os.environ.get("TINE", str(HERE.parents[1] / "build" / "tine"))
POSTGRES_TOOLS = Path("/usr/lib/postgresql/15/bin")
JDBC_DRIVER = "/usr/share/java/postgresql.jar"


def wait_until(condition, seconds=60):
    """Returns the first true value of `condition`. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came to hold"
        time.sleep(0.01)
    return value


def run(*command, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=300, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Server:
    def __init__(self, directory, flags):
        # Short, since a socket's path has at most 107 bytes.
        self._sockets = tempfile.TemporaryDirectory()
        self.socket_dir = self._sockets.name
        with tempfile.NamedTemporaryFile(dir=directory, suffix=".log", delete=False) as log:
            self._log = Path(log.name)
            command = [TINE, "serve", "--port", "0", "--socket-dir", self.socket_dir, *flags]
            self.process = subprocess.Popen(list(map(str, command)), stderr=log)
        self.port = int(wait_until(self._announcement)[1])
        self.dsn = f"host=127.0.0.1 port={self.port} user=tine dbname=tine"
        self.socket_dsn = f"host={self.socket_dir} port={self.port} user=tine dbname=tine"

    def _announcement(self):
        assert self.process.poll() is None, self.log
        return re.search(r"is ready on \S+:(\d+)\s", self.log)

    @property
    def log(self):
        return self._log.read_text()

    def stop(self, number=signal.SIGTERM):
        """Fails if the server has crashed, or does not end cleanly."""
        if self._sockets is None:
            return
        self.process.send_signal(number)
        try:
            status = self.process.wait(60)
        finally:
            self.process.kill()
            self._sockets.cleanup()
            self._sockets = None
        assert status == (-number if number == signal.SIGKILL else 0), self.log

    def psql(self, *commands, **options):
        flags = [flag for command in commands for flag in ("-c", command)]
        return run(
            POSTGRES_TOOLS / "psql", "-XAt", "-v", "ON_ERROR_STOP=1", self.dsn, *flags, **options
        )

    def pgbench(self, *flags):
        return run(POSTGRES_TOOLS / "pgbench", *flags, self.dsn)

    def java(self, source):
        """Runs a single-file program beside this one, with the JDBC URL as its argument."""
        url = f"jdbc:postgresql://127.0.0.1:{self.port}/tine?user=tine"
        return run("java", "-XX:TieredStopAtLevel=1", "-cp", JDBC_DRIVER, HERE / source, url)
