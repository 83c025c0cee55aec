"""Compares rows, in any order, and says how they differ."""

from collections import Counter

EXAMPLES = 5


def difference(what, found, expected):
    distinct = set(expected)
    if len(found) == len(expected) == len(distinct) and set(found) == distinct:
        return None
    surplus, missing = Counter(found) - Counter(expected), Counter(expected) - Counter(found)
    if not surplus and not missing:
        return None
    lines = [f"{what} has {surplus.total()} rows too many, and lacks {missing.total()}:"]
    for sign, rows in (("+", surplus), ("-", missing)):
        lines += [f"  {sign} {row!s:.300}" for row in list(rows)[:EXAMPLES]]
    return "\n".join(lines)


def assert_same_rows(what, found, expected):
    problem = difference(what, found, expected)
    assert not problem, problem
