"""A book's market in QuantLib: quotes and relinkable handles that a scenario moves under instruments built once."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import cache

import numpy as np
import QuantLib as ql

from capital.engine.book.book import Book

YEAR = ql.Actual365Fixed()


class QuantLibMarket:
    def __init__(self, book: Book, day: date) -> None:
        self.book = book
        self.today = ql.Date.from_date(day)
        ql.Settings.instance().evaluationDate = self.today
        ql.IndexManager.instance().clearHistories()
        self.level: Mapping[str, float] = {}
        self.updates: list[Callable[[], None]] = []
        for name in ("quote", "curve", "survival", "index", "process"):
            setattr(self, name, cache(getattr(self, name)))

    def move_to(self, level: Mapping[str, float]) -> None:
        self.level = level
        for update in self.updates:
            update()

    def computed(self, value: Callable[[], float]) -> ql.QuoteHandle:
        quote = ql.SimpleQuote(0.1)
        self.updates.append(lambda: quote.setValue(value()))
        return ql.QuoteHandle(quote)

    def price(self, name: str) -> float:
        if name in self.level:
            return self.level[name]
        per_euro = [self.level.get(f"EUR{code}", 1.0) for code in (name[:3], name[3:])]
        return per_euro[1] / per_euro[0]

    def quote(self, name: str) -> ql.QuoteHandle:
        return self.computed(lambda: self.price(name))

    def _points(self, curve: str) -> list:
        return sorted((f for f in self.book.factors.all if f.curve_name == curve), key=lambda factor: factor.years)

    def curve(self, *names: str) -> ql.YieldTermStructureHandle:
        """The sum of the named curves."""
        handle = ql.RelinkableYieldTermStructureHandle()
        curves = [self._points(name) for name in names if name]
        days = sorted({0, 60 * 365, *(round(point.years * 365) for points in curves for point in points)})
        dates = [self.today + each for each in days]
        times = np.array(days) / 365

        def relink() -> None:
            rates = sum(np.interp(times, [p.years for p in ps], [self.level[p.name] for p in ps]) for ps in curves)
            handle.linkTo(ql.ZeroCurve(dates, rates.tolist(), YEAR))

        self.updates.append(relink)
        return handle

    def survival(self, name: str, currency: str, recovery: float) -> ql.DefaultProbabilityTermStructureHandle:
        conventions = (0, ql.NullCalendar(), ql.Quarterly, ql.Unadjusted, ql.DateGeneration.Backward, ql.Actual360())
        no_rebate = (True, True, ql.Date(), ql.Actual360(), False)
        helpers = [
            ql.SpreadCdsHelper(
                self.quote(point.name), ql.Period(point.tenor), *conventions, recovery, self.curve(currency), *no_rebate
            )
            for point in self._points(name)
        ]
        curve = ql.PiecewiseFlatHazardRate(self.today, helpers, YEAR)
        curve.enableExtrapolation()
        return ql.DefaultProbabilityTermStructureHandle(curve)

    def index(
        self, fixings: str, projection: str, frequency: int, lag: int, adjusts: bool, day_count: ql.DayCounter
    ) -> ql.IborIndex:
        calendar = ql.TARGET() if adjusts else ql.NullCalendar()
        name = f"{fixings}{lag}{adjusts}"
        tenor = ql.Period(12 // frequency, ql.Months)
        index = ql.IborIndex(
            name, tenor, lag, ql.EURCurrency(), calendar, ql.Following, False, day_count, self.curve(projection)
        )
        if fixings:
            days = calendar.businessDayList(self.today - 400, self.today)
            quotes, _ = self.book.quotes[fixings].last_quotes(np.array([day.ISO() for day in days], "datetime64[D]"))
            index.addFixings(days, (quotes / 100).tolist(), True)
        return index

    def volatility(self, name: str, years: float, moneyness: float) -> float:
        if name in self.level:
            return self.level[name]
        grid = {(f.moneyness, f.years): self.level[f.name] for f in self.book.factors.all if f.surface == name}
        strikes, expiries = (sorted(set(axis)) for axis in zip(*grid, strict=True))
        axes = ql.Array(expiries), ql.Array(strikes), ql.Matrix([[grid[k, t] for t in expiries] for k in strikes])
        return ql.BilinearInterpolation(*axes)(
            np.clip(years, expiries[0], expiries[-1]), np.clip(moneyness, strikes[0], strikes[-1])
        )

    def income(self, underlying: str, dividends: str) -> ql.YieldTermStructureHandle:
        if underlying not in self.book.factors.place or self.book.factors[underlying].kind == "fx":
            return self.curve(underlying[:3])
        is_factor = dividends in self.book.factors.place
        rate = self.quote(dividends) if is_factor else float(dividends or 0) / 100
        return ql.YieldTermStructureHandle(ql.FlatForward(self.today, rate, YEAR))

    def diffusion(
        self, spot: ql.QuoteHandle, income: ql.YieldTermStructureHandle, currency: str, volatility: ql.QuoteHandle
    ) -> ql.BlackScholesMertonProcess:
        surface = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(self.today, ql.NullCalendar(), volatility, YEAR))
        return ql.BlackScholesMertonProcess(spot, income, self.curve(currency), surface)

    def process(self, underlying: str, dividends: str, currency: str, volatility: str) -> ql.BlackScholesMertonProcess:
        return self.diffusion(
            self.quote(underlying), self.income(underlying, dividends), currency, self.quote(volatility)
        )
