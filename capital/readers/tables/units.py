"""Decides which columns of a table of P&L are units, such as desks.

The units are added up, so a row number, a weight or a total must not be among them.
"""

import re

import numpy as np

from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.readers.cells.table import Table
from capital.readers.layout.columns import Column
from capital.readers.layout.totals import FEWEST_ROWS_FOR_TOTAL, sums_among
from capital.readers.spellings.digits import plain_numbers
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.labels import TOTALS
from capital.readers.spellings.vocabulary import KEY_WORDS, ROW_KEYS, loose, words_in

FEWEST_ROWS_FOR_COUNT = 3
FEWEST_PARTS_OF_TOTAL = 2
TOTAL_WORDS = {loose(word) for word in TOTALS}
WEIGHT_WORDS = {"weight", "weights", "wt", "gewicht", "poids", "peso", "likelihood", "chance", "probability", "prob"}


def unit_names(table: Table) -> list[str]:
    """The names of the columns to add up. A column in doubt is kept, with a warning."""
    columns = [column for column in table.columns if column.name and loose(column.name) not in ("date", *ROW_KEYS)]
    columns = _without_words(table, columns)
    for column in columns.copy():
        _warn_if_weights(table, column)
        if len(columns) > 1 and _is_row_numbering(table, column):
            table.note("ignored_column", f"the column '{column.name}' numbers the rows, and was not used.")
            columns.remove(column)
    if len(columns) > 1:
        columns = _without_total(table, columns)
    return [column.name for column in columns]


def _warn_of_doubtful_unit(table: Table, column: Column, doubt: str) -> None:
    advice = f"If it is no unit of its own, leave it out with --column '{column.written}='."
    table.warn("doubtful_unit", f"the column '{column.name}' {doubt}, and was added to the others. {advice}")


def _warn_if_weights(table: Table, column: Column) -> None:
    if WEIGHT_WORDS.intersection(words_in(column.name)):
        doubt = f"the column '{column.name}' was added to the others, and does not weight the scenarios."
        advice = f"If it holds their probabilities, say so with --column '{column.written}=probability'."
        table.warn("doubtful_unit", f"{doubt} {advice}")


def _is_named_as_key(column: Column) -> bool:
    return loose(column.name) in KEY_WORDS or KEY_WORDS.issuperset(words_in(column.name))


def _without_words(table: Table, columns: list[Column]) -> list[Column]:
    unused = [column for column in columns if _holds_no_amounts(column)]
    if unused:
        names = listed(column.name for column in unused)
        table.note("ignored_column", f"these columns hold no numbers, and were not used: {names}.")
    return [column for column in columns if column not in unused]


def _holds_no_amounts(column: Column) -> bool:
    if column.kind == Kind.DATE:
        return not column.holds_any(Kind.NUMBER)
    if column.kind != Kind.TEXT:
        return False
    if _is_named_as_key(column) and not column.holds_any(Kind.NUMBER):
        return True
    # Text with digits or a spreadsheet's errors may be amounts that cannot be read, and those must be refused.
    return not re.search(rb"[\d#]", column.cells.tobytes())


def _is_row_numbering(table: Table, column: Column) -> bool:
    """Both its name and its cells must say so: NO is also Norway, and losses may be 1, 2, 3. One alone warns."""
    is_named_as_key = _is_named_as_key(column)
    if not is_named_as_key and column is not table.columns[0]:
        return False
    numbers = plain_numbers(column.cells)
    is_whole_number = (numbers >= 0) & (numbers % 1 == 0)
    if len(numbers) < len(table) or not is_whole_number.all():
        return False

    steps = np.diff(numbers)
    runs_one_way = len(steps) > 0 and ((steps > 0).all() or (steps < 0).all())
    if is_named_as_key and runs_one_way:
        return True
    counts_up = len(table) >= FEWEST_ROWS_FOR_COUNT and (steps == 1).all()
    if is_named_as_key or counts_up:
        _warn_of_doubtful_unit(table, column, "looks like a numbering of the rows")
    return False


def _without_total(table: Table, columns: list[Column]) -> list[Column]:
    """Leaves out a column that is named like a total and is the sum of the others. One of the two only warns."""
    named = [column for column in columns if TOTAL_WORDS.intersection(words_in(column.name))]
    suspects = list(named)
    if len(columns) > FEWEST_PARTS_OF_TOTAL and len(table) >= FEWEST_ROWS_FOR_TOTAL:
        suspects += [columns[0], columns[-1]]
    sums = sums_among(columns, suspects)

    for total in named:
        if total in sums:
            table.note("total_column", f"the column '{total.name}' is the sum of the others, and was left out.")
            return [column for column in columns if column is not total]
    for column in named:
        if column.name.lower() in TOTALS:
            raise InputError(
                f"{table.source}: the column '{column.name}' is not the sum of the others, and would be added to them. "
                "Remove it, or rename it if it is a unit of its own."
            )
        _warn_of_doubtful_unit(table, column, "is named like a total")
    for column in sums:
        _warn_of_doubtful_unit(table, column, "is the sum of the other columns")
    return columns
