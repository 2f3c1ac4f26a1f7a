"""The basic risk-free rates, which are those of each currency's default curve."""

from datetime import date

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.arrays import Floats
from capital.engine.core.findings import Finding
from capital.engine.market.curves import Curve
from capital.engine.pricing.market import DAYS_IN_YEAR, Market
from capital.engine.scenarios.history import History

SHORTEST_YEARS = 1 / DAYS_IN_YEAR


def zero_rates(curve: Curve, market: Market, years: Floats) -> Floats:
    """Gives the continuously compounded zero rates of a curve, at maturities above zero."""
    return -(curve.log_discount(years) @ market.pillars(curve))[:, 0] / years


class RiskFreeCurves:
    """Reads a currency's curve when it is first asked for, since no position need be priced on it."""

    def __init__(self, book: Book, day: date) -> None:
        self._book = book
        self._day = day
        self._quotes: dict[str, History] = {}

    def annual_rates(self, currency: str, years: Floats) -> Floats:
        """Gives the annually compounded rates. It refuses a currency whose curve is absent or stale."""
        factors = self._book.factors
        curve = factors.rate_curve(currency)
        if currency not in self._quotes:
            today = np.array([self._day], "datetime64[D]")
            self._quotes[currency] = History.of(self._book, curve.factors, today, proxies=False).require_usable()
        market = Market.at(factors, curve.factors, self._quotes[currency].levels[:, 0])
        maturities, place = np.unique(np.maximum(years, SHORTEST_YEARS), return_inverse=True)
        return np.expm1(zero_rates(curve, market, maturities))[place]

    @property
    def currencies(self) -> list[str]:
        """The currencies whose curves were read."""
        return sorted(self._quotes)

    @property
    def factor_names(self) -> set[str]:
        """The factors that were read."""
        names: set[str] = set()
        for quotes in self._quotes.values():
            names.update(self._book.factors.names[quotes.factors].tolist())
        return names

    def findings(self, reported_elsewhere: set[str]) -> list[Finding]:
        """Warns of carried quotes, on the curves whose factors are not among those reported elsewhere."""
        findings = []
        for quotes in self._quotes.values():
            if reported_elsewhere.isdisjoint(self._book.factors.names[quotes.factors].tolist()):
                findings += quotes.carried_findings(f"to {self._day}", "warning")
        return findings
