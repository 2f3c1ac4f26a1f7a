"""The test bank under the FRTB."""

from datetime import date

import numpy as np
import pandas as pd

from capital.engine.regimes.frtb.rules import ALL, CATEGORIES, HORIZONS, SETS
from capital.engine.regimes.frtb.runs import MOVE_DAYS, PartialRuns, window_days
from capital.engine.risk.holdings import Holdings
from tests import books

STRESS_START = date(2016, 3, 1)
FACTORS = """\
factor,category,subcategory,horizon,modellable,reduced_set
ACME,,small_cap,,,
OIL,,other_price,,,
GBPUSD,,,40,,no
"""


def settings(regime="frtb", more="", start=STRESS_START):
    return f'{books.SETTINGS}regime = "{regime}"\nfrtb_stress_start = "{start}"\n{more}\n'


def files(more="", regime="frtb", **changed):
    return books.bank(**{"book_toml": settings(regime, more), "frtb_factors_csv": FACTORS} | changed)


def book(more="", **changed):
    return books.engine_book(**{"book_toml": settings(more=more), "frtb_factors_csv": FACTORS} | changed)


def vectors_of(own, desk):
    """The desk's partial runs, as a bank's pricing system would supply them."""
    holdings = Holdings(own, books.DAY)
    pnl = PartialRuns(holdings).pnl[:, :, :, holdings.portfolios.index(desk)]
    return pd.DataFrame(
        {"date": books.DAY, "portfolio": desk, "set": SETS[a], "category": (ALL, *CATEGORIES)[b]}
        | {"horizon": HORIZONS[c], "scenario": day, "pnl": amount}
        for a, b, c in np.argwhere(pnl.any(axis=3))
        for day, amount in zip(window_days(own, books.DAY, stress=a == 2)[MOVE_DAYS:], pnl[a, b, c], strict=True)
    )
