"""Whether two systems gave the same answer, allowing for their different types."""

import math
from decimal import Decimal

from comparison.systems import Rows

Cell = tuple[str, Decimal]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return (
            ("", Decimal(str(value))) if math.isfinite(value) else (str(float(value)), Decimal(0))
        )
    return repr(None) if value is None else str(value).rstrip(" "), Decimal(0)


def _sorted_cells(rows: Rows) -> list[list[Cell]]:
    return sorted([_cell(value) for value in row] for row in rows)


def _agree(left: Cell, right: Cell) -> bool:
    """Quotients and long sums may be doubles, or be cut after two or more decimal places."""
    (left_text, left_number), (right_text, right_number) = left, right
    if left_text != right_text:
        return False
    if math.isclose(left_number, right_number, rel_tol=1e-9):
        return True
    fewer, more = sorted(-int(number.as_tuple().exponent) for number in (left_number, right_number))
    return 2 <= fewer < more and abs(left_number - right_number) < Decimal(10) ** -fewer


def difference(left: Rows, right: Rows) -> str | None:
    """The first difference, if any. Rows are compared as sets, since ties may come in any order."""
    if len(left) != len(right):
        return f"{len(left)} rows against {len(right)}"
    for one, other in zip(_sorted_cells(left), _sorted_cells(right), strict=True):
        if len(one) != len(other) or not all(map(_agree, one, other)):
            shown = [[text or str(number) for text, number in row] for row in (one, other)]
            return f"{shown[0]} against {shown[1]}"
    return None
