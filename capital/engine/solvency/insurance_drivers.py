"""An insurer's own drivers in the one-year simulation: its lines of business, life risks and counterparties."""

import numpy as np
from scipy.special import ndtri

from capital.engine.core.arrays import Floats
from capital.engine.one_year.credit import credit_drivers
from capital.engine.one_year.distributions import compound_poisson, lognormal, pareto
from capital.engine.one_year.drivers import Driver, Simulate
from capital.engine.solvency.default import Counterparty
from capital.engine.solvency.liabilities import LifeShocks
from capital.engine.solvency.lines import Line, ParetoClaims, underwriting_unit
from capital.engine.solvency.rules import SCR_CONFIDENCE


def _yearly_claims(
    line: Line, claims: ParetoClaims | None, cover: str, random: np.random.Generator, years: int
) -> Floats:
    """Draws each year's total in two rows: net of the layers of the kind `cover`, and gross."""
    if claims is None:
        return np.zeros((2, years))

    def draw_sizes(count: int) -> Floats:
        gross = pareto(random, count, claims.minimum, claims.alpha, claims.limit)
        return np.array([line.net_of_layers(gross, cover), gross])

    return compound_poisson(random, years, claims.frequency, draw_sizes)


def line_drivers(line: Line) -> list[Driver]:
    """Builds the drivers of a line's premium, catastrophe and reserve risk, as far as it has them.

    Each gives the net loss, and the gross loss as a memo. Expected claims are provided for, so only the rest counts.
    """
    net_and_gross_share = np.array([[line.retained], [1.0]])
    expected_attritional = line.premium * line.loss_ratio
    reserve_deviation = line.gross_reserve * line.reserve_variation

    def premium_risk(random: np.random.Generator, levels: Floats) -> Floats:
        attritional = lognormal(random, len(levels), expected_attritional, expected_attritional * line.loss_variation)
        large = _yearly_claims(line, line.large_claims, "excess_of_loss", random, len(levels))
        return net_and_gross_share * (attritional + large)

    def catastrophe_risk(random: np.random.Generator, levels: Floats) -> Floats:
        return net_and_gross_share * _yearly_claims(line, line.catastrophes, "catastrophe_excess", random, len(levels))

    def reserve_risk(random: np.random.Generator, levels: Floats) -> Floats:
        return net_and_gross_share * lognormal(random, len(levels), line.gross_reserve, reserve_deviation)

    def driver(risk: str, simulate: Simulate) -> Driver:
        return Driver(risk, line.name, [line.unit], simulate, memos=[f"{risk}/{line.name}"], is_centred=True)

    drivers = [driver("premium", premium_risk)]
    if line.catastrophes:
        drivers.append(driver("catastrophe", catastrophe_risk))
    if reserve_deviation:
        drivers.append(driver("reserve", reserve_risk))
    return drivers


def _life_driver(risk: str, shock_by_line: dict[str, float]) -> Driver:
    deviations = np.array(list(shock_by_line.values()))[:, None] / ndtri(SCR_CONFIDENCE)

    def simulate(_: np.random.Generator, levels: Floats) -> Floats:
        return deviations * ndtri(levels)

    return Driver(risk, "", [underwriting_unit(line) for line in shock_by_line], simulate)


def life_drivers(shocks: LifeShocks) -> list[Driver]:
    """Builds a driver for each life risk. Its loss is normal, with the shock as its 99.5% point."""
    return [_life_driver(risk, shock_by_line) for risk, shock_by_line in shocks.items()]


def counterparty_drivers(counterparties: list[Counterparty]) -> list[Driver]:
    """Builds the driver of counterparty default, in which all names share one factor at Basel's correlation."""
    obligors = [
        {
            "obligor": counterparty.name,
            "unit": "Counterparties",
            "exposure": counterparty.lgd,
            "pd": counterparty.pd,
            "lgd": 1.0,
            "correlation": None,
            "sector": None,
            "count": None,
        }
        for counterparty in counterparties
    ]
    return credit_drivers("counterparty", obligors, sector_correlation=1.0)
