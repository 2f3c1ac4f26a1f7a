"""Finds totals by their arithmetic, where counting them again would double a figure."""

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.readers.grid import distinct_texts
from capital.readers.layout.columns import ROW_KEYS, Column
from capital.readers.options import POINT, AmbiguityError
from capital.readers.spellings.digits import plain_numbers
from capital.readers.spellings.numerals import numeral, shown_decimal, with_decimal_points
from capital.readers.vocabulary import NAME_COLUMNS, TOTALS, Kind, our_name

FEWEST_ROWS_FOR_TOTAL = 8
TOLERANCE, ROW_TOLERANCE = 1e-3, 1e-4


def _amounts(column: Column) -> Floats:
    """Zero for what is not a number. Reading the column refuses that later."""
    rows, cells = column.grid.column(column.place, column.spans)
    decimal = shown_decimal(cells)[0] or POINT
    numbers = plain_numbers(with_decimal_points(cells, decimal))
    written, places = distinct_texts(cells[np.isnan(numbers)])
    numbers[np.isnan(numbers)] = np.array([n.value() if (n := numeral(t, decimal)) else 0.0 for t in written])[places]
    amounts = np.zeros(len(column.spans.widths))
    amounts[rows] = numbers.clip(-1e200, 1e200)
    return amounts


def _is_amounts(column: Column) -> bool:
    return column.name != "" and our_name(column.name) not in {"date", *ROW_KEYS, *NAME_COLUMNS}


def sums_among(columns: list[Column], suspects: list[Column]) -> list[Column]:
    """Those of the suspects that are the sum of the other columns."""
    if not suspects:
        return []
    amounts = {column: _amounts(column) for column in columns}
    whole, size = sum(amounts.values()), sum(map(np.abs, amounts.values()))

    def is_sum(own: Floats) -> bool:
        # Each part may have been rounded by itself.
        slack = TOLERANCE * (size - np.abs(own)).max(initial=0)
        return bool(slack and (np.abs(whole - 2 * own) <= slack).all())

    return [column for column in suspects if is_sum(amounts[column])]


def total_column(columns: list[Column]) -> Column | None:
    totals = [column for column in columns if column.name.lower() in TOTALS]
    return next(iter(sums_among(list(filter(_is_amounts, columns)), totals[:1])), None)


def refuse_unknown_total(source: str, columns: list[Column], rows: Ints) -> None:
    """One whose label is missing or unknown. In a table with dates it is refused for having none."""
    if len(rows) < FEWEST_ROWS_FOR_TOTAL or any(column.name.lower() == "date" for column in columns):
        return
    is_total = False
    for column in columns:
        if _is_amounts(column) and column.kind == Kind.NUMBER:
            amounts = _amounts(column)
            above, last = amounts[:-1], amounts[-1]
            if abs(above.sum() - last) > ROW_TOLERANCE * abs(last):
                return
            is_total |= bool(last and last not in above and np.count_nonzero(above) >= FEWEST_ROWS_FOR_TOTAL - 1)
    if is_total:
        doubt = f"{source}, row {rows[-1] + 1} is the sum of the rows above it, so it may be a total."
        raise AmbiguityError(doubt, "last_row", f"{rows[-2] + 1} to leave it out, or {rows[-1] + 1} to keep it")
