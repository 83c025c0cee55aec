"""`bench/compare` measures Tine's data in the form that it says, and checks what writes leave."""

import json
from contextlib import closing
from pathlib import Path

import pytest
from comparison import __main__ as compare
from comparison import operators, writes
from comparison.hybrid import __main__ as hybrid
from comparison.live import __main__ as live
from comparison.live.targets import Reading, Result
from comparison.systems import Tine
from servers import TINE

FROZEN_VECTORS = "select count(*) from tine_vectors where temperature = 'frozen'"


def loaded(hot):
    """With enough rows that a load would freeze them."""
    tine = Tine(Path(TINE), threads=1, hot=hot)
    tine.run("create table t as select n from generate_series(1, 100000) n")
    tine.settle()
    return closing(tine)


@pytest.mark.parametrize("hot", [False, True])
def test_data_is_frozen_unless_it_is_to_be_hot(hot):
    with loaded(hot) as tine:
        tine.check_storage()
        assert (tine.rows(FROZEN_VECTORS) == [(0,)]) == hot


def test_a_hot_run_fails_on_frozen_data():
    with loaded(hot=True) as tine:
        tine.run("vacuum freeze")
        with pytest.raises(RuntimeError, match="some is frozen: t"):
            tine.check_storage()


def compare_writes(output, *arguments):
    small = ["--rows", "5000", "--rounds", "1", "--tine", str(TINE), "--output", str(output)]
    return writes.main([*arguments, *small])


@pytest.mark.parametrize("flags", [[], ["--hot", "--key", "--durable"]])
def test_large_writes_leave_the_same_rows_as_in_duckdb(tmp_path, capsys, flags):
    assert compare_writes(tmp_path, *flags) == 0
    assert capsys.readouterr().out.count("same") == len(writes.STATEMENTS)


def test_a_write_that_leaves_other_rows_fails_the_run(tmp_path, capsys):
    assert compare_writes(tmp_path, "--sql", "update t set note = version() where id = 7") == 1
    assert "DIFFERENT" in capsys.readouterr().out


def compare_queries(output, *arguments):
    brief = ["--repeats", "1", "--warm-up", "0", "--systems", "tine", "duckdb"]
    return compare.main([*arguments, *brief, "--tine", str(TINE), "--output", str(output)])


@pytest.mark.parametrize(
    ("query", "status", "shown"),
    [
        ("select sum(n), count(name) from t", 0, "| mine |"),
        ("select n / 2 from t order by 1", 1, "mine, Tine and DuckDB"),
        ("select n, nosuch from t", 1, "mine fails on Tine"),
    ],
)
def test_any_folder_is_a_workload(tmp_path, capsys, query, status, shown):
    files = {
        "schema.sql": "create table t (n integer, name text);",
        "data/t.csv": "n,name\n1,one\n2,\n",
        "queries/1.sql": "select count(*) from t;",
        "queries/mine.sql": query,
    }
    for name, text in files.items():
        (tmp_path / "suite" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "suite" / name).write_text(text)
    assert compare_queries(tmp_path, str(tmp_path / "suite")) == status
    assert shown in " ".join(capsys.readouterr().out.split())


def test_everyday_statements_give_duckdbs_answers(tmp_path):
    assert compare_queries(tmp_path, "everyday", "--scale", "0.02") == 0


def test_every_operator_gives_duckdbs_answer_hot_and_frozen(tmp_path, monkeypatch):
    monkeypatch.setattr(operators, "MOST_GROWTH", float("inf"))  # No test depends on time.
    small = ["--scale", "0.01", "--repeats", "1", "--tine", str(TINE), "--output", str(tmp_path)]
    assert operators.main(small) == 0
    assert len(json.loads((tmp_path / "operators.json").read_text())) > 300


def small_run(output):
    sizes = ["--warehouses", "1", "--seconds", "1", "--rounds", "1"]
    return [*sizes, "--tine", str(TINE), "--output", str(output)]


def test_the_mixed_load_runs_on_every_system_and_leaves_it_consistent(tmp_path):
    assert hybrid.main([*small_run(tmp_path), "--clients", "2", "--queries", "1", "6"]) == 0
    results = json.loads((tmp_path / "hybrid.json").read_text())
    assert list(results) == ["Tine", "PostgreSQL", "DuckDB"]
    for (run,) in results.values():
        assert run["txn_per_second"] > 0 and list(run["query_ms"]) == ["1", "6"]


def test_live_measures_the_rows_that_are_named(tmp_path):
    assert (
        live.main(["cold", "threads", "--cold", "0.01", "--warmup", "0", *small_run(tmp_path)]) == 0
    )
    figures = json.loads((tmp_path / "live.json").read_text())
    assert [figure["at_most"] or figure["at_least"] for figure in figures] == [2.5, 1, 1.8]
    assert figures[0]["value"] > 0


@pytest.mark.parametrize(
    ("bound", "verdict"),
    [({"at_most": 2}, "yes"), ({"at_most": 1.5}, "no"), ({"at_least": 3}, "no"), ({}, "")],
)
def test_the_median_decides_whether_a_target_is_met(bound, verdict):
    result = Result(tuple(Reading("Pause", value, "ms", **bound) for value in (9, 1, 2)))
    assert result.cells()[1] == "2.00" and result.cells()[-1] == verdict
