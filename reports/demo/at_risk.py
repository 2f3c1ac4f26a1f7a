"""The demo's tables for the other at-risk measures. All of them are made up."""

from datetime import date

import numpy as np
import pandas as pd


def _bid_ask(prices: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Spreads that widen when the market moves."""
    moves = prices[["SP500", "NASDAQ", "WTI"]].ffill().pct_change().abs().loc["2016-12-01":]
    spreads = (moves * 300 + [2, 4, 8]) * random.lognormal(0, 0.15, moves.shape)
    return spreads.round(2).reset_index(names="date").melt("date", var_name="name", value_name="spread_bp")


def _cash_flows() -> pd.DataFrame:
    rows: list[tuple[object, ...]] = [(date(2018, 12, 31), "liquidity", "Central bank balance", 15e6, "EUR", "")]
    for month in range(1, 7):
        day = date(2019, month, 25)
        rows += [
            (day, "cash", "Dollar receipts", 21e6, "USD", ""),
            (day, "cash", "Oil deliveries", -90_000, "", "WTI"),
            (day, "cash", "Euro outgoings", -15.5e6, "EUR", ""),
            (day, "earnings", "Interest on floating dollar loans", 70e6, "", "SIM_USD_3M"),
            (day, "earnings", "Fees on equities in custody", 250, "", "SP500"),
            (day, "plan", "Budget", 1.9e6, "EUR", ""),
        ]
    return pd.DataFrame(rows, columns=["date", "kind", "item", "amount", "currency", "factor"])


def at_risk_tables(prices: pd.DataFrame, random: np.random.Generator) -> dict[str, pd.DataFrame]:
    shocks = {
        "Equity crash": {"equity": -25, "volatility": 80, "spread": 100},
        "Rates up 200 bp": {"zero_rate": 200},
        "Dollar slump and a run on the bank": {"EURUSD": 15, "inflows": -10, "outflows": 5},
    }
    scenarios = [(name, factor, shock) for name, lines in shocks.items() for factor, shock in lines.items()]
    return {
        "scenarios.csv": pd.DataFrame(scenarios, columns=["scenario", "factor", "shock"]),
        "benchmarks.csv": pd.DataFrame([{"portfolio": "US cash equities", "factor": "SP500", "weight": 1}]),
        "bid_ask.csv": _bid_ask(prices, random),
        "cash_flows.csv": _cash_flows(),
    }
