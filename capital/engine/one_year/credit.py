"""Defaults in a Gaussian factor model: a global factor, one for each sector, and each obligor's own."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr, ndtri

from capital.engine.core.arrays import Floats, blocks
from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.one_year.drivers import Driver
from capital.engine.one_year.rated_debt import RatedDebt

CREDIT = "credit"
NO_SECTOR = ""
# Drawing costs more than memory traffic here, so the blocks are this many times the usual size.
BLOCK_SCALE = 64
# A smaller chance is as good as none, and its gaps between defaults would overflow.
LEAST_CHANCE = 1e-15


class RiskGrade(NamedTuple):
    """What decides an obligor's chance of default in a scenario. Obligors of one grade share that chance."""

    sector: str
    pd: float
    correlation: float
    loans: int
    """The number of equal loans in a pool, or 1 for a single name."""


def basel_correlation(pd: float) -> float:
    """Gives the asset correlation of CRR Article 153(1) for corporates: 0.24 at a PD of zero, falling to 0.12."""
    return 0.24 - 0.12 * math.expm1(-50 * pd) / math.expm1(-50)


def _grade(row: Record) -> RiskGrade:
    return RiskGrade(
        sector=row["sector"] or NO_SECTOR,
        pd=row["pd"],
        correlation=basel_correlation(row["pd"]) if row["correlation"] is None else row["correlation"],
        loans=round(row["count"] or 1),
    )


def _losses_given_default(obligors: list[Record], units: list[str]) -> dict[RiskGrade, Floats]:
    """Gives for each grade what its obligors' defaults would cost, as obligors x units."""
    grade_of: dict[str, RiskGrade] = {}
    losses_of: dict[str, Floats] = {}
    for row in sorted(obligors, key=lambda row: row["obligor"]):
        name = row["obligor"]
        grade = _grade(row)
        if name not in grade_of:
            grade_of[name] = grade
            losses_of[name] = np.zeros(len(units))
        elif grade != grade_of[name]:
            raise InputError(f"The rows of the obligor {name} differ in pd, correlation, sector or count.")
        losses_of[name][units.index(row["unit"])] += row["exposure"] * row["lgd"]

    by_grade: dict[RiskGrade, list[Floats]] = {}
    for name, grade in grade_of.items():
        by_grade.setdefault(grade, []).append(losses_of[name])
    return {grade: np.array(losses) for grade, losses in by_grade.items()}


def _sector_factors(random: np.random.Generator, sectors: int, years: int, correlation: float) -> Floats:
    """Draws standard normal factors as sectors x years. A high factor is a bad year."""
    shared = math.sqrt(correlation) * random.standard_normal(years)
    return shared + math.sqrt(1 - correlation) * random.standard_normal((sectors, years))


def _default_threshold(pd: float, correlation: float, sector_factor: Floats) -> Floats:
    """An obligor defaults when its own standard normal factor falls below this."""
    return (ndtri(pd) + math.sqrt(correlation) * sector_factor) / math.sqrt(1 - correlation)


def _add_defaults(
    losses: Floats, random: np.random.Generator, grade: RiskGrade, at_default: Floats, sector_factor: Floats
) -> None:
    """Adds one grade's defaults to `losses`, which is units x years. `at_default` is obligors x units."""
    years = len(sector_factor)
    threshold = _default_threshold(grade.pd, grade.correlation, sector_factor)
    for block in blocks(len(at_default), years, BLOCK_SCALE):
        amounts = at_default[block]
        size = (len(amounts), years)
        if grade.loans > 1:
            defaulted_loans = random.binomial(grade.loans, ndtr(threshold), size)
            losses += amounts.T @ defaulted_loans / grade.loans
        else:
            has_defaulted = random.standard_normal(size) < threshold
            obligor, year = np.divmod(np.flatnonzero(has_defaulted), years)
            np.add.at(losses.T, year, amounts[obligor])


class _IssuerDefaults:
    """Draws the defaults of the positions' issuers. There can be very many, so only those that default cost time."""

    def __init__(self, debt: RatedDebt, units: list[str]) -> None:
        count = len(debt.issuers)
        self.debt = debt
        self.unit_of_position = np.searchsorted(units, debt.portfolios)
        self.positions_of_issuer = csr_array((np.ones(count), (debt.issuers, np.arange(count))))

    def add(self, losses: Floats, random: np.random.Generator, sector_factor: Floats) -> None:
        """Adds the defaults to `losses`, which is units x years."""
        debt = self.debt
        for pd in np.unique(debt.pds[debt.pds > 0]).tolist():
            issuers = np.flatnonzero(debt.pds == pd)
            chance = np.maximum(ndtr(_default_threshold(pd, basel_correlation(pd), sector_factor)), LEAST_CHANCE)
            # Going through a year's issuers in order, the gap from one default to the next is geometric.
            years = np.arange(len(sector_factor))
            place = random.geometric(chance) - 1
            while place.min() < len(issuers):
                has_default = place < len(issuers)
                years = years[has_default]
                place = place[has_default]
                default_times = random.random(len(years))
                default, position = self.positions_of_issuer[issuers[place]].nonzero()
                is_held = default_times[default] < debt.years_held[position]
                np.add.at(losses, (self.unit_of_position[position], years[default]), debt.losses[position] * is_held)
                place += random.geometric(chance[years])


def credit_drivers(
    risk: str, obligors: list[Record], sector_correlation: float, debt: RatedDebt | None = None
) -> list[Driver]:
    """Builds one driver, named `risk`, for any rows in the form of the table `obligors` and any rated debt.

    The debt's issuers share their factor with the obligors that have no sector.
    """
    if not obligors and debt is None:
        return []
    units = sorted({row["unit"] for row in obligors} | set(debt.portfolios if debt else ()))
    at_default_by_grade = _losses_given_default(obligors, units)
    sectors = sorted({grade.sector for grade in at_default_by_grade})
    issuer_defaults = _IssuerDefaults(debt, units) if debt else None
    if issuer_defaults and NO_SECTOR not in sectors:
        sectors.append(NO_SECTOR)

    def simulate(random: np.random.Generator, levels: Floats) -> Floats:
        losses = np.zeros((len(units), len(levels)))
        factors = _sector_factors(random, len(sectors), len(levels), sector_correlation)
        for grade, at_default in at_default_by_grade.items():
            _add_defaults(losses, random, grade, at_default, factors[sectors.index(grade.sector)])
        if issuer_defaults:
            issuer_defaults.add(losses, random, factors[sectors.index(NO_SECTOR)])
        return losses

    return [Driver(risk, "", units, simulate)]
