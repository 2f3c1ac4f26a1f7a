"""What options and futures are written on: a price, and what holding the asset earns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from capital.engine.core.arrays import Flags, Floats, Ints
from capital.engine.market.curves import Curve
from capital.engine.market.factors import PRICE_KINDS, currency_pair, is_currency_pair
from capital.engine.pricing.market import Market
from capital.engine.pricing.terms import Terms
from capital.engine.pricing.units import PERCENT_IN_ONE

BlockValues = Callable[[Market, slice], Floats]
"""Gives a claims x states matrix for one block of claims."""


@dataclass(frozen=True, eq=False)
class Underlyings:
    """The underlying of each of a number of claims, all of one risk class and currency."""

    risk_class: str
    price: BlockValues
    price_factors: Ints
    """The factors of the price, which an option needs to be positive."""
    other_factors: Ints
    log_income: BlockValues | None = None
    """The log of the share of the asset's value that is left once its income until expiry is taken out."""

    def factors(self) -> Ints:
        """The factors that the price and the income depend on."""
        return np.union1d(self.price_factors, self.other_factors)

    def carried_on(self, curve: Curve, times: Floats) -> "Underlyings":
        """The futures prices for delivery at `times`, which must be the times that the income was worked out for."""
        log_discount = log_discount_on(curve, times)

        def forward_price(market: Market, block: slice) -> Floats:
            log_income = 0.0 if self.log_income is None else self.log_income(market, block)
            return self.price(market, block) * np.exp(log_income - log_discount(market, block))

        other_factors = np.union1d(self.other_factors, curve.factors)
        return replace(self, price=forward_price, other_factors=other_factors, log_income=None)


def log_discount_on(curve: Curve, times: Floats) -> BlockValues:
    """The log of the curve's discount factor to each claim's time."""
    weights = curve.log_discount(times)
    return lambda market, block: weights[block] @ market.pillars(curve)


def by_underlying(terms: Terms) -> Iterator[tuple[str, Terms]]:
    """The groups that can share one Underlyings, each with its currency."""
    is_on_price = _is_on_price(terms)
    yield from _by_currency_pair(terms.where(~is_on_price))
    for currency, of_currency in terms.where(is_on_price).by_currency_of_underlying(PRICE_KINDS):
        kinds = terms.factors.kinds[terms.factors.places(of_currency["underlying"])]
        for _, of_kind in of_currency.split_by(kinds):
            for _, group in of_kind.split_by(of_kind["dividend_yield"] == ""):
                yield currency, group


def _is_on_price(terms: Terms) -> Flags:
    """Whether each underlying is an equity or a commodity."""
    places = terms.factors.places(terms["underlying"])
    is_factor = places >= 0
    if not terms.factors.all:
        return is_factor
    return is_factor & np.isin(terms.factors.kinds, PRICE_KINDS)[places]


def _by_currency_pair(terms: Terms) -> Iterator[tuple[str, Terms]]:
    for pair, on_pair in terms.split_by(terms["underlying"]):
        if not is_currency_pair(pair):
            on_pair.factor("underlying", (*PRICE_KINDS, "fx"))
        on_pair.refuse(on_pair["dividend_yield"] != "", "does not apply to a currency pair.", "dividend_yield")
        _, currency = currency_pair(pair)
        stated = on_pair["currency"]
        on_pair.refuse((stated != "") & (stated != currency), f"is not {currency}. Leave it empty.", "currency")
        yield currency, on_pair


def underlyings_of(terms: Terms, times: Floats) -> Underlyings:
    """The underlyings of one of the groups of `by_underlying`, with their income up to `times`."""
    places = terms.factors.places(terms["underlying"])
    if places[0] < 0 or terms.factors.kinds[places[0]] not in PRICE_KINDS:
        return _exchange_rates(terms, times)

    def price(market: Market, block: slice) -> Floats:
        return market.levels[places[block]]

    kind = str(terms.factors.kinds[places[0]])
    if not terms["dividend_yield"][0]:
        return Underlyings(kind, price, places, other_factors=np.array([], np.int64))
    log_income, dividend_factors = _dividends(terms, times)
    return Underlyings(kind, price, places, dividend_factors, log_income)


def _exchange_rates(terms: Terms, times: Floats) -> Underlyings:
    """One currency pair as an underlying. Its income is the interest on its first currency."""
    foreign, domestic = currency_pair(str(terms["underlying"][0]))
    route = terms.need(partial(terms.factors.route, foreign, domestic))
    foreign_curve = terms.need(partial(terms.factors.rate_curve, foreign))
    # One row of factors, which all the claims share.
    rate_factors = np.array([[place for place, _ in route]])

    def rate(market: Market, block: slice) -> Floats:
        return np.broadcast_to(market.exchange_rate(foreign, domestic), (block.stop - block.start, market.states))

    return Underlyings("fx", rate, rate_factors, foreign_curve.factors, log_discount_on(foreign_curve, times))


def _dividends(terms: Terms, times: Floats) -> tuple[BlockValues, Ints]:
    """The log income and its factors. Each dividend yield is a factor's name, or a constant in percent."""
    stated = terms["dividend_yield"]
    places = terms.factors.places(stated)
    digits = np.strings.replace(np.strings.lstrip(stated, "-"), ".", "", 1)
    is_constant = (places < 0) & np.strings.isdecimal(digits)
    constants = np.where(is_constant, stated, "0").astype(float)[:, None] / PERCENT_IN_ONE
    factors = terms.where(~is_constant).factor("dividend_yield", ("dividend_yield",))

    def log_income(market: Market, block: slice) -> Floats:
        yields = np.where(is_constant[block, None], constants[block], market.levels[places[block]])
        return -times[block, None] * yields

    return log_income, factors


def by_quotation(terms: Terms) -> Iterator[tuple[bool, Terms]]:
    """Groups by whether the underlying factor is the futures price itself, as it is by default for a commodity."""
    place = terms.factors.places(terms["underlying"][:1])[0]
    is_commodity = place >= 0 and terms.factors.kinds[place] == "commodity"
    default = "future" if is_commodity else "spot"
    for quoted_as, futures in terms.by_choice("quoted_as", ("spot", "future"), default):
        is_futures_price = quoted_as == "future"
        if is_futures_price:
            has_dividends = futures["dividend_yield"] != ""
            futures.refuse(has_dividends, "is already in a futures price. Leave it empty.", "dividend_yield")
        yield is_futures_price, futures


def futures_prices(terms: Terms, is_futures_price: bool, currency: str, delivery: Floats) -> Underlyings:
    """The futures prices of one of the groups of `by_quotation`: as quoted, or the spot price carried to delivery."""
    underlyings = underlyings_of(terms, delivery)
    if is_futures_price:
        return replace(underlyings, other_factors=np.array([], np.int64), log_income=None)
    curve = terms.need(partial(terms.factors.rate_curve, currency))
    return underlyings.carried_on(curve, delivery)
