"""The notional-amount yardstick: gross notionals times a weight, with no netting at all."""

from typing import Any

import numpy as np

from capital.engine.core.arrays import groups
from capital.engine.core.records import Record
from capital.engine.risk.holdings import Holdings

# Our defaults, of the size that standardised charges have. They are no regulatory figure.
USUAL_WEIGHTS = {"rates": 0.02, "credit": 0.04, "equity": 0.08, "fx": 0.08, "commodity": 0.15}


def _class_and_unit_value(holdings: Holdings, row: int) -> tuple[str, float]:
    book, market = holdings.book, holdings.by_portfolio.base
    underlying, currency, kind = (
        str(holdings.positions.cell(name, row)) for name in ("underlying", "currency", "type")
    )
    factor = book.factors[underlying] if underlying in book.factors.place else None
    if factor and factor.kind != "fx":
        level = market.levels[book.factors.place[underlying], 0]
        return "commodity" if factor.kind == "property" else factor.kind, abs(level) * market.exchange_rate(
            factor.currency, book.currency
        )[0]
    rate = market.exchange_rate(underlying[:3] or currency, book.currency)[0]
    if np.isnan(rate):
        # The market holds only the rates in use, which lead through the pair's second currency.
        rate = (
            market.exchange_rate(underlying[:3], underlying[3:]) * market.exchange_rate(underlying[3:], book.currency)
        )[0]
    if underlying or kind == "cash":
        return "fx", rate * (bool(underlying) or currency != book.currency)
    return "credit" if holdings.positions.cell("spread", row) else "rates", rate


def notional_yardstick(holdings: Holdings, lines: list[Record]) -> list[dict[str, Any]]:
    positions, live = holdings.positions, np.flatnonzero(~holdings.matured)
    keys = np.strings.add(np.strings.add(positions["type"], positions["currency"]), positions["underlying"])
    keys = np.strings.add(keys, np.where(positions["spread"] == "", "", " "))[live]
    notionals = dict.fromkeys(USUAL_WEIGHTS, 0.0)
    for rows in (live[members] for members in groups(keys)):
        asset_class, unit_value = _class_and_unit_value(holdings, int(rows[0]))
        notionals[asset_class] += float(np.abs(positions["quantity"][rows]).sum() * unit_value)
    weights = USUAL_WEIGHTS | {line["asset_class"]: line["weight"] for line in lines}
    return [
        {"asset_class": name, "notional": n, "weight": weights[name], "charge": n * weights[name]}
        for name, n in notionals.items()
        if n
    ]
