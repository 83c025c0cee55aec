"""`tine ch`, `tine bench` and `tine doctor` run and report. Nothing here is timed."""

import hashlib
import json
import re
from pathlib import Path

import pytest
from command import tine

SMALL_RUN = ["ch", "--warehouses", "1", "--seconds", "1", "--json"]


def test_mixed_run_is_consistent_and_reports_everything(tmp_path: Path) -> None:
    page = tmp_path / "report.html"
    result = json.loads(tine(*SMALL_RUN, "--snapshot-interval", "200", "--report", page).stdout)
    assert result["consistent"] and result["consistency_checks"] > 14
    assert result["txn_per_second"] > 0 and result["query_geomean_ms"] > 0
    assert result["snapshots"] > 0
    assert (
        0
        < result["fork_pause_ms_p50"]
        <= result["fork_pause_ms_p99"]
        <= result["fork_pause_ms_max"]
    )
    assert len(result["fork_pauses_ms"]) == result["snapshots"]
    assert 0 < result["fork_parts_p50"]["fork_ms"] < result["fork_pause_ms_max"]
    assert result["query_at_rest_geomean_ms"] > 0
    counts = [sample["transactions"] for sample in result["timeline"]]
    assert counts == sorted(counts) and counts[-1] > 0
    assert result["queries_completed"] >= len(result["queries"]) == 22
    assert all(kind["count"] > 0 for kind in result["transactions"].values())

    html = page.read_text()
    assert html.count("<svg") == 4 and "ol_dist_info" in html
    assert not any(link in html for link in ("src=", "href=", "url("))


def test_a_chosen_mix_and_queries_run_after_a_warmup() -> None:
    flags = ["--mix", "new_order=3,payment=1", "--queries", "q14,1-2", "--warmup", "0.2"]
    result = json.loads(tine(*SMALL_RUN, *flags, "--rate", "2000").stdout)
    assert result["consistent"] and result["warmup_seconds"] >= 0.2
    assert list(result["queries"]) == ["q14", "q01", "q02"]
    drawn = [name for name, kind in result["transactions"].items() if kind["count"]]
    assert drawn == ["new_order", "payment"]


def test_config_has_every_option() -> None:
    flags = ["--olap-streams", "0", "--seconds", "0.1", "--memory-limit", "2GB"]
    config = json.loads(tine("ch", "--warehouses", "1", "--json", *flags).stdout)["config"]
    options = set(re.findall(r"^ +(?:\S+,)?--([\w-]+)", tine("ch", "--help").stdout, re.MULTILINE))
    assert {name.replace("-", "_") for name in options} - set(config) == {"help"}
    assert (config["seconds"], config["memory_limit"]) == (0.1, 2**31)
    assert config["version"] in tine("--version").stdout


@pytest.mark.parametrize("isolation", ["serializable", "repeatable-read", "read-committed"])
def test_threads_that_share_a_warehouse_stay_consistent(isolation: str) -> None:
    flags = ["--oltp-threads", "3", "--olap-streams", "0", "--isolation", isolation]
    result = json.loads(tine(*SMALL_RUN, *flags).stdout)
    assert result["consistent"]
    assert result["snapshots"] == result["queries_completed"] == 0


def test_a_durable_run_keeps_what_it_counted(tmp_path: Path) -> None:
    flags = [*SMALL_RUN, "--olap-streams", "0", "--data", tmp_path / "data"]
    result = json.loads(tine(*flags).stdout)
    assert result["durable"] and result["consistent"]
    entered = result["transactions"]["new_order"]["count"] - result["rollbacks"]
    count = ["--format", "csv", "-c", "select count(*) from orders"]
    assert tine("sql", "--data", tmp_path / "data", *count).stdout == f"count\n{30_000 + entered}\n"
    assert "new data directory" in tine(*flags, status=1).stderr


def test_the_seed_alone_decides_the_data(tmp_path: Path) -> None:
    def digest(folder: str, seed: str) -> bytes:
        tine("ch", "--warehouses", "1", "--seed", seed, "--export", tmp_path / folder)
        tables = sorted((tmp_path / folder).glob("*.csv"))
        assert len(tables) == 12
        return hashlib.sha256(b"".join(path.read_bytes() for path in tables)).digest()

    assert digest("a", "7") == digest("b", "7") != digest("a", "8")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["ch", "--warehouses", "0"], 2, "not in range"),
        (["ch", "--seconds", "nan"], 2, "not in range"),
        (["ch", "--isolation", "chaos"], 2, "chaos"),
        (["ch", "--report", "/nonexistent/run.html"], 1, "could not open"),
        (["ch", "--export", "/dev/null/data"], 1, "could not create"),
        (["ch", "--rate", "-1"], 2, "not in range"),
        (["ch", "--mix", "refund=1"], 1, "new_order, payment"),
        (["ch", "--queries", "23"], 1, "from 1 to 22"),
        (["ch", "--plot", "frontier.svg"], 1, "needs --frontier"),
        (["ch", "--frontier", "--olap-streams", "0"], 1, "needs both"),
        (["ch", "--workload", "/nonexistent"], 1, "schema.sql"),
        (["bench", "alchemy"], 2, "freezing"),
    ],
)
def test_bad_options_are_refused(arguments: list[str], status: int, message: str) -> None:
    assert message in tine(*arguments, status=status).stderr


@pytest.mark.parametrize(
    "name",
    [
        "freezing",
        "updates",
        "observer",
        "instant",
        "compression",
        "fork",
        "rle",
        "prefix",
        "adapt",
        "neworder",
        "radix",
        "symbols",
    ],
)
def test_experiment_runs_at_a_small_scale(name: str) -> None:
    result = json.loads(tine("bench", name, "--scale", "0.02", "--json").stdout)
    assert result["experiment"] == name and len(result["measurements"]) >= 3
    assert all(isinstance(one["value"], int | float) for one in result["measurements"])


def test_doctor_covers_memory_observers_and_costs() -> None:
    output = tine("doctor").stdout
    for topic in ("huge pages", "Overcommit", "NUMA", "kmod", "mprotect", "Fork, ms", "Advice"):
        assert topic in output
