"""The demo bank's positions. Each desk keeps the same trades, whose sizes wander from one snapshot to the next."""

from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from reports.demo.days import FIRST_POSITIONS, position_days

BUSINESS_UNITS = {
    "US cash equities": "Markets/Equities",
    "Index options": "Markets/Equities",
    "Euro government bonds": "Markets/Fixed income",
    "Corporate credit": "Markets/Fixed income",
    "US Treasuries": "Markets/Fixed income",
    "Foreign exchange": "Markets/FX and commodities",
    "Energy": "Markets/FX and commodities",
    "Liquidity buffer": "Treasury",
}
"""The business unit of each portfolio."""
# The logarithm of a trade's size keeps this share of its last value, and gets a normal shock of this deviation.
SIZE_PERSISTENCE = 0.8
SIZE_SHOCK = 0.05

Trade = dict[str, Any]
"""A trade's cells in the positions table, by column."""


def _spot(underlying: str, quantity: float) -> Trade:
    return {"type": "spot", "underlying": underlying, "quantity": quantity}


def _bond(currency: str, nominal: float, maturity: str, *, coupon: float) -> Trade:
    return {
        "type": "bond",
        "currency": currency,
        "quantity": nominal,
        "maturity": maturity,
        "coupon": coupon,
        "frequency": 2 if currency == "USD" else 1,
    }


def _cash(currency: str, amount: float) -> Trade:
    return {"type": "cash", "currency": currency, "quantity": amount}


def _trades(day: date, levels: pd.Series) -> dict[str, list[Trade]]:
    """Each portfolio's trades at their usual sizes. Strikes follow the day's market `levels`."""

    def option(kind: str, index: str, quantity: float, *, moneyness: float, days: int) -> Trade:
        return {
            "type": kind,
            "underlying": index,
            "quantity": quantity,
            "strike": round(levels[index] * moneyness, -1),
            "maturity": day + timedelta(days),
            "volatility": f"SIM_{index}_VOL",
        }

    forward = {
        "type": "fx_forward",
        "underlying": "EURUSD",
        "quantity": 30e6,
        "strike": round(levels["EURUSD"] * 1.015, 4),
        "maturity": day + timedelta(days=182),
    }
    swap = _bond("EUR", -20e6, "2026-03-16", coupon=0.7)
    swap.update(type="swap", float_frequency=4, index="SIM_EURIBOR")
    corporate_bond = _bond("EUR", 45e6, "2024-05-20", coupon=1.75)
    corporate_bond.update(spread="SIM_CORPORATE_SPREAD")
    cds = _bond("EUR", 25e6, "2023-12-20", coupon=1)
    cds.update(type="cds", frequency=4, spread="SIM_CORPORATE_SPREAD")
    return {
        "US cash equities": [_spot("SP500", 9_000), _spot("NASDAQ", 900)],
        "Index options": [
            option("put", "SP500", -5_000, moneyness=0.9, days=180),
            option("call", "SP500", 3_000, moneyness=1.05, days=365),
            option("put", "NASDAQ", 1_200, moneyness=0.95, days=90),
            _spot("SP500", -1_600),
        ],
        "Euro government bonds": [
            _bond("EUR", 70e6, "2027-08-15", coupon=0.5),
            _bond("EUR", -45e6, "2022-10-07", coupon=0),
            _bond("EUR", 12e6, "2046-08-15", coupon=2.5),
            swap,
        ],
        "Corporate credit": [corporate_bond, cds],
        "US Treasuries": [_bond("USD", 55e6, "2027-11-15", coupon=2.25), _bond("USD", -35e6, "2020-08-15", coupon=1.5)],
        "Foreign exchange": [_cash("GBP", 14e6), _cash("JPY", -1.2e9), _cash("CHF", 6e6), forward],
        "Energy": [_spot("WTI", 140_000)],
        "Liquidity buffer": [_bond("EUR", 60e6, "2021-01-04", coupon=0.25), _cash("EUR", 15e6)],
    }


def _initials(name: str) -> str:
    return "".join(word[0] for word in name.split()).upper()


def _to_three_digits(number: float) -> float:
    return float(f"{number:.3g}")


def positions(prices: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """The positions table, with all the snapshots."""
    last_prices = prices.ffill()
    log_sizes: dict[str, float] = {}
    rows = []
    for day in position_days(FIRST_POSITIONS):
        levels = last_prices.loc[: str(day)].iloc[-1]
        for portfolio, trades in _trades(day, levels).items():
            for number, trade in enumerate(trades, 1):
                trade_id = f"{_initials(portfolio)}-{number}"
                log_size = SIZE_PERSISTENCE * log_sizes.get(trade_id, 0.0) + random.normal(0, SIZE_SHOCK)
                log_sizes[trade_id] = log_size
                trade["quantity"] = _to_three_digits(trade["quantity"] * np.exp(log_size))
                rows.append({"date": day, "portfolio": portfolio, "id": trade_id, **trade})
    return pd.DataFrame(rows)
