"""The demo bank's book folder. Its positions, P&L and earlier history are made up, from one seed."""

from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from capital.engine.book.book import ALWAYS, Book, Dated
from capital.engine.core.calendars import calendar_named
from capital.engine.regimes.daily import day_measurement
from capital.engine.regimes.rules import rules_on
from capital.engine.risk.holdings import Holdings
from capital.readers.book import as_book, read_book
from reports.demo import market
from reports.demo.at_risk import at_risk_tables
from reports.demo.economic import economic_tables
from reports.demo.frtb import AMBER_DESK, ITS_NOISE, PARALLEL_FROM, USUAL_NOISE, frtb_tables

CODE, SEED = "demo-bank", 2018
FIRST_POSITIONS, FIRST_CLOSE, LAST_CLOSE = date(2016, 12, 30), date(2018, 1, 2), date(2018, 12, 31)
SETTINGS = f"""\
[entity]
code = "{CODE}"
name = "Demo Bank"
currency = "EUR"
calendar = "TARGET"

[[model]]
stress_days = "year"

[[model]]
effective = {PARALLEL_FROM}
stress_days = "year"
parallel_regime = "frtb"
"""
UNITS = {
    "US cash equities": "Markets/Equities",
    "Index options": "Markets/Equities",
    "Euro government bonds": "Markets/Fixed income",
    "Corporate credit": "Markets/Fixed income",
    "US Treasuries": "Markets/Fixed income",
    "Foreign exchange": "Markets/FX and commodities",
    "Energy": "Markets/FX and commodities",
    "Liquidity buffer": "Treasury",
}


def _position_days(first: date) -> list[date]:
    """Each month's last business day, and every one of the last days."""
    calendar = calendar_named("TARGET")
    days = calendar.between(first, LAST_CLOSE).tolist()
    return [day for day in days if calendar.shift(day, 1).month != day.month or day >= LAST_CLOSE.replace(day=20)]


def statement_days() -> list[date]:
    """Every day is closed. Before the last quarter, only the quarters' ends have a statement."""
    return [day for day in _position_days(FIRST_CLOSE) if day.month % 3 == 0 or day >= PARALLEL_FROM]


def _trades(day: date, levels: pd.Series) -> dict[str, list[dict[str, Any]]]:
    def spot(underlying: str, quantity: float) -> dict[str, Any]:
        return {"type": "spot", "underlying": underlying, "quantity": quantity}

    def option(kind: str, index: str, quantity: float, moneyness: float, days: int) -> dict[str, Any]:
        terms = {"strike": round(levels[index] * moneyness, -1), "maturity": day + timedelta(days)}
        return spot(index, quantity) | terms | {"type": kind, "volatility": f"SIM_{index}_VOL"}

    def bond(currency: str, nominal: float, maturity: str, coupon: float) -> dict[str, Any]:
        terms = {"maturity": maturity, "coupon": coupon, "frequency": 2 if currency == "USD" else 1}
        return {"type": "bond", "currency": currency, "quantity": nominal} | terms

    def cash(currency: str, amount: float) -> dict[str, Any]:
        return {"type": "cash", "currency": currency, "quantity": amount}

    hedge = {"type": "fx_forward", "strike": round(levels["EURUSD"] * 1.015, 4), "maturity": day + timedelta(182)}
    return {
        "US cash equities": [spot("SP500", 9_000), spot("NASDAQ", 900)],
        "Index options": [
            option("put", "SP500", -5_000, 0.9, 180),
            option("call", "SP500", 3_000, 1.05, 365),
            option("put", "NASDAQ", 1_200, 0.95, 90),
            spot("SP500", -1_600),
        ],
        "Euro government bonds": [
            bond("EUR", 70e6, "2027-08-15", 0.5),
            bond("EUR", -45e6, "2022-10-07", 0),
            bond("EUR", 12e6, "2046-08-15", 2.5),
            bond("EUR", -20e6, "2026-03-16", 0.7) | {"type": "swap", "float_frequency": 4, "index": "SIM_EURIBOR"},
        ],
        "Corporate credit": [
            bond("EUR", 45e6, "2024-05-20", 1.75) | {"spread": "SIM_CORPORATE_SPREAD"},
            bond("EUR", 25e6, "2023-12-20", 1) | {"type": "cds", "frequency": 4, "spread": "SIM_CORPORATE_SPREAD"},
        ],
        "US Treasuries": [bond("USD", 55e6, "2027-11-15", 2.25), bond("USD", -35e6, "2020-08-15", 1.5)],
        "Foreign exchange": [cash("GBP", 14e6), cash("JPY", -1.2e9), cash("CHF", 6e6), spot("EURUSD", 30e6) | hedge],
        "Energy": [spot("WTI", 140_000)],
        "Liquidity buffer": [bond("EUR", 60e6, "2021-01-04", 0.25), cash("EUR", 15e6)],
    }


def _positions(prices: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    rows, sizes = [], dict[str, float]()
    for day in _position_days(FIRST_POSITIONS):
        for portfolio, trades in _trades(day, prices.ffill().loc[: str(day)].iloc[-1]).items():
            for number, trade in enumerate(trades, 1):
                trade_id = f"{''.join(word[0] for word in portfolio.split()).upper()}-{number}"
                sizes[trade_id] = 0.8 * sizes.get(trade_id, 0.0) + random.normal(0, 0.05)
                quantity = float(f"{trade['quantity'] * np.exp(sizes[trade_id]):.3g}")
                rows.append({"date": day, "portfolio": portfolio, "id": trade_id} | trade | {"quantity": quantity})
    return pd.DataFrame(rows)


def _pnl(book: Book, random: np.random.Generator) -> pd.DataFrame:
    """The model's P&L, plus noise for what it misses and, in actual P&L, for the day's trading."""
    rows = []
    days = book.calendar.between(FIRST_POSITIONS, LAST_CLOSE)
    new_positions = np.array(_position_days(FIRST_POSITIONS), days.dtype)
    # Setting a day's book up is the slow part, and a few days' ageing is lost in the noise.
    starts = np.flatnonzero((np.arange(len(days)) % 5 == 0) | np.isin(days, new_positions))
    for start, end in pairwise(starts.tolist()):
        holdings, following = Holdings(book, days[start].item()), days[start + 1 : end + 1]
        by_day = holdings.revalue()(holdings.history_behind(following).scenarios()).T
        for day, amounts in zip(following.tolist(), by_day, strict=True):
            for portfolio, pnl in zip(holdings.portfolios, amounts, strict=True):
                actual = pnl * random.normal(1, 0.15) + random.normal(1_000, 12_000)
                rows.append({"date": day, "portfolio": portfolio, "actual": actual, "hypothetical": pnl})
    pnl = pd.DataFrame(rows)
    noise = np.where(pnl["portfolio"] == AMBER_DESK, ITS_NOISE, USUAL_NOISE) * pnl.groupby("portfolio")[
        "hypothetical"
    ].transform("std")
    missed = noise * np.random.default_rng(SEED).standard_normal(len(pnl))
    return pnl.assign(actual=pnl["actual"] + missed, hypothetical=pnl["hypothetical"] + missed).round(
        {"actual": 2, "hypothetical": 2}
    )


def _earlier_history(book: Book) -> pd.DataFrame:
    """What the bank would bring from its previous system for the year before its first close. It ran once a week."""
    confidence = rules_on(FIRST_POSITIONS).var_confidence
    start = Holdings(book, FIRST_POSITIONS).worst_stress_start(book.parameters_on(FIRST_POSITIONS), confidence)
    book, rows = replace(book, stress_starts=Dated([(ALWAYS, start)])), []
    for day in book.calendar.between(FIRST_POSITIONS, FIRST_CLOSE)[:-1].tolist():
        stress = None
        if day == FIRST_POSITIONS or book.calendar.ends_week(day):
            measured = day_measurement(Holdings(book, day))
            var = [measured.current.over(days).var(confidence)[0] for days in (1, 10)]
            stress = measured.stress.over(10).var(confidence)[0]
        rows.append((day, *var, stress))
    return pd.DataFrame(rows, columns=["date", "var_1d", "var_10d", "stressed_var_10d"]).round(2)


def as_csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index=False).encode()


def demo_files() -> dict[str, bytes]:
    random, prices = np.random.default_rng(SEED), market.observed()
    files = {
        "book.toml": SETTINGS.encode(),
        "factors.csv": as_csv(market.factors()),
        "market/observed.csv": as_csv(prices.reset_index(names="date")),
        "market/simulated.csv": as_csv(market.simulated(prices, random).reset_index(names="date")),
        "portfolios.csv": as_csv(pd.DataFrame(UNITS.items(), columns=["portfolio", "business_unit"])),
        "positions.csv": as_csv(_positions(prices, random)),
    }
    book = as_book(*read_book(files))
    files |= {name: as_csv(table) for name, table in at_risk_tables(prices, random).items()}
    files |= {"pnl.csv": as_csv(_pnl(book, random)), "history.csv": as_csv(_earlier_history(book))}
    return files | {name: as_csv(table) for name, table in (economic_tables(random) | frtb_tables(list(UNITS))).items()}
