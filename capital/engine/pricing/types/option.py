"""Calls and puts on a share, an index, a commodity or a currency pair, and on futures of them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from capital.engine.market.curves import Curve
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.options import Options
from capital.engine.pricing.formulas import CALL_SIGN, PUT_SIGN
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.terms import Terms
from capital.engine.pricing.underlyings import (
    Underlyings,
    by_quotation,
    by_underlying,
    futures_prices,
    log_discount_on,
    underlyings_of,
)
from capital.engine.pricing.volatilities import by_surface, volatilities_of

REQUIRED_COLUMNS = ("underlying", "maturity", "strike", "volatility")
OPTIONAL_COLUMNS = ("currency", "exercise", "dividend_yield", "discount")


def _on_spot(sign: int, terms: Terms) -> Iterator[Claims]:
    for currency, options in by_underlying(terms):
        yield from _options(sign, currency, options, _spot_underlyings)


def _on_future(sign: int, terms: Terms) -> Iterator[Claims]:
    for currency, of_underlying in by_underlying(terms):
        for is_futures_price, options in by_quotation(of_underlying):
            yield from _options(sign, currency, options, partial(_futures_underlyings, is_futures_price))


def _spot_underlyings(options: Terms, _discount: Curve) -> Underlyings:
    return underlyings_of(options, options.years_until("maturity"))


def _futures_underlyings(is_futures_price: bool, options: Terms, discount: Curve) -> Underlyings:
    """Black's model: a future costs nothing to hold, so it is like an asset that yields the interest rate."""
    expiry = options.years_until("maturity")
    delivery = np.where(np.isnat(options["end"]), expiry, options.years_until("end"))
    options.refuse(delivery < expiry, "cannot be before the maturity.", "end")
    futures = futures_prices(options, is_futures_price, discount.currency, delivery)
    return replace(futures, log_income=log_discount_on(discount, expiry))


def _options(
    sign: int, currency: str, terms: Terms, make_underlyings: Callable[[Terms, Curve], Underlyings]
) -> Iterator[Claims]:
    for discount, discounted in terms.by_curve("discount", currency):
        for exercise, of_exercise in discounted.by_choice("exercise", ("european", "american"), "european"):
            for surface, options in by_surface(of_exercise):
                times = options.years_until("maturity")
                yield Options(
                    currency,
                    options.rows,
                    underlyings=make_underlyings(options, discount),
                    volatilities=volatilities_of(options, surface, times, is_normal=False),
                    curve=discount,
                    times=times,
                    strikes=options.factors.in_whole_units(options["underlying"], options.positive("strike")),
                    quantities=options["quantity"],
                    sign=sign,
                    is_american=exercise == "american",
                )


TRAITS = Traits(
    risk_class="of_underlying",
    is_cash=False,
    is_outright=False,
    is_debt=False,
    is_floating=False,
    is_option=True,
    is_credit_derivative=False,
    has_issuer_risk=True,
    has_counterparty_risk=True,
    is_struck_at_market=False,
    has_strike_in_percent=False,
    has_row_per_payment=False,
)

CALL = PositionType(
    name="call",
    required_columns=REQUIRED_COLUMNS,
    optional_columns=OPTIONAL_COLUMNS,
    claims=partial(_on_spot, CALL_SIGN),
    traits=TRAITS,
)

PUT = PositionType(
    name="put",
    required_columns=REQUIRED_COLUMNS,
    optional_columns=OPTIONAL_COLUMNS,
    claims=partial(_on_spot, PUT_SIGN),
    traits=TRAITS,
)

FUTURE_CALL = PositionType(
    name="future_call",
    required_columns=REQUIRED_COLUMNS,
    optional_columns=(*OPTIONAL_COLUMNS, "quoted_as", "end"),
    claims=partial(_on_future, CALL_SIGN),
    traits=TRAITS,
)

FUTURE_PUT = PositionType(
    name="future_put",
    required_columns=REQUIRED_COLUMNS,
    optional_columns=(*OPTIONAL_COLUMNS, "quoted_as", "end"),
    claims=partial(_on_future, PUT_SIGN),
    traits=TRAITS,
)
