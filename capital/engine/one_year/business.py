"""Business risk: each unit's shortfall against its planned earnings, with a mean of zero."""

import math

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.one_year.drivers import Driver

DEFAULT_DEGREES_OF_FREEDOM = 5
DEFAULT_SIGMA = 0.5
# A Student distribution has a variance only above this.
TOO_FEW_DEGREES_OF_FREEDOM = 2
HIGHEST_SIGMA = 3


def _shape(row: Record) -> float:
    """Gives the Student distribution's degrees of freedom, or the lognormal's sigma."""
    if row["distribution"] == "student":
        shape = row["shape"] or DEFAULT_DEGREES_OF_FREEDOM
        is_usable = shape > TOO_FEW_DEGREES_OF_FREEDOM
    else:
        shape = row["shape"] or DEFAULT_SIGMA
        is_usable = row["distribution"] == "normal" or shape <= HIGHEST_SIGMA
    if not is_usable:
        raise InputError(
            f"The business risk of {row['unit']} needs over {TOO_FEW_DEGREES_OF_FREEDOM} degrees of freedom, or a"
            f" sigma up to {HIGHEST_SIGMA}."
        )
    return shape


def _business_driver(row: Record) -> Driver:
    shape = _shape(row)
    deviation = row["deviation"]

    def simulate(random: np.random.Generator, levels: Floats) -> Floats:
        # Each distribution is scaled to the stated standard deviation.
        size = (1, len(levels))
        if row["distribution"] == "student":
            return deviation * random.standard_t(shape, size) * math.sqrt((shape - 2) / shape)
        if row["distribution"] == "lognormal":
            beyond_mean = np.expm1(random.normal(-(shape**2) / 2, shape, size))
            return deviation * beyond_mean / math.sqrt(math.expm1(shape**2))
        return deviation * random.standard_normal(size)

    return Driver("business", row["unit"], [row["unit"]], simulate)


def business_drivers(rows: list[Record]) -> list[Driver]:
    """Builds one driver for each row of `business_risks`."""
    return [_business_driver(row) for row in rows]
