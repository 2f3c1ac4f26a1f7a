"""Interest rate risk: Articles 165 to 167."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import RATE_KINDS, Factor
from capital.engine.market.quotes import Series
from capital.engine.pricing.market import DAYS_IN_YEAR
from capital.engine.risk.holdings import Holdings
from capital.engine.solvency.exposures import Exposures, pnl_at
from capital.engine.solvency.rules import InterestShocks

EVERY_YEAR = np.arange(1.0, 101)
SHORTEST_YEARS = 1 / DAYS_IN_YEAR
# This leaves room for the tenor within the longest name that a factor may have.
LONGEST_CURVE_NAME = 80


class InterestLosses(NamedTuple):
    """The loss of own funds when rates rise, and when they fall. A gain counts as zero."""

    up: float
    down: float


def rates_up(rates: Floats, years: Floats, shocks: InterestShocks) -> Floats:
    """Article 166: raises annually compounded rates, each by the shock for its maturity in years."""
    relative_rise = np.interp(years, shocks.years, shocks.up)
    shift = np.interp(years, shocks.shift_years, shocks.up_shift)
    return rates + np.maximum(rates * relative_rise + shift, shocks.least_rise)


def rates_down(rates: Floats, years: Floats, shocks: InterestShocks) -> Floats:
    """Article 167: lowers annually compounded rates, each by the shock for its maturity in years."""
    relative_fall = np.interp(years, shocks.years, shocks.down)
    shift = np.interp(years, shocks.shift_years, shocks.down_shift)
    # A rate that is already below the floor stays where it is.
    floor = np.minimum(np.interp(years, shocks.floor_years, shocks.floor), rates)
    lowered = np.maximum(rates * (1 - relative_fall) - shift, floor)
    if shocks.shocks_negative_rates:
        return lowered
    return np.where(rates > 0, lowered, rates)


def _on_yearly_zero_curves(exposures: Exposures) -> tuple[Holdings, Floats]:
    """Values the same positions on zero curves that have a tenor at every year, where the law sets its shocks.

    It also gives the maturity in years of each factor that is then in use, which is NaN for all but those zero rates.
    """
    holdings = exposures.holdings
    book = holdings.book
    curves = [
        curve
        for curve in book.factors.curves.values()
        if curve.kind in RATE_KINDS and curve.factors[0] in holdings.factors
    ]
    replaced_names = set()
    for curve in curves:
        replaced_names |= {book.factors.all[place].name for place in curve.factors}
    # Only the day's own quotes are read, and a proxy might name a factor that is replaced.
    factors = [replace(factor, proxy="") for factor in book.factors.all if factor.name not in replaced_names]

    quotes = dict(book.quotes)
    maturity_of = {}
    today = np.array([holdings.day], "datetime64[D]")
    for curve in curves:
        years = np.union1d(np.maximum(curve.years, SHORTEST_YEARS), EVERY_YEAR)
        log_discounts = (curve.log_discount(years) @ exposures.priced.base.pillars(curve))[:, 0]
        for maturity, zero_rate in zip(years.tolist(), -log_discounts / years, strict=True):
            tenor = f"{maturity:.10f}Y"
            name = f"{curve.name[:LONGEST_CURVE_NAME]} {tenor}"
            factors.append(Factor(name, "zero_rate", curve.currency, tenor, "decimal", curve=curve.name))
            quotes[name] = Series(today, np.array([zero_rate]))
            maturity_of[name] = maturity

    revalued = Holdings(replace(book, factors=FactorSet(factors), quotes=quotes), holdings.day)
    names_in_use = revalued.book.factors.names[revalued.factors]
    return revalued, np.array([maturity_of.get(name, np.nan) for name in names_in_use])


def interest_losses(exposures: Exposures, shocks: InterestShocks) -> InterestLosses:
    """Article 165: revalues assets and liabilities with every currency's rates up, and with them down."""
    holdings, years = _on_yearly_zero_curves(exposures)
    is_rate = ~np.isnan(years)
    levels = np.repeat(holdings.by_portfolio.base.levels[holdings.factors], 2, axis=1)
    # The curves hold continuously compounded rates, and the law shocks annually compounded ones.
    annual_rates = np.expm1(levels[is_rate, 0])
    levels[is_rate, 0] = np.log1p(rates_up(annual_rates, years[is_rate], shocks))
    levels[is_rate, 1] = np.log1p(rates_down(annual_rates, years[is_rate], shocks))

    losses = 0.0 - pnl_at(holdings, holdings.by_portfolio, levels).sum(axis=0)
    up, down = np.maximum(losses, 0).tolist()
    return InterestLosses(up, down)
