"""The demo's tables for the other at-risk measures. All of them are made up."""

from datetime import date

import numpy as np
import pandas as pd

from reports.demo.days import LAST_CLOSE
from reports.demo.tables import TableRow, table

CALM_SPREADS_BP = {"SP500": 2, "NASDAQ": 4, "WTI": 8}
WIDENING_BP = 300
"""What a spread widens by for each unit of the day's relative move: 3 basis points for 1%."""
SPREAD_NOISE = 0.15


def _bid_ask(prices: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Bid-ask spreads that widen when the market moves."""
    moves = prices[list(CALM_SPREADS_BP)].ffill().pct_change().abs().loc["2016-12-01":]
    noise = random.lognormal(0, SPREAD_NOISE, moves.shape)
    spreads = (moves * WIDENING_BP + list(CALM_SPREADS_BP.values())) * noise
    by_day = spreads.round(2).reset_index(names="date")
    return by_day.melt("date", var_name="name", value_name="spread_bp")


def _cash_flows() -> pd.DataFrame:
    """The opening balance, and the same flows in each of the next six months."""
    rows: list[TableRow] = [(LAST_CLOSE, "liquidity", "Central bank balance", 15e6, "EUR", "")]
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
    return table("date kind item amount currency factor", *rows)


def at_risk_tables(prices: pd.DataFrame, random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """The tables by file name."""
    return {
        "scenarios.csv": table(
            "scenario factor shock",
            ("Equity crash", "equity", -25),
            ("Equity crash", "volatility", 80),
            ("Equity crash", "spread", 100),
            ("Rates up 200 bp", "zero_rate", 200),
            ("Dollar slump and a run on the bank", "EURUSD", 15),
            ("Dollar slump and a run on the bank", "inflows", -10),
            ("Dollar slump and a run on the bank", "outflows", 5),
        ),
        "benchmarks.csv": table("portfolio factor weight", ("US cash equities", "SP500", 1)),
        "bid_ask.csv": _bid_ask(prices, random),
        "cash_flows.csv": _cash_flows(),
    }
