"""`tine sql`, from scripts and at a terminal."""

import gzip
import os
import pty
import select
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import pytest
from command import TINE, json_results, tine

AWKWARD = (
    """select 12.50 as n, 'a,"b"' as t, '' as e, null::text as z, true as b, 'NaN'::real as f"""
)


def test_table_format_aligns_numbers_wide_characters_and_line_breaks() -> None:
    query = "select * from (values (1, '日本'), (100, e'a\\nb'), (null, null)) t(n, name)"
    assert tine("sql", "-c", query).stdout.splitlines() == [
        "  n  | name",
        "-----+------",
        "   1 | 日本",
        " 100 | a   +",
        "     | b",
        "     |",
        "(3 rows)",
        "",
    ]


def test_csv_format_tells_null_from_the_empty_string() -> None:
    output = tine("sql", "--format", "csv", "-c", AWKWARD).stdout
    assert output == 'n,t,e,z,b,f\n12.50,"a,""b""","",,t,NaN\n'


def test_json_format_prints_one_array_for_each_result() -> None:
    script = f"create table t (a int); select * from t; {AWKWARD}"
    assert json_results(tine("sql", "--format", "json", "-c", script).stdout) == [
        [],
        [{"n": Decimal("12.50"), "t": 'a,"b"', "e": "", "z": None, "b": True, "f": "NaN"}],
    ]


def test_inputs_run_in_order_in_one_session(tmp_path: Path) -> None:
    script = tmp_path / "double.sql"
    script.write_text(
        "\ufeffcreate procedure twice() {\r\n update t set a = 2 * a;\r\n};\r\ncall twice()"
    )
    setup = "create table t (a int); copy t from stdin"
    done = tine("sql", "--format", "csv", "-c", setup, "-f", script, "-c", "table t", stdin="21\n")
    assert done.stdout == "a\n42\n"


def test_an_error_names_file_line_and_position_and_ends_the_script(tmp_path: Path) -> None:
    script = tmp_path / "bad.sql"
    script.write_text(
        "select 1 as a;\n\n-- comment\nselect 'é',\n  'ü', missing;\nselect 2 as b;\n"
    )
    done = tine("sql", "--format", "csv", "-f", script, status=1)
    assert done.stdout == "a\n1\n"
    assert done.stderr.splitlines() == [
        f'{script}:5: ERROR:  column "missing" does not exist [42703]',
        "LINE 5:   'ü', missing",
        "               ^",
    ]


def test_keep_going_skips_the_data_of_a_failed_copy() -> None:
    script = "create table t (a int);\ncopy t from stdin;\nx\n2\n\\.\nselect count(*) from t;\n"
    done = tine("sql", "--format", "csv", "--keep-going", stdin=script, status=1)
    assert done.stdout == "count\n0\n"
    assert done.stderr.count("ERROR") == 1


def test_meta_commands(tmp_path: Path) -> None:
    included = tmp_path / "schema.sql"
    included.write_text("create table t (a int primary key, b text default 'x');")
    script = f"-- start\n\\i {included}\n\\d\n\\d t\n\\timing\nselect 1 as one;\n\\q\nselect 1 / 0;"
    done = tine("sql", "--format", "csv", stdin=script)
    for expected in ("public,t,table", "a,integer,not null,", "b,text,,'x'", "t_pkey", "one\n1\n"):
        assert expected in done.stdout
    assert done.stderr.count("Time: ") == 1


def test_a_dump_restricts_commands_and_keeps_its_line_ends(tmp_path: Path) -> None:
    script = tmp_path / "dump.sql.gz"
    dump = (
        b"\\restrict k1\ncreate table t (s text);\ninsert into t values ('a\r\nb');\n"
        b'copy t from stdin (format csv);\nc\r\n"d\r\ne"\n\\.\n'
        b"\\unrestrict k1\n\\timing off\ntable t;\n"
    )
    script.write_bytes(gzip.compress(dump))
    assert json_results(tine("sql", "--format", "json", "-f", script).stdout) == [
        [{"s": "a\r\nb"}, {"s": "c"}, {"s": "d\r\ne"}]
    ]
    for commands, message in [
        ("\\restrict k1\n\\q", "backslash commands are restricted"),
        ("\\restrict k1\n\\unrestrict k2", "wrong key"),
        ("\\unrestrict k1", "not currently in restricted mode"),
    ]:
        assert message in tine("sql", stdin=commands, status=1).stderr


def test_a_script_that_includes_itself_is_refused(tmp_path: Path) -> None:
    script = tmp_path / "loop.sql"
    script.write_text(f"\\i {script}\n")
    assert "too deeply" in tine("sql", "-f", script, status=1).stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["sql", "-f", "/nonexistent.sql"], 1, "could not open file"),
        (["sql", "-f", "/"], 1, "is a directory"),
        (["sql", "-c", "\\frobnicate"], 1, "invalid command"),
        (["sql", "-c", "select 'open"], 1, "unterminated"),
        (["sql", "--format", "xml"], 2, "xml not in"),
        (["frobnicate"], 2, "frobnicate"),
        ([], 2, "Usage"),
    ],
)
def test_bad_input_is_explained(arguments: list[str], status: int, message: str) -> None:
    assert message in tine(*arguments, status=status).stderr


class Terminal:
    def __init__(self, home: Path) -> None:
        self.pid, self.fd = pty.fork()
        if self.pid == 0:
            os.execve(TINE, [TINE, "sql"], {"HOME": str(home), "TERM": "xterm"})
        self.unread = ""

    def press(self, keys: str, until: str) -> None:
        os.write(self.fd, keys.encode())
        while until not in self.unread:
            assert select.select([self.fd], [], [], 60)[0], self.unread
            self.unread += os.read(self.fd, 4096).decode()
        self.unread = self.unread.split(until, 1)[1]

    def interrupt(self, until: str) -> None:
        """Presses Ctrl-C until it has had an effect: the first may come too early to count."""
        for _ in range(200):
            os.write(self.fd, b"\x03")
            while select.select([self.fd], [], [], 0.3)[0]:
                self.unread += os.read(self.fd, 4096).decode()
            if until in self.unread:
                break
        self.press("", until)


@pytest.fixture
def terminal(tmp_path: Path) -> Iterator[Terminal]:
    opened = Terminal(tmp_path)
    yield opened
    os.close(opened.fd)
    os.waitpid(opened.pid, 0)


def test_conversation_at_a_terminal(terminal: Terminal, tmp_path: Path) -> None:
    terminal.press("", until="tine=> ")
    terminal.press("select 6 *\n", until="tine-> ")
    terminal.press("7;\n", until="42")
    terminal.press("", until="tine=> ")
    terminal.press("\x10\n", until="42")  # Ctrl-P recalls the whole statement.
    terminal.press("select 'abandoned\n", until="tine-> ")
    terminal.interrupt(until="tine=> ")
    terminal.press("select count(*) from generate_series(1, 1000000000000);\n", until=";\r\n")
    terminal.interrupt(until="[57014]")
    terminal.press("begin;\n", until="tine=*> ")
    terminal.press("select 1 / 0;\n", until="tine=!> ")
    terminal.press("rollback;\n", until="tine=> ")
    assert "begin;" in (tmp_path / ".tine_history").read_text()
