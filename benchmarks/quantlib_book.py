"""The generated book's positions as QuantLib instruments. The tests and the benchmarks both compare with it."""

import csv
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
import QuantLib as ql

from benchmarks.quantlib_market import YEAR, QuantLibMarket

DAY_COUNTS = {
    "act/act": ql.ActualActual(ql.ActualActual.ISMA),
    "act/act_isda": ql.ActualActual(ql.ActualActual.ISDA),
    "act/360": ql.Actual360(),
    "act/365": YEAR,
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30e/360": ql.Thirty360(ql.Thirty360.European),
}
RULES = {
    "": ql.Unadjusted,
    "following": ql.Following,
    "modified_following": ql.ModifiedFollowing,
    "preceding": ql.Preceding,
    "modified_preceding": ql.ModifiedPreceding,
}
Value = Callable[[], float]


class Trade:
    """One position. `unit_value` is per unit of quantity, in `currency`."""

    def __init__(self, row: dict[str, str], market: QuantLibMarket) -> None:
        self.row = defaultdict(str, row)
        self.market = market
        self.quantity = float(row["quantity"])
        self.underlying = self.row["underlying"]
        factors = market.book.factors
        self.currency = self.row["currency"] or (
            factors[self.underlying].currency if self.underlying in factors.place else self.underlying[3:]
        )
        self.maturity = self.date("maturity")
        self.strike = self.number("strike")
        self.rule = RULES[self.row["business_day"]]
        self.calendar = ql.TARGET() if self.row["business_day"] else ql.NullCalendar()
        self.is_call = row["type"] in ("call", "future_call", "cap", "payer_swaption")
        self.side = ql.Option.Call if self.is_call else ql.Option.Put
        builders = {"put": "call", "future_put": "future_call", "floor": "cap", "receiver_swaption": "payer_swaption"}
        self.unit_value: Value = getattr(self, builders.get(row["type"], row["type"]))()

    def date(self, column: str) -> ql.Date | None:
        return ql.DateParser.parseISO(self.row[column]) if self.row[column] else None

    def number(self, column: str, default: float = 0.0) -> float:
        return float(self.row[column] or default)

    def day_count(self, column: str, default: str) -> ql.DayCounter:
        return DAY_COUNTS[self.row[column] or default]

    def schedule(
        self, frequency: float, rule: int | None = None, first: str = "start", last: str = "maturity"
    ) -> ql.Schedule:
        rule = self.rule if rule is None else rule
        start = self.date(first) or self.market.today - 390
        tenor = ql.Period(12 // int(frequency), ql.Months)
        end_of_month = self.row["end_of_month"] == "yes"
        return ql.Schedule(
            start, self.date(last), tenor, self.calendar, rule, rule, ql.DateGeneration.Backward, end_of_month
        )

    def index(self, frequency: float, day_count: ql.DayCounter) -> ql.IborIndex:
        lag = int(self.number("fixing_days"))
        adjusts = bool(self.row["business_day"])
        return self.market.index(self.row["index"], self.row["projection"], int(frequency), lag, adjusts, day_count)

    @property
    def discount(self) -> ql.YieldTermStructureHandle:
        return self.market.curve(*filter(None, (self.currency, self.row["spread"])))

    def priced(self, instrument: ql.Instrument, engine: ql.PricingEngine) -> Value:
        instrument.setPricingEngine(engine)
        return instrument.NPV

    def cash(self) -> Value:
        return lambda: 1.0

    def spot(self) -> Value:
        return self.market.quote(self.underlying).value

    def cash_flow(self) -> Value:
        curve = self.discount
        return lambda: curve.discount(self.maturity)

    def fx_forward(self) -> Value:
        spot = self.spot()
        foreign = self.market.curve(self.underlying[:3])
        domestic = self.discount
        return lambda: spot() * foreign.discount(self.maturity) - self.strike * domestic.discount(self.maturity)

    def futures_price(self, delivery: ql.Date) -> Value:
        spot = self.spot()
        income = self.market.income(self.underlying, "")
        curve = self.discount
        factors = self.market.book.factors
        if self.underlying in factors.place and factors[self.underlying].kind == "commodity":
            return spot
        return lambda: spot() * income.discount(delivery) / curve.discount(delivery)

    def future(self) -> Value:
        price = self.futures_price(self.maturity)
        return lambda: price() - self.strike

    def rate_future(self) -> Value:
        curve = self.market.curve(self.row["projection"])
        period = (self.maturity, self.date("end"))
        accrual = ql.Actual360().yearFraction(*period)
        return lambda: accrual * (1 - curve.forwardRate(*period, ql.Actual360(), ql.Simple).rate() - self.strike / 100)

    def bond(self) -> Value:
        schedule = self.schedule(self.number("frequency"), ql.Unadjusted)
        day_count = self.day_count("day_count", "act/act")
        bond = ql.FixedRateBond(0, 1, schedule, [self.number("coupon") / 100], day_count, self.rule)
        return self.priced(bond, ql.DiscountingBondEngine(self.discount))

    def floating_leg(self) -> tuple[ql.IborIndex, ql.Schedule, ql.DayCounter]:
        day_count = self.day_count("day_count", "act/360")
        return self.index(self.number("frequency"), day_count), self.schedule(self.number("frequency")), day_count

    def frn(self) -> Value:
        index, schedule, day_count = self.floating_leg()
        note = ql.FloatingRateBond(0, 1, schedule, index, day_count, self.rule, spreads=[self.number("margin") / 1e4])
        return self.priced(note, ql.DiscountingBondEngine(self.discount))

    def vanilla_swap(self, side: int, rate: float, **span: str) -> ql.VanillaSwap:
        frequency = self.number("float_frequency")
        basis = self.day_count("float_day_count", "act/360")
        fixed = (self.schedule(self.number("frequency"), **span), rate / 100, self.day_count("day_count", "act/act"))
        floating = (self.schedule(frequency, **span), self.index(frequency, basis), self.number("margin") / 1e4, basis)
        swap = ql.VanillaSwap(side, 1, *fixed, *floating)
        swap.setPricingEngine(ql.DiscountingSwapEngine(self.discount))
        return swap

    def swap(self) -> Value:
        return self.vanilla_swap(ql.Swap.Receiver, self.number("coupon")).NPV

    def cds(self) -> Value:
        recovery = self.number("recovery", 40) / 100
        schedule = self.schedule(4)
        no_rebate = (True, True, schedule[0], ql.FaceValueClaim(), ql.Actual360(), False)
        swap = ql.CreditDefaultSwap(
            ql.Protection.Buyer, 1, self.number("coupon") / 100, schedule, self.rule, ql.Actual360(), *no_rebate
        )
        survival = self.market.survival(self.row["spread"], self.currency, recovery)
        return self.priced(swap, ql.MidPointCdsEngine(survival, recovery, self.market.curve(self.currency)))

    def volatility(self, moneyness: Value) -> ql.QuoteHandle:
        years = YEAR.yearFraction(self.market.today, self.maturity)
        return self.market.computed(lambda: self.market.volatility(self.row["volatility"], years, moneyness()))

    def option(self, process: ql.BlackScholesMertonProcess) -> Value:
        self.process = process
        self.payoff = ql.PlainVanillaPayoff(self.side, self.strike)
        if self.row["exercise"] == "american":
            exercise = ql.AmericanExercise(self.market.today, self.maturity)
            engine = ql.FdBlackScholesVanillaEngine(process, 200, 400)
        else:
            exercise = ql.EuropeanExercise(self.maturity)
            engine = ql.AnalyticEuropeanEngine(process)
        return self.priced(ql.VanillaOption(self.payoff, exercise), engine)

    def call(self) -> Value:
        market = self.market
        dividends = self.row["dividend_yield"]
        if self.row["volatility"] in market.book.factors.place:
            return self.option(market.process(self.underlying, dividends, self.currency, self.row["volatility"]))
        spot = market.quote(self.underlying)
        income = market.income(self.underlying, dividends)
        return self.option(
            market.diffusion(spot, income, self.currency, self.volatility(lambda: self.strike / spot.value()))
        )

    def future_call(self) -> Value:
        price = self.market.computed(self.futures_price(self.date("end") or self.maturity))
        return self.option(
            self.market.diffusion(
                price, self.discount, self.currency, self.volatility(lambda: self.strike / price.value())
            )
        )

    def cap(self) -> Value:
        (index, schedule, day_count) = self.floating_leg()
        market = self.market
        strike = self.strike / 100
        leg = ql.IborLeg([1], schedule, index, day_count, self.rule)
        curve = self.discount
        if self.row["volatility"] in market.book.factors.place:
            engine = ql.BachelierCapFloorEngine(curve, market.quote(self.row["volatility"]))
            return self.priced((ql.Cap if self.is_call else ql.Floor)(leg, [strike]), engine)

        def caplet(coupon: ql.FloatingRateCoupon) -> float:
            rate = coupon.indexFixing()
            years = max(YEAR.yearFraction(market.today, coupon.fixingDate()), 0)
            deviation = market.volatility(self.row["volatility"], years, (strike - rate) * 1e4) * years**0.5
            return coupon.accrualPeriod() * ql.bachelierBlackFormula(
                self.side, strike, rate, deviation, curve.discount(coupon.date())
            )

        return lambda: sum(caplet(ql.as_floating_rate_coupon(flow)) for flow in leg if flow.date() > market.today)

    def payer_swaption(self) -> Value:
        swap = self.vanilla_swap(
            ql.Swap.Payer if self.is_call else ql.Swap.Receiver, self.strike, first="maturity", last="end"
        )
        volatility = self.volatility(lambda: (self.strike / 100 - swap.fairRate()) * 1e4)
        return self.priced(
            ql.Swaption(swap, ql.EuropeanExercise(self.maturity)), ql.BachelierSwaptionEngine(self.discount, volatility)
        )


class QuantLibBook:
    def __init__(self, folder: Path, market: QuantLibMarket) -> None:
        with (folder / "positions.csv").open() as file:
            self.market = market
            self.trades = [Trade(row, market) for row in csv.DictReader(file)]

    def values(self, levels: np.ndarray) -> np.ndarray:
        """Positions x states in euros, from factors x states."""
        values = np.empty((len(self.trades), levels.shape[1]))
        currencies, currency = np.unique([trade.currency for trade in self.trades], return_inverse=True)
        quantities = np.array([t.quantity for t in self.trades])
        unit_values = [t.unit_value for t in self.trades]
        for state, column in enumerate(levels.T):
            self.market.move_to(dict(zip(self.market.book.factors.place, column.tolist(), strict=True)))
            in_euros = np.array([self.market.price(f"{code}EUR") for code in currencies])
            values[:, state] = np.array([value() for value in unit_values]) * quantities * in_euros[currency]
        return values
