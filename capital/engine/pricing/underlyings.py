"""What options and futures are written on: a price, and what holding the asset earns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.market.curves import Curve
from capital.engine.market.factors import PRICE_KINDS, currency_pair, is_currency_pair
from capital.engine.pricing.claims.base import require_positive
from capital.engine.pricing.market import Market
from capital.engine.pricing.terms import Terms

Growth = Callable[[Market, slice], Floats]
"""For a block of claims, the log of a discount factor in each state."""


@dataclass(frozen=True, eq=False)
class Underlyings:
    """One entry for each claim, all of one risk class and currency."""

    risk_class: str
    price: Growth
    price_factors: Ints
    other_factors: Ints
    log_income: Growth | None = None
    """The log of what is left of the asset's value at expiry, once its income until then is taken out."""

    def factors(self) -> Ints:
        return np.union1d(self.price_factors, self.other_factors)

    def require_positive(self, market: Market) -> None:
        require_positive(market, self.price_factors)

    def in_market(self, market: Market) -> Callable[[slice], tuple[Floats, Floats | None]]:
        return lambda block: (self.price(market, block), self.log_income(market, block) if self.log_income else None)

    def carried_on(self, curve: Curve, times: Floats) -> "Underlyings":
        """The futures prices for delivery at `times`, the times that the income was worked out for."""
        log_discount = on_curve(curve, times)

        def forward(market: Market, block: slice) -> Floats:
            spot, log_income = self.in_market(market)(block)
            return spot * np.exp((0.0 if log_income is None else log_income) - log_discount(market, block))

        return replace(
            self, price=forward, other_factors=np.union1d(self.other_factors, curve.factors), log_income=None
        )


def on_curve(curve: Curve, times: Floats) -> Growth:
    weights = curve.log_discount(times)
    return lambda market, block: weights[block] @ market.pillars(curve)


def by_underlying(terms: Terms) -> Iterator[tuple[str, Terms]]:
    """Groups that can share one Underlyings, each with its currency."""
    names, places = terms["underlying"], terms.factors.places(terms["underlying"])
    is_price = (places >= 0) & np.isin(terms.factors.kinds, PRICE_KINDS)[places] if terms.factors.all else places >= 0
    for pair, options in terms.where(~is_price).split_by(names[~is_price]):
        if not is_currency_pair(pair):
            options.factor("underlying", (*PRICE_KINDS, "fx"))
        options.refuse(options["dividend_yield"] != "", "does not apply to a currency pair.", "dividend_yield")
        stated = options["currency"]
        options.refuse((stated != "") & (stated != pair[3:]), f"is not {pair[3:]}. Leave it empty.", "currency")
        yield pair[3:], options
    for currency, of_currency in terms.where(is_price).by_currency_of_underlying(PRICE_KINDS):
        kinds = terms.factors.kinds[terms.factors.places(of_currency["underlying"])]
        for _, of_kind in of_currency.split_by(kinds):
            yield from ((currency, each) for _, each in of_kind.split_by(of_kind["dividend_yield"] == ""))


def _dividends(terms: Terms, times: Floats) -> tuple[Growth, Ints]:
    """Each is a factor, or a constant in percent."""
    names, places = terms["dividend_yield"], terms.factors.places(terms["dividend_yield"])
    is_constant = (places < 0) & np.strings.isdecimal(np.strings.replace(np.strings.lstrip(names, "-"), ".", "", 1))
    constants = np.where(is_constant, names, "0").astype(float)[:, None] / 100
    factors = terms.where(~is_constant).factor("dividend_yield", ("dividend_yield",))

    def log_income(market: Market, block: slice) -> Floats:
        return -times[block, None] * np.where(is_constant[block, None], constants[block], market.levels[places[block]])

    return log_income, factors


def underlyings_of(terms: Terms, times: Floats) -> Underlyings:
    """For one of the groups of `by_underlying`, with income up to `times`."""
    places, name = terms.factors.places(terms["underlying"]), str(terms["underlying"][0])
    if places[0] < 0 or terms.factors.kinds[places[0]] not in PRICE_KINDS:
        pair = currency_pair(name)
        route = np.array([[place for place, _ in terms.need(partial(terms.factors.route, *pair))]])
        foreign = terms.need(partial(terms.factors.rate_curve, pair[0]))

        def rate(market: Market, block: slice) -> Floats:
            return np.broadcast_to(market.exchange_rate(*pair), (block.stop - block.start, market.states))

        return Underlyings("fx", rate, route, foreign.factors, on_curve(foreign, times))
    log_income, factors = _dividends(terms, times) if terms["dividend_yield"][0] else (None, places[:0])
    kind = str(terms.factors.kinds[places[0]])
    return Underlyings(kind, lambda market, block: market.levels[places[block]], places, factors, log_income)


def by_quotation(terms: Terms) -> Iterator[tuple[bool, Terms]]:
    """Whether the underlying factor is the futures price itself, as it is by default for a commodity."""
    place = terms.factors.places(terms["underlying"][:1])[0]
    default = "future" if place >= 0 and terms.factors.kinds[place] == "commodity" else "spot"
    for quoted_as, futures in terms.by_choice("quoted_as", ("spot", "future"), default):
        if quoted_as == "future":
            futures.refuse(
                futures["dividend_yield"] != "", "is already in a futures price. Leave it empty.", "dividend_yield"
            )
        yield quoted_as == "future", futures


def futures_prices(terms: Terms, is_quoted: bool, currency: str, delivery: Floats) -> Underlyings:
    underlyings = underlyings_of(terms, delivery)
    if is_quoted:
        return replace(underlyings, other_factors=underlyings.other_factors[:0], log_income=None)
    return underlyings.carried_on(terms.need(partial(terms.factors.rate_curve, currency)), delivery)
