"""A server process that belongs to this interpreter."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import weakref
from pathlib import Path
from typing import IO

import psycopg
from psycopg.conninfo import make_conninfo


def find_program() -> str:
    bundled = Path(__file__).parent / "native" / "bin" / "tine"
    found = os.environ.get("TINE") or (str(bundled) if bundled.exists() else shutil.which("tine"))
    if not found:
        raise psycopg.OperationalError(
            "the program `tine` was not found: install its Debian package, name it in the "
            "environment variable TINE, or install this package from a checkout that is built"
        )
    return found


def _relay(messages: IO[str]) -> None:
    with messages:
        for line in messages:
            if "shut down" not in line:
                sys.stderr.write(line)


def _stop(process: subprocess.Popen[str], directory: str, owner: int) -> None:
    # A forked copy of the interpreter has this finalizer too.
    if os.getpid() != owner:
        return
    process.terminate()
    process.wait()
    if process.stdin:
        process.stdin.close()
    shutil.rmtree(directory, ignore_errors=True)


class PrivateServer:
    """Only this operating-system user can reach it, through a socket in a private directory.

    It is a separate program, so its snapshots never fork the interpreter. It ends with its standard
    input, and so with the interpreter, however that ends.
    """

    def __init__(self, data: str | None) -> None:
        command = [find_program(), "serve", "--port", "0", "--until-end-of-input"]
        directory = tempfile.mkdtemp(prefix="tine-")
        process = subprocess.Popen(
            [*command, "--socket-dir", directory, *(["--data", data] if data else [])],
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,  # Ctrl-C is for the statement, not for the server.
        )
        self.stop = weakref.finalize(self, _stop, process, directory, os.getpid())
        assert process.stderr
        said = []
        for line in process.stderr:
            if ready := re.search(r"is ready on \S+:(\d+)\s", line):
                self.dsn = make_conninfo(host=directory, port=ready[1], user="tine", dbname="tine")
                threading.Thread(target=_relay, args=[process.stderr], daemon=True).start()
                return
            said.append(line)
        process.stderr.close()
        self.stop()
        raise psycopg.OperationalError("tine did not start:\n" + "".join(said).strip())
