"""`bench/compare` measures Tine's data in the form that it says."""

from contextlib import closing
from pathlib import Path

import pytest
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
