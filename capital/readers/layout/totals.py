"""Finds totals by their arithmetic, since counting one with its parts would double a figure."""

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.readers.grid import distinct_texts
from capital.readers.layout.body import may_be_total
from capital.readers.layout.columns import Column
from capital.readers.options import LEFT_OUT, POINT
from capital.readers.spellings.digits import plain_numbers
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.labels import TOTALS
from capital.readers.spellings.numerals import decimal_evidence, parse_numeral, with_decimal_points
from capital.readers.spellings.vocabulary import NAME_COLUMNS, ROW_KEYS, our_name

FEWEST_ROWS_FOR_TOTAL = 8
"""In a shorter table, amounts may add up by chance."""
# Each part may have been rounded by itself, so a total need not be exact.
COLUMN_TOLERANCE = 1e-3
ROW_TOLERANCE = 1e-4
LARGEST_AMOUNT = 1e200
"""Amounts are capped at this, so that their sums cannot overflow."""


def sums_among(columns: list[Column], suspects: list[Column]) -> list[Column]:
    """Those of the suspects that are, in every row, the sum of the other columns."""
    if not suspects:
        return []
    amounts = {column: _rough_amounts(column) for column in columns}
    net = sum(amounts.values())
    gross = sum(np.abs(values) for values in amounts.values())
    sums = []
    for suspect in suspects:
        gross_of_others = gross - np.abs(amounts[suspect])
        tolerance = COLUMN_TOLERANCE * gross_of_others.max(initial=0)
        # With their total, the columns add up to twice that total.
        differences = np.abs(net - 2 * amounts[suspect])
        if tolerance and (differences <= tolerance).all():
            sums.append(suspect)
    return sums


def total_column(columns: list[Column]) -> Column | None:
    """The first column that is named like a total, if it is also the sum of the others."""
    named = [column for column in columns if column.name.lower() in TOTALS]
    amount_columns = [column for column in columns if _may_hold_amounts(column)]
    sums = sums_among(amount_columns, named[:1])
    return sums[0] if sums else None


def refuse_unlabelled_total(source: str, columns: list[Column], rows: Ints) -> None:
    """Refuses a last row that is the sum of those above it, although it has no label that we know for a total."""
    # In a table with dates, such a row is refused later for having none.
    if len(rows) < FEWEST_ROWS_FOR_TOTAL or any(column.name.lower() == "date" for column in columns):
        return
    is_total = False
    for column in columns:
        if not _may_hold_amounts(column) or column.kind != Kind.NUMBER:
            continue
        amounts = _rough_amounts(column)
        parts = amounts[:-1]
        last = amounts[-1]
        if abs(parts.sum() - last) > ROW_TOLERANCE * abs(last):
            return
        # A column of mostly zeros adds up easily, and proves nothing.
        if last != 0 and last not in parts and np.count_nonzero(parts) >= FEWEST_ROWS_FOR_TOTAL - 1:
            is_total = True
    if is_total:
        doubt = f"{source}, row {rows[-1] + 1} is the sum of the rows above it, so it may be a total."
        raise may_be_total(doubt, rows[-2], rows[-1])


def _may_hold_amounts(column: Column) -> bool:
    name = our_name(column.name)
    return column.name != LEFT_OUT and name != "date" and name not in ROW_KEYS and name not in NAME_COLUMNS


def _rough_amounts(column: Column) -> Floats:
    """The column's numbers, with zero for whatever is none. Reading the column refuses such cells later."""
    rows, cells = column.filled_cells()
    decimal = decimal_evidence(cells).proven or POINT
    numbers = plain_numbers(with_decimal_points(cells, decimal))

    is_unread = np.isnan(numbers)
    texts, text_indexes = distinct_texts(cells[is_unread])
    numerals = [parse_numeral(text, decimal) for text in texts]
    values = np.array([numeral.value() if numeral else 0.0 for numeral in numerals])
    numbers[is_unread] = values[text_indexes]

    amounts = np.zeros(len(column.spans))
    amounts[rows] = numbers.clip(-LARGEST_AMOUNT, LARGEST_AMOUNT)
    return amounts
