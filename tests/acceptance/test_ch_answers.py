"""The 22 queries of CH-benCHmark give DuckDB's answers, however Tine stores and runs them."""

import itertools
import math
from collections import Counter
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb
import pytest
from command import json_results, tine

Row = tuple[Any, ...]
Mode = tuple[str, str, str]

QUERIES = [f"q{number:02}" for number in range(1, 23)]

# The result columns that each query sorts by. Rows that tie on them may come in any order.
SORT_COLUMNS = {
    "q01": [0], "q02": [2, 1, 3], "q03": [3, 4], "q04": [0], "q05": [1], "q07": [0, 1, 2],
    "q08": [0], "q09": [0, 1], "q10": [2], "q11": [1], "q12": [0], "q13": [1, 0], "q15": [0],
    "q16": [3], "q18": [5, 3], "q20": [0], "q21": [1, 0], "q22": [0],
}  # fmt: skip

# Each leads from the state before to the next, and changes no answer.
STATES = {
    "hot": "",
    "frozen": "vacuum freeze;",
    # Many writes thaw a chunk's vectors, and a few move their rows out of it.
    "mixed": """
        update order_line set ol_amount = ol_amount + 1 where ol_d_id = 3 or ol_i_id % 9000 = 0;
        update order_line set ol_amount = ol_amount - 1 where ol_d_id = 3 or ol_i_id % 9000 = 0;
        update stock set s_quantity = -s_quantity where s_i_id % 5000 = 0;
        update stock set s_quantity = -s_quantity where s_i_id % 5000 = 0;
        update customer set c_state = c_state, c_balance = c_balance where c_id % 3 = 0;
        update orders set o_carrier_id = o_carrier_id where o_id % 1000 = 0;
    """,
}

STORAGE = """
    select count(*) filter (where temperature = 'frozen') as frozen,
           count(*) filter (where temperature <> 'frozen') as hot
    from tine_vectors where table_name = 'order_line';
"""

MODES: list[Mode] = list(itertools.product(STATES, ["process", "snapshot"], ["fast", "optimized"]))


@pytest.fixture(scope="module")
def files(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("ch")
    tine("ch", "--warehouses", "1", "--export", folder)
    return folder


def load_script(files: Path) -> str:
    copies = [
        f"copy {path.stem} from '{path}' (format csv, header false);"
        for path in files.glob("*.csv")
    ]
    return "\n".join([(files / "schema.sql").read_text(), *copies])


def query_text(files: Path, query: str) -> str:
    return (files / "queries" / f"{query}.sql").read_text()


def comparable(value: Any) -> Any:
    return str(value) if isinstance(value, datetime) else value


@pytest.fixture(scope="module")
def expected(files: Path) -> dict[str, list[Row]]:
    with duckdb.connect() as connection:
        connection.execute(load_script(files))
        return {
            query: [
                tuple(map(comparable, row))
                for row in connection.execute(query_text(files, query)).fetchall()
            ]
            for query in QUERIES
        }


@pytest.fixture(scope="module")
def answers(files: Path) -> dict[tuple[Mode, str], list[Row]]:
    script = [load_script(files)]
    for state, modes in itertools.groupby(MODES, key=lambda mode: mode[0]):
        script.append(STATES[state] + STORAGE)
        for _, execution, tier in modes:
            script.append(f"set tine.execution = {execution}; set tine.compile = {tier};")
            script.extend(query_text(files, query) for query in QUERIES)
    done = tine("sql", "--observer", "off", "--format", "json", stdin="\n".join(script))
    results = json_results(done.stdout)
    storage = [result[0] for result in results if result and "frozen" in result[0]]
    kinds = [{kind for kind, count in vectors.items() if count} for vectors in storage]
    assert kinds == [{"hot"}, {"frozen"}, {"hot", "frozen"}]
    results = [result for result in results if not result or "frozen" not in result[0]]
    rows = [[tuple(row.values()) for row in result] for result in results]
    return dict(zip(itertools.product(MODES, QUERIES), rows, strict=True))


def same_value(ours: Any, theirs: Any) -> bool:
    """DuckDB divides in floating point; everything else must be exact."""
    if isinstance(theirs, float) and isinstance(ours, Decimal | int):
        return math.isclose(ours, theirs, rel_tol=1e-12)
    return bool(ours == theirs)


@pytest.mark.parametrize("query", QUERIES)
def test_the_data_gives_the_query_something_to_find(
    expected: dict[str, list[Row]], query: str
) -> None:
    assert expected[query] and None not in expected[query][0]


@pytest.mark.parametrize("query", QUERIES)
@pytest.mark.parametrize("mode", MODES, ids="-".join)
def test_answer(
    answers: dict[tuple[Mode, str], list[Row]],
    expected: dict[str, list[Row]],
    mode: Mode,
    query: str,
) -> None:
    ours, theirs = answers[mode, query], expected[query]
    assert len(ours) == len(theirs)
    for our_row, their_row in zip(sorted(ours), sorted(theirs), strict=True):
        assert len(our_row) == len(their_row)
        assert all(map(same_value, our_row, their_row)), f"{our_row} is not {their_row}"
    for column in SORT_COLUMNS.get(query, []):
        in_order = [row[column] for row in ours] == [row[column] for row in theirs]
        assert in_order, f"column {column} is out of order"


def test_the_regions_have_as_many_nations_as_in_benchbase(files: Path) -> None:
    regions = dict(line.split(",")[:2] for line in (files / "region.csv").read_text().splitlines())
    nations = [line.split(",") for line in (files / "nation.csv").read_text().splitlines()]
    sizes = Counter(regions[nation[2]] for nation in nations)
    assert sizes == {"Africa": 14, "America": 13, "Asia": 9, "Australia": 4, "Europe": 22}


def test_consistency_conditions_notice_damage(files: Path) -> None:
    broken_by = {
        "": set(),
        "update warehouse set w_ytd = w_ytd + 1": {1, 8},
        "update district set d_ytd = d_ytd + 1 where d_id = 3": {1, 9},
        "update district set d_next_o_id = 3000 where d_id = 3": {2},
        "delete from new_order where no_d_id = 2 and no_o_id = 2500": {3, 5, 11},
        "delete from order_line where ol_o_id = 2500 and ol_number = 1": {4, 6},
        "update order_line set ol_delivery_d = null where ol_o_id = 7": {7, 10, 12},
    }
    conditions = "".join(path.read_text() for path in sorted(files.glob("consistency/*.sql")))
    script = load_script(files) + "".join(
        f"begin; {damage}; {conditions} rollback;\n" for damage in broken_by
    )
    results = iter(json_results(tine("sql", "--format", "json", stdin=script).stdout))
    for damage, expected_numbers in broken_by.items():
        numbers = {number for number in range(1, 13) if next(results)[0]["count"] > 0}
        assert numbers == expected_numbers, damage
