"""`bench/compare` measures Tine's data in the form that it says, and checks what writes leave."""

from contextlib import closing
from pathlib import Path

import pytest
from comparison import writes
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
