"""The error of the American approximation, against QuantLib's finite differences.

python -m benchmarks.american
"""

import numpy as np
import QuantLib as ql

from benchmarks.harness import report
from capital.engine.pricing.formulas.american import american

STRIKE = 100.0
# The ranges of the interest rate and of the dividend yield or foreign rate.
REGIMES = {
    "positive rates": ((0.0, 0.06), (0.0, 0.05)),
    "a negative rate": ((-0.01, 0.0), (0.0, 0.05)),
    "both negative": ((-0.01, 0.0), (-0.01, 0.0)),
}


def cases(regime: str, count: int) -> list[tuple[int, float, float, float, float, int]]:
    """Sign, spot, rate, income, volatility, and days to expiry."""
    random = np.random.default_rng(5)
    (rates, incomes) = REGIMES[regime]
    draws = (random.uniform(*limits, count).tolist() for limits in ((70, 130), rates, incomes, (0.05, 0.6)))
    return list(
        zip(random.choice([1, -1], count).tolist(), *draws, random.integers(7, 731, count).tolist(), strict=True)
    )


def ours(sign: int, spot: float, rate: float, income: float, volatility: float, days: int) -> float:
    years = days / 365
    return american(sign, *np.array([[spot], [STRIKE], [rate * years], [income * years], [volatility * years**0.5]]))[0]


def quantlib(
    sign: int, spot: float, rate: float, income: float, volatility: float, days: int, engine: str = "grid"
) -> float:
    today = ql.Settings.instance().evaluationDate
    curves = (ql.YieldTermStructureHandle(ql.FlatForward(today, each, ql.Actual365Fixed())) for each in (income, rate))
    surface = ql.BlackVolTermStructureHandle(
        ql.BlackConstantVol(today, ql.NullCalendar(), volatility, ql.Actual365Fixed())
    )
    process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(spot)), *curves, surface)
    option = ql.VanillaOption(ql.PlainVanillaPayoff(sign, STRIKE), ql.AmericanExercise(today, today + days))
    is_grid = engine == "grid"
    option.setPricingEngine(
        ql.FdBlackScholesVanillaEngine(process, 300, 600)
        if is_grid
        else ql.BjerksundStenslandApproximationEngine(process)
    )
    return option.NPV()


def main() -> None:
    for regime in REGIMES:
        errors = np.array([100 * (quantlib(*case) - ours(*case)) for case in cases(regime, 1000)])
        report(f"{regime}: mean shortfall", errors.mean(), "bp of strike")
        report(f"{regime}: largest shortfall", errors.max(), "bp of strike")
        report(f"{regime}: largest excess", -errors.min(), "bp of strike")


if __name__ == "__main__":
    main()
