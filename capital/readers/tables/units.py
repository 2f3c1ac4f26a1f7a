"""Decides which columns of a table of P&L are units, such as desks.

The units are added up, so a row number, a weight or a total must not be among them.
"""

import re
from collections.abc import Collection

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.readers.cells.table import Table
from capital.readers.layout.columns import Column
from capital.readers.layout.totals import FEWEST_ROWS_FOR_TOTAL, sums_among
from capital.readers.spellings.digits import plain_numbers
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.labels import TOTALS
from capital.readers.spellings.vocabulary import KEY_WORDS, ROW_KEYS, loose, our_name, words_in

FEWEST_ROWS_FOR_COUNT = 3
FEWEST_PARTS_OF_TOTAL = 2
DATE_PARTS = (
    ({"year", "yr", "yyyy", "jahr", "annee", "ano", "anno", "jaar"}, range(1900, 2201)),
    ({"quarter", "qtr", "quartal", "trimestre"}, range(1, 5)),
    ({"month", "mth", "mo", "mm", "monat", "mois", "mes", "mese", "maand", "period"}, range(1, 13)),
    ({"week", "wk", "kw", "woche", "semaine"}, range(1, 54)),
    ({"day", "dd", "weekday", "tag", "jour"}, range(32)),
)
"""The words for each part of a date, and the numbers that it can have."""
NUMBER_WORDS = {"no", "nr", "num", "number", "of", "fiscal", "calendar"}
TOTAL_WORDS = {loose(word) for word in TOTALS}
WEIGHT_WORDS = {"weight", "weights", "wt", "gewicht", "poids", "peso", "likelihood", "chance", "probability", "prob"}


def unit_names(table: Table, labels: Collection[Column] = ()) -> list[str]:
    """The names of the columns of amounts, other than the rows' `labels`. One in doubt is kept, with a warning."""
    columns = [column for column in table.columns if column.name and loose(column.name) not in ("date", *ROW_KEYS)]
    columns = _without_words(table, [column for column in columns if column not in labels])
    for column in columns.copy():
        _warn_if_weights(table, column)
        if len(columns) > 1 and _is_row_numbering(column):
            table.note("ignored_column", f"the column '{column.name}' numbers the rows, and was not used.")
            columns.remove(column)
        elif len(columns) > 1 and _is_part_of_date(column):
            doubt = f"the column '{column.name}' holds a part of the date, and was left out."
            table.warn("not_pnl", f"{doubt} {keep_or_leave_out(column.written)}", subject=column.name)
            columns.remove(column)
        elif len(columns) > 1:
            _warn_if_numbering(table, column)
    if len(columns) > 1:
        columns = _without_total(table, columns)
    return [column.name for column in columns]


def keep_or_leave_out(name: str) -> str:
    """The advice that follows a warning of a column that was left out."""
    return f"Confirm that with --column '{name}=', or add it to the others with --column '{name}={name}'."


def _warn_of_doubtful_unit(table: Table, column: Column, doubt: str) -> None:
    advice = f"If it is no unit of its own, leave it out with --column '{column.written}='."
    table.warn(
        "doubtful_unit", f"the column '{column.name}' {doubt}, and was added to the others. {advice}", column.name
    )


def _warn_if_weights(table: Table, column: Column) -> None:
    if WEIGHT_WORDS.intersection(words_in(column.name)):
        doubt = f"the column '{column.name}' was added to the others, and does not weight the scenarios."
        advice = f"If it holds their probabilities, say so with --column '{column.written}=probability'."
        table.warn("doubtful_unit", f"{doubt} {advice}", column.name)


def is_named_as_key(column: Column) -> bool:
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
    if column.is_named_for_scheme or our_name(column.name) == "portfolio":
        return True
    if is_named_as_key(column) and not column.holds_any(Kind.NUMBER):
        return True
    # Text with digits or a spreadsheet's errors may be amounts that cannot be read, and those must be refused.
    return not re.search(rb"[\d#]", column.cells.tobytes())


def _whole_numbers(column: Column) -> Floats | None:
    """The column's numbers, if every row has a whole one that is not negative."""
    numbers = plain_numbers(column.cells)
    is_whole_number = (numbers >= 0) & (numbers % 1 == 0)
    return numbers if len(numbers) == len(column.spans) and is_whole_number.all() else None


def _is_row_numbering(column: Column) -> bool:
    """Both its name and its cells must say so: NO is also Norway, and losses may be 1, 2, 3."""
    numbers = _whole_numbers(column) if is_named_as_key(column) else None
    if numbers is None:
        return False
    steps = np.diff(numbers)
    return len(steps) > 0 and bool((steps > 0).all() or (steps < 0).all())


def _is_part_of_date(column: Column) -> bool:
    """Whether it is named like a month or a year, say, and its numbers are those of one."""
    words = set(words_in(column.name)) - NUMBER_WORDS
    for names, possible in DATE_PARTS:
        if words and words <= names and not column.is_mapped:
            numbers = _whole_numbers(column)
            return numbers is not None and bool(np.isin(numbers, possible).all())
    return False


def _warn_if_numbering(table: Table, column: Column) -> None:
    """Warns where only its name, or only its cells, say that a column numbers the rows."""
    numbers = _whole_numbers(column)
    if numbers is None or column.is_mapped:
        return
    follows_on = np.diff(numbers) == 1
    starts_again = (numbers[1:] == 1) & (numbers[:-1] == numbers.max(initial=0))
    is_first = column is table.columns[0]
    counts_up = is_first and len(table) >= FEWEST_ROWS_FOR_COUNT and follows_on.all()
    # Months count to twelve and start again, in whichever column they stand.
    counts_in_cycles = len(table) >= FEWEST_ROWS_FOR_TOTAL and follows_on.any() and (follows_on | starts_again).all()
    if is_named_as_key(column) or counts_up or counts_in_cycles:
        _warn_of_doubtful_unit(table, column, "looks like a numbering of the rows")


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
