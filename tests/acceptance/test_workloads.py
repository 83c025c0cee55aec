"""`tine ch --workload` runs a folder of SQL, and says what is wrong with a bad one."""

import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from command import tine

SMALLBANK = Path(__file__).parents[2] / "bench" / "workloads" / "smallbank"

COUNTERS = {
    "schema.sql": "create table counter (id integer primary key, n bigint not null);",
    "data/counter.csv": "id,n\n0,0\n1,0\n2,0\n",
    "transactions/count.sql": "update counter set n = n + 1 where id = floor(3 * $1)::integer",
    "queries/total.sql": "select sum(n) from counter;",
    "consistency/rows.sql": "-- Three counters.\nselect 3 - count(*) from counter",
}


def written(folder: Path, changes: dict[str, str | bytes | None]) -> Path:
    for name, content in (COUNTERS | changes).items():
        if content is not None:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def run(folder: Path, *flags: str | Path, status: int = 0):
    arguments = ["--workload", folder, "--scale", "1", "--seconds", "0.3", "--json", *flags]
    return tine("ch", *arguments, status=status)


def figures(folder: Path, *flags: str | Path, status: int = 0):
    return json.loads(run(folder, *flags, status=status).stdout)


def test_smallbank_stays_consistent_on_several_threads():
    result = figures(SMALLBANK, "--oltp-threads", "3", "--warmup", "0.1")
    assert result["consistent"] and result["consistency_checks"] > 3
    assert len(result["transactions"]) == 6 and result["rollbacks"] > 0
    assert all(kind["count"] > 0 for kind in result["transactions"].values())
    assert result["config"]["weights"]["send_payment"] == 25
    assert result["queries"]["richest"]["rows"] == 10


@pytest.mark.parametrize(
    ("procedure", "right", "wrong", "condition"),
    [
        ("send_payment", "bal + amount", "bal + amount + 1", "money"),
        ("transact_savings", "if (saved + amount < 0) rollback", "amount = -99999", "savings"),
    ],
)
def test_smallbanks_conditions_notice_a_wrong_procedure(
    tmp_path, procedure, right, wrong, condition
):
    folder = shutil.copytree(SMALLBANK, tmp_path / "bank")
    path = folder / "procedures" / f"{procedure}.sql"
    path.write_text(path.read_text().replace(right, wrong))
    result = figures(folder, "--mix", f"{procedure}=1", "--olap-streams", "0", status=1)
    assert [text.split()[1] for text in result["violations"]] == [condition]


def test_smallbank_notices_a_customer_without_accounts(tmp_path):
    folder = shutil.copytree(SMALLBANK, tmp_path / "bank")
    (folder / "data" / "stray.sql").write_text("insert into accounts values (-1, 'Nobody')")
    result = figures(folder, "--oltp-threads", "0", status=1)
    assert result["violations"] == [
        "Condition accounts fails for 1 rows: Every customer has both accounts."
    ]


def counters_after(folder: Path, data: Path, *flags: str):
    result = figures(folder, "--data", data, *flags)
    rows = tine("sql", "--data", data, "--format", "json", "-c", "select n from counter").stdout
    return result, [row["n"] for row in json.loads(rows)]


def test_every_counted_transaction_happened_and_the_warmup_is_not_counted(tmp_path):
    folder = written(tmp_path / "counters", {})
    result, counters = counters_after(folder, tmp_path / "cold")
    assert sum(counters) == result["transactions"]["count"]["count"] and all(counters)
    result, counters = counters_after(folder, tmp_path / "warm", "--warmup", "0.3")
    assert sum(counters) > result["transactions"]["count"]["count"] > 0


def test_the_rate_limits_all_threads_together(tmp_path):
    result = figures(written(tmp_path, {}), "--rate", "200", "--oltp-threads", "4")
    longest = result["timeline"][-1]["second"] + 1
    assert 0 < result["transactions"]["count"]["count"] <= 200 * longest


def test_a_rate_out_of_reach_is_reported(tmp_path):
    assert "per second asked for" in run(written(tmp_path, {}), "--rate", "1e9").stderr


def test_staleness_is_zero_unless_commits_are_missed(tmp_path):
    folder = written(tmp_path, {})
    assert figures(folder, "--snapshot-interval", "0")["staleness_ms_p99"] == 0
    assert figures(folder, "--oltp-threads", "0")["staleness_ms_p99"] == 0
    result = figures(folder, "--snapshot-interval", "60000", "--warmup", "0.2")
    assert 0 < result["staleness_ms_p50"] <= result["staleness_ms_p99"]


def test_rationed_forks_are_reported(tmp_path):
    folder = written(tmp_path, {})
    done = run(folder, "--snapshot-interval", "0", "--warmup", "0.1")
    assert "forks were rationed" in done.stderr and json.loads(done.stdout)["snapshots_rationed"]
    assert figures(folder, "--snapshot-interval", "60000")["warnings"] == []


def test_the_frontier_runs_from_queries_alone_to_transactions_alone(tmp_path):
    page, plot = tmp_path / "page.html", tmp_path / "plot.svg"
    flags = ["--frontier", "--rate", "600", "--report", page, "--plot", plot]
    points = figures(written(tmp_path / "a<b", {}), *flags, "--data", tmp_path / "db")["frontier"]
    assert [point["rate"] for point in points] == [0, 100, 200, 300, 400, 500, 600, 0]
    assert [point["txn_per_second"] > 0 for point in points] == [False] + 7 * [True]
    assert [point["queries_per_second"] > 0 for point in points] == 7 * [True] + [False]
    assert len(ElementTree.parse(plot).findall(".//{*}circle")) == len(points)
    assert "<h2>Frontier</h2>" in page.read_text() and "a<b" not in page.read_text()


def test_files_may_be_saved_as_windows_does(tmp_path):
    saved = {name: text.replace("\n", "\r\n").encode("utf-16") for name, text in COUNTERS.items()}
    assert figures(written(tmp_path, {**saved, "mix.txt": "\ufeffcount=2\r\n"}))["consistent"]


@pytest.mark.parametrize(
    ("name", "content", "messages"),
    [
        ("schema.sql", None, ["could not open", "schema.sql"]),
        ("schema.sql", "\ncreate tabel t ()", ["syntax error", "schema.sql, line 2"]),
        ("data/counter.csv", "id,n\n0,0\n1,many\n", ["many", "counter.csv, line 3"]),
        ("data/cuonter.csv", "id,n\n7,0\n", ['"cuonter" does not exist', "cuonter.csv"]),
        ("data/more.sql", "begin", ["leaves a transaction open", "more.sql"]),
        ("transactions/count.sql", None, ["no transactions/*.sql"]),
        ("transactions/count.sql", "", ["one complete statement", "count.sql"]),
        ("transactions/count.sql", "begin", ["one complete statement", "count.sql"]),
        ("transactions/count.sql", "select 1; select 2", ["multiple commands", "count.sql"]),
        ("transactions/count.sql", "call missing($1)", ["missing", "count.sql"]),
        ("transactions/count.sql", "select 1 / floor($1)", ["division by zero", "count.sql"]),
        ("queries/total.sql", None, ["no queries/*.sql"]),
        ("queries/total.sql", "delete from counter", ["expected one query", "total.sql"]),
        ("consistency/rows.sql", "select 'fine'", ["must return one integer", "rows.sql"]),
        ("mix.txt", "cuont=1", ['no transaction "cuont"', "are: count.", "mix.txt"]),
    ],
)
def test_a_bad_file_is_named(tmp_path, name, content, messages):
    errors = run(written(tmp_path, {name: content}), status=1).stderr
    assert all(message in errors for message in messages), errors
