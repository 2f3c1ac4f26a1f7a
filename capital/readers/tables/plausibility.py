"""Warns of numbers in a file that are read as they stand, and are not plausible."""

from collections.abc import Mapping

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.core.findings import listed, subject_of
from capital.engine.core.records import Record
from capital.engine.market.factors import KINDS_OF_FIELD, Factor
from capital.engine.market.minor_units import MINOR_UNITS, currency_code
from capital.engine.market.ranges import RANGES, missing_value_codes
from capital.readers.cells.table import Table
from capital.readers.grid import text_of
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.vocabulary import our_name

UNIT_WORDS = {"%": "percent", "percent": "percent", "pct": "percent", "bp": "bp", "bps": "bp", "decimal": "decimal"}


def warn_of_implausible_numbers(table: Table, name: str, records: list[Record]) -> None:
    """Warns of numbers outside their plausible ranges. `name` is the input table's."""
    for key, plausible in RANGES.items():
        table_name, _, column = key.partition(".")
        if table_name != name or not column:
            continue
        values = np.array([record.get(column) for record in records], float)
        implausible = np.unique(values[plausible.excludes(values)])
        if len(implausible):
            shown = listed(f"{value:g}" for value in implausible)
            message = f"the column {column} has {shown}, but {plausible}. Check its unit."
            table.warn("implausible_value", message, subject=key)


def warn_of_codes(table: Table, values: Floats, where: str) -> None:
    """Warns of a number such as -99.99 that stands for a missing value. `where` names the values in the message."""
    if codes := missing_value_codes(values):
        shown = listed(f"{code:g}" for code in codes)
        message = f"{where} has {shown}, which looks like a code for a missing value, and was used. Empty those cells."
        table.warn("missing_value_code", message, subject=where)


def warn_of_stated_units(table: Table, rows_by_factor: Mapping[Factor, Ints]) -> None:
    """Warns where a market file itself says that a factor's quotes are in another unit than the factor's.

    A wide file says so in a column's labels, and a long one in a column of currencies or of units.
    """
    labels_by_name = {column.name.lower(): column.labels for column in table.columns}
    cells_of_columns = []
    for column in table.columns:
        if our_name(column.name) in ("currency", "unit") and column.kind == Kind.TEXT:
            filled = column.filled_cells()
            cells = np.zeros(len(table), filled.cells.dtype)
            cells[filled.rows] = filled.cells
            cells_of_columns.append(cells)

    differing = {}
    for factor, rows in rows_by_factor.items():
        words = [label.strip("()[]") for label in labels_by_name.get(factor.name.lower(), ())]
        for cells in cells_of_columns:
            words += [text_of(cell) for cell in np.unique(cells[rows])]
        for word in words:
            if _is_another_unit(word, factor):
                differing[factor.name] = f"{factor.name} ({word})"
    if differing:
        message = (
            f"the file gives these another unit than their factors have: {listed(differing.values())}. The factors' "
            "units were used. Correct the factor's currency or unit, or the file."
        )
        table.warn("unit_differs", message, subject=subject_of(differing))


def _is_another_unit(word: str, factor: Factor) -> bool:
    if word.lower() == factor.name.lower():
        return False
    code = currency_code(word)
    if factor.kind in KINDS_OF_FIELD["minor_unit"] and code in MINOR_UNITS:
        return MINOR_UNITS[code].currency == factor.currency and not factor.minor_unit
    unit = UNIT_WORDS.get(word.lower())
    return bool(factor.unit and unit) and unit != factor.unit
