"""The notional-amount yardstick: gross notionals times a weight, with no netting at all."""

from typing import TypedDict

import numpy as np

from capital.engine.core.arrays import groups
from capital.engine.core.records import Record
from capital.engine.market.factors import currency_pair
from capital.engine.pricing.market import Market
from capital.engine.pricing.registry import POSITION_TYPES
from capital.engine.risk.holdings import Holdings

# Our defaults, of the size that standardised charges have. They are no regulatory figure.
USUAL_WEIGHTS = {"rates": 0.02, "credit": 0.04, "equity": 0.08, "fx": 0.08, "commodity": 0.15}


class NotionalCharge(TypedDict):
    """One asset class's gross notional in the entity's currency, its weight, and their product."""

    asset_class: str
    notional: float
    weight: float
    charge: float


def notional_yardstick(holdings: Holdings, lines: list[Record]) -> list[NotionalCharge]:
    """The charge of each asset class that is held. `lines` are the entity's own weights."""
    weights = USUAL_WEIGHTS | {line["asset_class"]: line["weight"] for line in lines}
    return [
        NotionalCharge(asset_class=name, notional=notional, weight=weights[name], charge=notional * weights[name])
        for name, notional in _gross_notionals(holdings).items()
        if notional
    ]


def _gross_notionals(holdings: Holdings) -> dict[str, float]:
    positions = holdings.positions
    # Positions with one key have the same asset class and the same value for a unit of quantity.
    keys = np.strings.add(positions["type"], positions["currency"])
    keys = np.strings.add(keys, positions["underlying"])
    keys = np.strings.add(keys, np.where(positions["spread"] == "", "", " "))
    live = np.flatnonzero(~holdings.matured)
    notionals = dict.fromkeys(USUAL_WEIGHTS, 0.0)
    for members in groups(keys[live]):
        rows = live[members]
        asset_class, unit_value = _class_and_unit_value(holdings, int(rows[0]))
        notionals[asset_class] += float(np.abs(positions["quantity"][rows]).sum() * unit_value)
    return notionals


def _class_and_unit_value(holdings: Holdings, row: int) -> tuple[str, float]:
    """A position's asset class, and the notional of one unit of its quantity in the entity's currency."""
    book = holdings.book
    market = holdings.by_portfolio.base
    underlying = str(holdings.positions.cell("underlying", row))
    if underlying in book.factors.place and book.factors[underlying].kind != "fx":
        factor = book.factors[underlying]
        price = abs(market.levels[book.factors.place[underlying], 0])
        asset_class = "commodity" if factor.kind == "property" else factor.kind
        return asset_class, price * market.exchange_rate(factor.currency, book.currency)[0]
    if underlying:
        return "fx", _rate_of_first_currency(market, underlying, book.currency)

    currency = str(holdings.positions.cell("currency", row))
    rate = market.exchange_rate(currency, book.currency)[0]
    risk_class = POSITION_TYPES[str(holdings.positions.cell("type", row))].traits.risk_class
    if risk_class == "fx":
        return "fx", (0.0 if currency == book.currency else rate)
    if risk_class == "credit" or holdings.positions.cell("spread", row):
        return "credit", rate
    return "rates", rate


def _rate_of_first_currency(market: Market, pair: str, target: str) -> float:
    first, second = currency_pair(pair)
    rate = market.exchange_rate(first, target)[0]
    if np.isnan(rate):
        # The market holds only the rates in use, which lead through the pair's second currency.
        return market.exchange_rate(first, second)[0] * market.exchange_rate(second, target)[0]
    return rate
