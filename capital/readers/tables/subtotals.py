"""Finds the series of a table of P&L that are the sum of some others, as a division is of its desks."""

from collections.abc import Mapping

import numpy as np

from capital.engine.core.arrays import Floats

MOST_SERIES = 100
MOST_ROWS_COMPARED = 300
SPARE_ROWS = 8
"""With fewer rows than this beyond the number of series, a sum could fit by chance."""
ROUNDING = 0.002
"""A total and its parts may each be rounded, by this share of its largest amount."""
FEWEST_PARTS = 2


def subtotals(series: Mapping[str, Floats]) -> dict[str, list[str]]:
    """Each series that is the sum of several others, with those others. It may stand before or after them."""
    if len(series) > MOST_SERIES:
        return {}
    amounts = {
        name: values[:MOST_ROWS_COMPARED] for name, values in series.items() if values[:MOST_ROWS_COMPARED].any()
    }
    units: list[str] = []
    totals = {}
    for name, values in amounts.items():
        if np.count_nonzero(values) < len(units) + SPARE_ROWS:
            continue
        signs = _signs_that_give(values, [amounts[unit] for unit in units])
        added = [unit for unit, sign in zip(units, signs, strict=True) if sign == 1]
        subtracted = [unit for unit, sign in zip(units, signs, strict=True) if sign == -1]
        if len(added) >= FEWEST_PARTS and not subtracted:
            totals[name] = added
        elif len(added) == 1 and subtracted:
            # This is the last part of a total that came earlier.
            totals[added[0]] = [*subtracted, name]
            units.remove(added[0])
            units.append(name)
        elif not added:
            units.append(name)
    return totals


def _signs_that_give(target: Floats, others: list[Floats]) -> list[float]:
    """The whole multiple of each of the others that adds up to the target. All are zero if there is no such sum."""
    if not others:
        return []
    size = max(np.abs(others).max(), np.abs(target).max())
    columns = np.array(others).T / size
    scaled = target / size
    signs = np.linalg.lstsq(columns, scaled)[0].round()
    if np.abs(columns @ signs - scaled).max() > ROUNDING * np.abs(scaled).max():
        signs[:] = 0
    return [float(sign) for sign in signs]
