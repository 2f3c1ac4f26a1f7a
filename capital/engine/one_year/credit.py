"""Defaults in a Gaussian factor model: a global factor, one for each sector, and each obligor's own."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri

from capital.engine.core.arrays import Floats, blocks
from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.one_year.drivers import Driver


def basel_correlation(pd: float) -> float:
    """CRR Article 153(1), for corporates."""
    return 0.24 - 0.12 * math.expm1(-50 * pd) / math.expm1(-50)


def credit_drivers(risk: str, obligors: list[Record], sector_correlation: float) -> Iterator[Driver]:
    units, sectors = sorted({row["unit"] for row in obligors}), sorted({row["sector"] or "" for row in obligors})
    class_of: dict[str, tuple[str, float, float, int]] = {}
    losses_of: dict[str, Floats] = {}
    for row in sorted(obligors, key=lambda row: row["obligor"]):
        correlation = basel_correlation(row["pd"]) if row["correlation"] is None else row["correlation"]
        its_class = (row["sector"] or "", row["pd"], correlation, round(row["count"] or 1))
        if class_of.setdefault(row["obligor"], its_class) != its_class:
            raise InputError(f"The rows of the obligor {row['obligor']} differ in pd, correlation, sector or count.")
        losses_of.setdefault(row["obligor"], np.zeros(len(units)))[units.index(row["unit"])] += (
            row["exposure"] * row["lgd"]
        )
    # Obligors of one class share their chance of default in each scenario.
    classes: dict[tuple[str, float, float, int], list[Floats]] = {}
    for name, its_class in class_of.items():
        classes.setdefault(its_class, []).append(losses_of[name])

    def simulate(random: np.random.Generator, places: Floats) -> Floats:
        count, losses = len(places), np.zeros((len(units), len(places)))
        factors = math.sqrt(sector_correlation) * random.standard_normal(count)
        factors = factors + math.sqrt(1 - sector_correlation) * random.standard_normal((len(sectors), count))
        for (sector, pd, correlation, loans), members in classes.items():
            threshold = (ndtri(pd) + math.sqrt(correlation) * factors[sectors.index(sector)]) / math.sqrt(
                1 - correlation
            )
            for block in blocks(len(members), count, 64):
                amounts, size = np.array(members[block]), (len(members[block]), count)
                if loans > 1:
                    losses += amounts.T @ random.binomial(loans, ndtr(threshold), size) / loans
                else:
                    member, scenario = np.divmod(np.flatnonzero(random.standard_normal(size) < threshold), count)
                    np.add.at(losses.T, scenario, amounts[member])
        return losses

    if obligors:
        yield Driver(risk, "", units, simulate)
