"""A table of P&L scenarios, with one column for each portfolio or unit."""

import numpy as np

from capital.engine.arrays import Floats
from capital.engine.errors import InputError, Problems
from capital.readers.table import Table

NOT_UNITS = ("date", "scenario", "probability")


def read_pnl_columns(table: Table) -> tuple[list[str], Floats]:
    """The units' names, and the units x scenarios matrix, oldest scenario first where there are dates."""
    names = [header for header in table.headers if header.lower() not in NOT_UNITS]
    if not names or not len(table):
        raise InputError(f"{table.source} holds no P&L. It needs a column of numbers for each portfolio.")
    problems, columns = Problems(), []
    for name in names:
        with problems.gathering():
            columns.append(table.numbers(name))
            table.refuse(np.isnan(columns[-1]), name, "has no value. Fill it in, or remove the row.")
    problems.raise_any()
    order = table.dates("date", required=True).argsort(stable=True) if "date" in table else slice(None)
    return names, np.array(columns)[:, order]
