"""European calls and puts on a share, an index or a commodity."""

from collections.abc import Iterator
from functools import partial

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.european import EuropeanOptions
from capital.engine.pricing.market import DAYS_IN_YEAR
from capital.engine.pricing.terms import PositionType, Terms

UNDERLYINGS = ("equity", "commodity")
NEEDS = ("underlying", "maturity", "strike", "volatility")


def _claims(sign: int, terms: Terms) -> Iterator[Claims]:
    for currency, options in terms.by_currency_of_underlying(UNDERLYINGS):
        yield EuropeanOptions(
            currency,
            options.rows,
            curve=options.discount_curve(currency),
            underlyings=options.factor("underlying", UNDERLYINGS),
            volatilities=options.factor("volatility", ("volatility",)),
            times=options.days_until("maturity") / DAYS_IN_YEAR,
            strikes=options.positive("strike"),
            quantities=options["quantity"],
            sign=sign,
        )


CALL = PositionType(NEEDS, partial(_claims, 1))
PUT = PositionType(NEEDS, partial(_claims, -1))
