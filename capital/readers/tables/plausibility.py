"""Warns of numbers in a file that are read as they stand, and are not plausible."""

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.findings import listed
from capital.engine.core.records import Record
from capital.engine.market.ranges import RANGES, missing_value_codes
from capital.readers.cells.table import Table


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
