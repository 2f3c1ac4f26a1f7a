"""Interest rate risk: Articles 165 to 167."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from capital.engine.core.arrays import Floats, Texts
from capital.engine.core.corrections import RISK_FREE_RATE_SHOCK
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.market.curves import Curve
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import RATE_KINDS, Factor
from capital.engine.market.quotes import Series
from capital.engine.risk.holdings import Holdings
from capital.engine.solvency.exposures import Exposures, pnl_at
from capital.engine.solvency.hedges import Hedges
from capital.engine.solvency.inventory import Inventory
from capital.engine.solvency.risk_free import SHORTEST_YEARS, RiskFreeCurves, zero_rates
from capital.engine.solvency.rules import InterestShocks
from capital.engine.solvency.shocks import Shock, SubModule

EVERY_YEAR = np.arange(1.0, 101)
# This leaves room for the tenor within the longest name that a factor may have.
LONGEST_CURVE_NAME = 80
DIRECTIONS = ("Rates up", "Rates down")
# Each step gains about two digits.
STEPS_TO_MATURITY = 8


class YearlyCurve(NamedTuple):
    """A rate curve as zero rates with a tenor at every year, where the law sets its shocks."""

    curve: Curve
    years: Floats
    rates: Floats
    """Continuously compounded."""

    @property
    def tenors(self) -> list[str]:
        return [f"{maturity:.10f}Y" for maturity in self.years.tolist()]

    @property
    def factor_names(self) -> Texts:
        return np.array([f"{self.curve.name[:LONGEST_CURVE_NAME]} {tenor}" for tenor in self.tenors])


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


def rate_changes(rates: Floats, years: Floats, shocks: InterestShocks) -> Floats:
    """Gives the change of each annually compounded rate in two columns: up and down."""
    return np.column_stack([rates_up(rates, years, shocks), rates_down(rates, years, shocks)]) - rates[:, None]


def _yearly_curves(exposures: Exposures) -> list[YearlyCurve]:
    holdings = exposures.holdings
    yearly_curves = []
    for curve in holdings.book.factors.curves.values():
        if curve.kind in RATE_KINDS and np.isin(curve.factors, holdings.factors).all():
            years = np.union1d(np.maximum(curve.years, SHORTEST_YEARS), EVERY_YEAR)
            yearly_curves.append(YearlyCurve(curve, years, zero_rates(curve, exposures.priced.base, years)))
    return yearly_curves


def _priced_on(yearly_curves: list[YearlyCurve], holdings: Holdings) -> Holdings:
    """Gives the same positions, with the yearly curves in place of those that they were made from."""
    book = holdings.book
    replaced = {yearly.curve.name for yearly in yearly_curves}
    # Only the day's own quotes are read, and a proxy might name a factor that is replaced.
    factors = [replace(factor, proxy="") for factor in book.factors.all if factor.curve_name not in replaced]
    quotes = dict(book.quotes)
    today = np.array([holdings.day], "datetime64[D]")
    for yearly in yearly_curves:
        curve = yearly.curve
        for name, tenor, rate in zip(yearly.factor_names.tolist(), yearly.tenors, yearly.rates, strict=True):
            factors.append(Factor(name, "zero_rate", curve.currency, tenor, "decimal", curve=curve.name))
            quotes[name] = Series(today, np.array([rate]))
    return Holdings(replace(book, factors=FactorSet(factors), quotes=quotes), holdings.day)


class InterestRisk:
    """Works out each item's loss when rates rise and when they fall. Both arrays are items x those two directions."""

    def __init__(self, inventory: Inventory, risk_free: RiskFreeCurves, shocks: InterestShocks) -> None:
        self._inventory = inventory
        self._risk_free = risk_free
        self._shocks = shocks
        self.losses = np.zeros((len(inventory), len(DIRECTIONS)))
        self.rate_changes = np.full(self.losses.shape, np.nan)
        """The change of the risk-free rate at the item's maturity, for the audit trail."""
        self.curves_shocked_alone: list[str] = []
        if inventory.exposures:
            self._revalue_positions(inventory.exposures)
        is_listed_debt = ~inventory.is_priced & (inventory.items.kinds == "debt") & (inventory.items.durations > 0)
        for currency in np.unique(inventory.items.currencies[is_listed_debt]).tolist():
            self._shock_by_duration(np.flatnonzero(is_listed_debt & (inventory.items.currencies == currency)), currency)

    def _basic_rates(self, yearly: YearlyCurve) -> Floats:
        """Gives the rates whose change a curve takes: the risk-free ones, so that it keeps its spread over them."""
        curve = yearly.curve
        if curve.name == curve.currency or RISK_FREE_RATE_SHOCK.is_in_force():
            try:
                return self._risk_free.annual_rates(curve.currency, yearly.years)
            except InputError:
                self.curves_shocked_alone.append(curve.name)
        return np.expm1(yearly.rates)

    def _revalue_positions(self, exposures: Exposures) -> None:
        yearly_curves = _yearly_curves(exposures)
        if not yearly_curves:
            return
        holdings = _priced_on(yearly_curves, exposures.holdings)
        priced = holdings.by_position()
        items = self._inventory.items
        levels = np.repeat(priced.base.levels, len(DIRECTIONS), axis=1)
        for yearly in yearly_curves:
            changes = rate_changes(self._basic_rates(yearly), yearly.years, self._shocks)
            # The curves hold continuously compounded rates, and the law shocks annually compounded ones.
            shocked = np.log1p(np.expm1(yearly.rates)[:, None] + changes)
            levels[holdings.book.factors.places(yearly.factor_names)] = shocked
            is_in_currency = self._inventory.is_priced & (items.currencies == yearly.curve.currency)
            for direction, changes_by_year in enumerate(changes.T):
                at_maturity = np.interp(items.years_left[is_in_currency], yearly.years, changes_by_year)
                self.rate_changes[is_in_currency, direction] = at_maturity
        self.losses[: self._inventory.priced_count] = 0.0 - pnl_at(holdings, priced, levels[holdings.factors])

    def _shock_by_duration(self, rows: np.ndarray, currency: str) -> None:
        """Takes each asset for the risk-free zero-coupon bond that has its value and its modified duration."""
        items = self._inventory.items
        years = items.durations[rows]
        try:
            for _ in range(STEPS_TO_MATURITY):
                rates = self._risk_free.annual_rates(currency, years)
                years = items.durations[rows] * (1 + rates)
        except InputError as error:
            name = self._inventory.name_of(int(rows[0]))
            raise InputError(f"The interest rate shock of {name} needs the risk-free curve: {error}") from None
        changes = rate_changes(rates, years, self._shocks)
        value_left = (1 + changes / (1 + rates[:, None])) ** -years[:, None]
        self.losses[rows] = items.values[rows, None] * (1 - value_left)
        self.rate_changes[rows] = changes


def interest_risk(inventory: Inventory, hedges: Hedges, risk_free: RiskFreeCurves, shocks: InterestShocks) -> SubModule:
    """Article 165: shocks assets and liabilities with every currency's rates up, and then with them down."""
    risk = InterestRisk(inventory, risk_free, shocks)
    currencies = inventory.items.currencies
    both = []
    for name, changes, losses in zip(DIRECTIONS, risk.rate_changes.T, risk.losses.T, strict=True):
        both.append(Shock(name, currencies, changes, losses, hedges.shares_by_expiry(losses, ("rates",), currencies)))

    findings = []
    if risk.curves_shocked_alone:
        names = listed(risk.curves_shocked_alone)
        message = (
            f"These curves were shocked on their own rates, since their currency has no risk-free curve for the day:"
            f" {names}. Load it, as factors with an empty curve."
        )
        findings.append(Finding("no_risk_free_curve", "warning", message, subject_of(risk.curves_shocked_alone)))
    return SubModule(max(shock.loss for shock in both), both, findings)
