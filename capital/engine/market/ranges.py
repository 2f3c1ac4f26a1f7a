"""The plausible range of every kind of input, and the numbers that stand for a missing value.

An input outside its range is used as it is, with a warning. The ranges are wide: they hold what markets have really
done, and are there to catch a wrong unit, which is an error of a hundred times or more.
"""

from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Flags, Floats

PERCENT = "%"
BASIS_POINTS = " bp"
TIMES = " times"
IN_ONE = {PERCENT: 100, BASIS_POINTS: 10_000}


@dataclass(frozen=True)
class Range:
    """What is plausible for one kind of input."""

    noun: str
    """The input in a message, such as "a bond's coupon"."""
    low: float
    high: float
    unit: str = ""
    """What follows a number in a message, and so the unit of the bounds."""
    smallest: float = 0.0
    """The smallest plausible size of a value that is not zero. A smaller one is probably a decimal."""

    def excludes(self, values: Floats) -> Flags:
        """Flags the values that are not plausible. NaN is no value, and is not flagged."""
        return (values < self.low) | (values > self.high) | self.is_too_small(values)

    def is_too_small(self, values: Floats) -> Flags:
        """Flags the values that are not zero, and are nearer to it than is plausible."""
        return (values != 0) & (np.abs(values) < self.smallest)

    def in_unit(self, decimals: Floats) -> Floats:
        """Levels, which are decimals, in the unit of this range."""
        return decimals * IN_ONE.get(self.unit, 1)

    def written(self, value: float) -> str:
        """A value with its unit."""
        return f"{value:,.6g}{self.unit}"

    def __str__(self) -> str:
        bounds = f"{self.noun} is usually from {self.written(self.low)} to {self.written(self.high)}"
        if self.smallest:
            return f"{bounds}, and no nearer to zero than {self.written(self.smallest)}"
        return bounds


RANGES = {
    # Quotes. Argentina's policy rate reached 133% in 2023. A price may be negative, as oil's was in 2020.
    "price": Range("a price", -1e9, 1e9),
    "rate": Range("an interest rate", -5, 150, PERCENT),
    "spread": Range("a spread", -500, 15_000, BASIS_POINTS),
    "usual_spread": Range("the median of a spread that is not written in bp", -500, 3000, BASIS_POINTS),
    "usual_high_rate": Range("the median of a rate in a currency of high rates", 1, 150, PERCENT),
    "volatility": Range("a volatility", 0.03, 600, PERCENT),
    "dividend_yield": Range("a dividend yield", -10, 40, PERCENT, smallest=0.1),
    "exchange_rate": Range("an exchange rate, against its long-run level,", 0.1, 10, TIMES),
    # A rate near zero is plausible in any unit, so its median move tells more than its level.
    "daily_move": Range("the daily move of a rate or spread", 0.08, 100, BASIS_POINTS),
    # Volatilities, by the options that use them.
    "equity_volatility": Range("the volatility of a share or an index", 2, 400, PERCENT),
    "commodity_volatility": Range("the volatility of a commodity", 1.5, 600, PERCENT),
    "fx_volatility": Range("the volatility of an exchange rate", 0.3, 150, PERCENT),
    "normal_volatility": Range("the normal volatility of a rate", 3, 500, BASIS_POINTS),
    # The terms of positions.
    "quantity": Range("a quantity", -1e15, 1e15),
    "coupon": Range("a coupon or a rate's strike", -5, 70, PERCENT, smallest=0.1),
    "coupon_at_high_rates": Range("a coupon or a rate's strike where rates are high", -5, 150, PERCENT, smallest=1),
    "coupon_at_raised_rates": Range("a coupon or a rate's strike at these rates", -5, 70, PERCENT, smallest=0.2),
    "cds_coupon": Range("the coupon of a CDS", 0, 20, PERCENT, smallest=0.1),
    "fixing": Range("a fixing", -5, 150, PERCENT, smallest=0.2),
    "fixing_near_zero": Range("a fixing where rates are near zero", -2, 5, PERCENT),
    "note_margin": Range("a note's margin", -500, 3000, BASIS_POINTS, smallest=4),
    "swap_margin": Range("a swap's margin", -1000, 3000, BASIS_POINTS, smallest=1),
    "rate_future_price": Range("the price of a rate future", 50, 105),
    "strike": Range("a strike, against its underlying's price,", 0.05, 20, TIMES),
    "fx_strike": Range("a strike, against its exchange rate,", 0.2, 5, TIMES),
    # Supplied figures.
    "var_over_pnl": Range("VaR, against the same quantile of its P&L,", 0.1, 10, TIMES),
    "pnl_over_pnl": Range("one measure of P&L, against another,", 0.03, 30, TIMES),
    "ten_day_var": Range("a ten-day VaR, against the one-day VaR,", 1, 10, TIMES),
    "stressed_var": Range("stressed VaR, against VaR,", 0.1, 30, TIMES),
    # The small input tables, by table and column. Each also has hard limits, beyond which it is refused.
    "benchmarks.weight": Range("a benchmark's weight, as a decimal,", -3, 3),
    "bid_ask.spread_bp": Range("a bid-ask spread", 0, 5000, BASIS_POINTS, smallest=0.05),
    "scenarios.shock": Range("a shock, in percent or basis points,", -10_000, 10_000, smallest=1),
    "obligors.lgd": Range("a loss given default, as a decimal,", 0, 1, smallest=0.01),
    "performance.tax": Range("a tax rate, as a decimal,", 0, 0.7, smallest=0.01),
    "performance.hurdle": Range("a hurdle rate, as a decimal,", 0, 0.6, smallest=0.01),
    "lines.expense_ratio": Range("an expense ratio, as a decimal,", 0, 1.5, smallest=0.01),
    "lines.loss_ratio": Range("a loss ratio, as a decimal,", 0, 3, smallest=0.02),
    "lines.loss_variation": Range("a coefficient of variation, as a decimal,", 0, 2, smallest=0.005),
    "lines.reserve_variation": Range("a coefficient of variation, as a decimal,", 0, 2, smallest=0.005),
    "treaties.share": Range("a treaty's share, as a decimal,", 0, 1, smallest=0.01),
    "counterparties.solvency_ratio": Range("a solvency ratio, as a decimal,", 0.1, 20),
    "assets.duration": Range("a modified duration, in years,", 0, 70),
    "fund_holdings.duration": Range("a modified duration, in years,", 0, 70),
    "business_plan.premium_growth": Range("a year's growth, as a decimal,", -1, 0.9),
    "business_plan.provisions_growth": Range("a year's growth, as a decimal,", -1, 0.9),
    "business_plan.investments_growth": Range("a year's growth, as a decimal,", -1, 0.9),
    "plan_stresses.extra_claims": Range("a share of the premium, as a decimal,", 0, 1.5),
    "plan_stresses.reserve_increase": Range("a share of the reserves, as a decimal,", 0, 1),
}

HIGH_RATE = 0.1
RAISED_RATE = 0.06
"""Where a currency's short rate is above one of these, a coupon must be further from zero."""
NEAR_ZERO_RATE = 0.01
"""Where a currency's short rate is within this of zero, fixings have another range."""
HIGH_RATE_CURRENCIES = ("ARS", "BRL", "COP", "EGP", "IDR", "INR", "KZT", "MXN", "NGN", "RUB", "TRY", "UAH", "ZAR")
"""Their rates have not stayed near zero, and written as decimals they may move as much as a real rate near zero."""
LARGEST_DECIMAL_RATE = 0.0025
"""A rate of up to 25% that is written as a decimal and declared as percent is read as no more than this."""

LONG_RUN_PER_DOLLAR = {
    "USD": 1.0,
    "EUR": 0.85,
    "GBP": 0.65,
    "CHF": 1.2,
    "JPY": 120.0,
    "CAD": 1.25,
    "AUD": 1.3,
    "NZD": 1.5,
    "SEK": 8.0,
    "NOK": 7.5,
    "DKK": 6.5,
    "PLN": 3.7,
    "CZK": 24.0,
    "HUF": 260.0,
    "HKD": 7.8,
    "SGD": 1.5,
    "CNY": 7.0,
    "INR": 55.0,
    "KRW": 1100.0,
    "TWD": 30.0,
    "THB": 33.0,
    "MYR": 3.6,
    "PHP": 45.0,
    "IDR": 9000.0,
    "ZAR": 7.0,
    "MXN": 12.0,
    "CLP": 600.0,
    "COP": 2500.0,
    "ISK": 100.0,
    "ILS": 3.6,
    "AED": 3.67,
    "SAR": 3.75,
}
"""Roughly how much of each stable currency a dollar has bought. It only shows a rate that is inverted or scaled."""

MISSING_VALUE_CODES = (
    *(-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.99, -99999.0, -999999.0),
    *(999.0, 999.99, 9999.0, 9999.99, 99999.0, 999999.0),
)
"""The numbers that data libraries write where they have no value."""
FEWEST_REPEATS_OF_CODE = 3
SPREADS_FROM_OTHERS = 3
"""A code stands apart if no other value is within this many interquartile ranges of it."""


def missing_value_codes(values: Floats) -> list[float]:
    """The MISSING_VALUE_CODES among the values that do not look like real ones.

    A price may well pass through 999. A code stands apart from the other values, or is repeated as none of them is.
    """
    is_code = np.isin(values, MISSING_VALUE_CODES)
    if not is_code.any():
        return []
    others = values[~is_code & ~np.isnan(values)]
    codes, counts = np.unique(values[is_code], return_counts=True)
    if len(others) == 0:
        return [code for code in codes.tolist() if code < 0]

    lower_quartile, upper_quartile = np.percentile(others, [25, 75])
    _, repeats_of_others = np.unique(others[others != 0], return_counts=True)
    suspects = []
    for code, count in zip(codes.tolist(), counts.tolist(), strict=True):
        distance = np.abs(others - code).min()
        stands_apart = distance > SPREADS_FROM_OTHERS * (upper_quartile - lower_quartile)
        is_repeated = count >= FEWEST_REPEATS_OF_CODE * repeats_of_others.max(initial=1)
        if stands_apart or is_repeated:
            suspects.append(code)
    return suspects
