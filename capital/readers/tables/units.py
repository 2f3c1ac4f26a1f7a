"""Which columns of a P&L table are units. They are added up, so a row number or a total must not be among them."""

import re

import numpy as np

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.readers.layout.columns import ROW_KEYS, Column
from capital.readers.layout.totals import FEWEST_ROWS_FOR_TOTAL, sums_among
from capital.readers.spellings.digits import plain_numbers
from capital.readers.table import Table
from capital.readers.vocabulary import KEY_WORDS, TOTALS, Kind, loose, words_in

FEWEST_ROWS_FOR_COUNT = 3
TOTAL_WORDS = set(map(loose, TOTALS))
WEIGHT_WORDS = {"weight", "weights", "wt", "gewicht", "poids", "peso", "likelihood", "chance", "probability", "prob"}


def _warn(table: Table, column: Column, text: str) -> None:
    table.findings.append(Finding("doubtful_unit", "warning", f"{table.source}: the column '{column.name}' {text}"))


def _doubt(table: Table, column: Column, what: str) -> None:
    advice = f"If it is no unit of its own, leave it out with --column '{column.written}='."
    _warn(table, column, f"{what}, and was added to the others. {advice}")


def _is_named_as_key(column: Column) -> bool:
    return loose(column.name) in KEY_WORDS or KEY_WORDS.issuperset(words_in(column.name))


def _is_words(column: Column) -> bool:
    """Text with digits may be amounts that cannot be read, and those must be refused."""
    if column.kind != Kind.TEXT:
        return column.kind == Kind.DATE and not column.holds_any(Kind.NUMBER)
    is_names = _is_named_as_key(column) and not column.holds_any(Kind.NUMBER)
    return is_names or not re.search(rb"[\d#]", column.cells.tobytes())


def _numbers_rows(table: Table, column: Column) -> bool:
    """Both its name and its cells must say so: NO is also Norway, and losses may be 1, 2, 3."""
    is_named = _is_named_as_key(column)
    if not is_named and column is not table.columns[0]:
        return False
    numbers = plain_numbers(column.cells)
    if len(numbers) < len(table) or not ((numbers >= 0) & (numbers % 1 == 0)).all():
        return False
    steps = np.diff(numbers)
    if is_named and len(steps) and ((steps > 0).all() or (steps < 0).all()):
        return True
    if is_named or (len(table) >= FEWEST_ROWS_FOR_COUNT and (steps == 1).all()):
        _doubt(table, column, "looks like a numbering of the rows")
    return False


def _without_total(table: Table, columns: list[Column]) -> list[Column]:
    named = [column for column in columns if TOTAL_WORDS.intersection(words_in(column.name))]
    unnamed = [columns[0], columns[-1]] if len(columns) > 2 and len(table) >= FEWEST_ROWS_FOR_TOTAL else []
    sums = sums_among(columns, named + unnamed)
    if total := next((column for column in named if column in sums), None):
        table.note("total_column", f"the column '{total.name}' is the sum of the others, and was left out.")
        return [column for column in columns if column is not total]
    for column in named:
        if column.name.lower() in TOTALS:
            raise InputError(
                f"{table.source}: the column '{column.name}' is not the sum of the others, and would be added to them. "
                "Remove it, or rename it if it is a unit of its own."
            )
        _doubt(table, column, "is named like a total")
    for column in sums:
        _doubt(table, column, "is the sum of the other columns")
    return columns


def _doubt_weights(table: Table, column: Column) -> None:
    if WEIGHT_WORDS.intersection(words_in(column.name)):
        advice = f"If it holds their probabilities, say so with --column '{column.written}=probability'."
        _warn(table, column, f"was added to the others, and does not weight the scenarios. {advice}")


def unit_names(table: Table) -> list[str]:
    columns = [column for column in table.columns if column.name and loose(column.name) not in ("date", *ROW_KEYS)]
    if words := [column for column in columns if _is_words(column)]:
        names = listed(column.name for column in words)
        table.note("ignored_column", f"these columns hold no numbers, and were not used: {names}.")
        columns = [column for column in columns if column not in words]
    for column in columns.copy():
        _doubt_weights(table, column)
        if len(columns) > 1 and _numbers_rows(table, column):
            table.note("ignored_column", f"the column '{column.name}' numbers the rows, and was not used.")
            columns.remove(column)
    return [column.name for column in (_without_total(table, columns) if len(columns) > 1 else columns)]
