"""The demo bank's book folder. Its positions, P&L and earlier history are made up."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capital.readers.book import as_book, read_book
from reports.demo import market, supplied
from reports.demo.at_risk import at_risk_tables
from reports.demo.days import CALENDAR, PARALLEL_FROM
from reports.demo.economic import economic_tables
from reports.demo.frtb import frtb_tables
from reports.demo.tables import SEED, as_csv, table
from reports.demo.trades import BUSINESS_UNITS, positions

CODE = "demo-bank"
SETTINGS = f"""\
[entity]
code = "{CODE}"
name = "Demo Bank"
currency = "EUR"
calendar = "{CALENDAR}"

[[model]]
stress_days = "year"

[[model]]
effective = {PARALLEL_FROM}
stress_days = "year"
parallel_regime = "frtb"
"""


def _as_files(tables: Mapping[str, pd.DataFrame]) -> dict[str, bytes]:
    return {name: as_csv(frame) for name, frame in tables.items()}


def demo_files() -> dict[str, bytes]:
    """The files of the bank's book folder, by name."""
    random = np.random.default_rng(SEED)
    prices = market.observed()
    files = {
        "book.toml": SETTINGS.encode(),
        "factors.csv": as_csv(market.factors()),
        "market/observed.csv": as_csv(prices.reset_index(names="date")),
        "market/simulated.csv": as_csv(market.simulated(prices, random).reset_index(names="date")),
        "portfolios.csv": as_csv(table("portfolio business_unit", *BUSINESS_UNITS.items())),
        "positions.csv": as_csv(positions(prices, random)),
    }
    # The P&L and the earlier VaR are computed from these files.
    book = as_book(*read_book(files))
    files |= _as_files(at_risk_tables(prices, random))
    files["pnl.csv"] = as_csv(supplied.pnl(book, random))
    files["history.csv"] = as_csv(supplied.earlier_history(book))
    files |= _as_files(economic_tables(random))
    files |= _as_files(frtb_tables())
    return files
