"""American options by Bjerksund and Stensland (1993), made safe for negative rates.

The formula values one way of exercising: when the price first reaches a flat trigger. Whatever the trigger, that
is a lower bound, as are the European value and exercise at once. So the highest of the three never overstates,
also where rates are negative and the best trigger is not the paper's.
"""

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.pricing.formulas import CALL_SIGN, PUT_SIGN
from capital.engine.pricing.formulas.european import black_scholes
from capital.engine.pricing.formulas.normal import normal_cdf

# The exponential of anything much larger overflows.
LARGEST_EXPONENT = 700
# A perpetual option has a finite trigger only if beta is above 1 by more than rounding error.
SMALLEST_BETA = 1 + 1e-12


def american(sign: int, spot: Floats, strike: Floats, rate: Floats, income: Floats, deviation: Floats) -> Floats:
    """The value of American options. `rate` and `income` are continuous yields times the time to expiry."""
    spot, strike, rate, income, deviation = np.broadcast_arrays(spot, strike, rate, income, deviation)
    if sign == PUT_SIGN:
        # A put is the call that gives the asset for the strike.
        spot, strike = strike, spot
        rate, income = income, rate
    european = black_scholes(CALL_SIGN, spot * np.exp(-income), strike * np.exp(-rate), deviation)
    value = np.maximum(european, spot - strike)
    # Early exercise pays only if the asset yields something, or the strike costs more later than now.
    early = income > np.minimum(rate, 0)
    with np.errstate(all="ignore"):
        at_trigger = _exercised_at_trigger(spot[early] / strike[early], rate[early], income[early], deviation[early])
    # With both yields well below zero the formula has no real root. It gives NaN then, which fmax passes over.
    value[early] = np.fmax(value[early], strike[early] * at_trigger)
    return value


def _trigger(rate: Floats, income: Floats, deviation: Floats, beta: Floats) -> Floats:
    """The trigger as a multiple of the strike: between the best one at expiry and that of a perpetual option."""
    at_expiry = np.where(income > 0, np.maximum(rate / income, 1), 1.0)
    perpetual = beta / (beta - 1)
    room = perpetual - at_expiry
    reach = at_expiry * np.maximum(rate - income + 2 * deviation, 0)
    is_bounded = (beta > SMALLEST_BETA) & (room > 0)
    return at_expiry + np.where(is_bounded, -room * np.expm1(-reach / room), reach)


def _exercised_at_trigger(spot: Floats, rate: Floats, income: Floats, deviation: Floats) -> Floats:
    """The value of a call with strike 1 that is knocked out at the trigger, where it pays the trigger less 1."""
    variance = deviation * deviation
    drift = (rate - income) / variance - 0.5
    root = np.sqrt(drift * drift + 2 * rate / variance)
    trigger = _trigger(rate, income, deviation, beta=root - drift)
    above_strike = np.log(spot)
    below_trigger = np.log(trigger / spot)

    def trigger_over_spot_to(exponent: Floats) -> Floats:
        return np.exp(np.minimum(exponent * below_trigger, LARGEST_EXPONENT))

    def ends_between_strike_and_trigger(mean: Floats) -> Floats:
        return normal_cdf((below_trigger - mean) / deviation) - normal_cdf((-above_strike - mean) / deviation)

    def ends_in_the_money_untouched(path_drift: Floats) -> Floats:
        """The paths that touched the trigger are taken out by reflecting them in it."""
        mean = path_drift * variance
        reflected = ends_between_strike_and_trigger(2 * below_trigger + mean)
        return ends_between_strike_and_trigger(mean) - trigger_over_spot_to(2 * path_drift) * reflected

    # Today's value of one unit that is paid when the price first touches the trigger.
    distance = below_trigger / deviation
    one_touch = trigger_over_spot_to(drift + root) * normal_cdf(-distance - root * deviation)
    one_touch += trigger_over_spot_to(drift - root) * normal_cdf(root * deviation - distance)

    asset_at_expiry = spot * np.exp(-income) * ends_in_the_money_untouched(drift + 1)
    strike_at_expiry = np.exp(-rate) * ends_in_the_money_untouched(drift)
    if_held = (trigger - 1) * one_touch + (asset_at_expiry - strike_at_expiry)
    return np.where(below_trigger > 0, if_held, spot - 1)
