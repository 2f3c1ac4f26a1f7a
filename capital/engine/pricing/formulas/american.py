"""American options by Bjerksund and Stensland (1993), made safe for negative rates.

The formula values one way of exercising: when the price first reaches a flat trigger. Whatever the trigger, that
is a lower bound, as are the European value and exercise at once. So the highest of the three never overstates,
also where rates are negative and the best trigger is not the paper's.
"""

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.pricing.formulas.european import black_scholes
from capital.engine.pricing.formulas.normal import normal_cdf

LARGEST_EXPONENT = 700


def _trigger(rate: Floats, income: Floats, deviation: Floats, beta: Floats) -> Floats:
    """As a multiple of the strike: between the best trigger at expiry and that of a perpetual option."""
    at_expiry = np.where(income > 0, np.maximum(rate / income, 1), 1.0)
    reach = at_expiry * np.maximum(rate - income + 2 * deviation, 0)
    room = beta / (beta - 1) - at_expiry
    return at_expiry + np.where((beta > 1 + 1e-12) & (room > 0), -room * np.expm1(-reach / room), reach)


def _exercised_at_trigger(spot: Floats, rate: Floats, income: Floats, deviation: Floats) -> Floats:
    """A call with strike 1: knocked out at the trigger, where it pays the trigger less the strike."""
    variance = deviation * deviation
    drift = (rate - income) / variance - 0.5
    root = np.sqrt(drift * drift + 2 * rate / variance)
    trigger = _trigger(rate, income, deviation, root - drift)
    above_strike, below_trigger = np.log(spot), np.log(trigger / spot)

    def power(exponent: Floats) -> Floats:
        return np.exp(np.minimum(exponent * below_trigger, LARGEST_EXPONENT))

    def ends_in_the_money_untouched(its_drift: Floats) -> Floats:
        def between(start: Floats | float) -> Floats:
            centre = start + its_drift * variance
            return normal_cdf((below_trigger - centre) / deviation) - normal_cdf((-above_strike - centre) / deviation)

        return between(0.0) - power(2 * its_drift) * between(2 * below_trigger)

    distance = below_trigger / deviation
    touch = power(drift + root) * normal_cdf(-distance - root * deviation) + power(drift - root) * normal_cdf(
        root * deviation - distance
    )
    untouched = spot * np.exp(-income) * ends_in_the_money_untouched(drift + 1) - np.exp(
        -rate
    ) * ends_in_the_money_untouched(drift)
    return np.where(below_trigger > 0, (trigger - 1) * touch + untouched, spot - 1)


def american(sign: int, spot: Floats, strike: Floats, rate: Floats, income: Floats, deviation: Floats) -> Floats:
    """`rate` and `income` are continuous yields times the time to expiry."""
    spot, strike, rate, income, deviation = np.broadcast_arrays(spot, strike, rate, income, deviation)
    if sign < 0:
        # A put is the call that gives the strike for the asset.
        spot, strike, rate, income = strike, spot, income, rate
    value = np.maximum(black_scholes(1, spot * np.exp(-income), strike * np.exp(-rate), deviation), spot - strike)
    # Early exercise pays only if the asset yields something, or the strike costs more later than now.
    early = income > np.minimum(rate, 0)
    with np.errstate(all="ignore"):
        at_trigger = _exercised_at_trigger(spot[early] / strike[early], rate[early], income[early], deviation[early])
    # With both yields well below zero the formula has no real root. It gives NaN then, which fmax passes over.
    value[early] = np.fmax(value[early], strike[early] * at_trigger)
    return value
