"""The figures that the demo bank supplies: its P&L, and the VaR of the year before its first close."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from capital.engine.book.book import Book
from capital.engine.core.dated import ALWAYS, Dated
from capital.engine.regimes.rules import rules_on
from capital.engine.risk.daily import day_measurement
from capital.engine.risk.holdings import Holdings
from reports.demo.days import FIRST_CLOSE, FIRST_POSITIONS, LAST_CLOSE, position_days
from reports.demo.tables import SEED, table

# Setting a day's book up is the slow part, and a few days' ageing is lost in the noise.
DAYS_ON_ONE_BOOK = 5
# Actual P&L is the model's, times a normal factor around one, plus a normal amount for the day's trading.
ACTUAL_FACTOR_DEVIATION = 0.15
TRADING_MEAN = 1_000
TRADING_DEVIATION = 12_000
# The deviation of the P&L that the model misses, as a share of that of the P&L that it has. One desk misses so much
# that it lands in the amber zone of the FRTB's attribution test.
USUAL_MISSED_SHARE = 0.1
AMBER_DESK = "Corporate credit"
AMBER_MISSED_SHARE = 0.72


def pnl(book: Book, random: np.random.Generator) -> pd.DataFrame:
    """The P&L table: the model's P&L, plus noise for what it misses and, in actual P&L, for the day's trading."""
    frame = _modelled_pnl(book, random)
    deviation = frame.groupby("portfolio")["hypothetical"].transform("std")
    missed_share = np.where(frame["portfolio"] == AMBER_DESK, AMBER_MISSED_SHARE, USUAL_MISSED_SHARE)
    missed = missed_share * deviation * np.random.default_rng(SEED).standard_normal(len(frame))
    for column in ("actual", "hypothetical"):
        frame[column] = (frame[column] + missed).round(2)
    return frame


def _modelled_pnl(book: Book, random: np.random.Generator) -> pd.DataFrame:
    days = book.calendar.between(FIRST_POSITIONS, LAST_CLOSE)
    has_new_positions = np.isin(days, np.array(position_days(FIRST_POSITIONS), days.dtype))
    is_book_due = np.arange(len(days)) % DAYS_ON_ONE_BOOK == 0
    book_starts = np.flatnonzero(is_book_due | has_new_positions).tolist()
    rows = []
    for start, end in pairwise(book_starts):
        holdings = Holdings(book, days[start].item())
        following_days = days[start + 1 : end + 1]
        moves = holdings.history_behind(following_days).scenarios()
        pnl_by_day = holdings.revalue()(moves).T
        for day, amounts in zip(following_days.tolist(), pnl_by_day, strict=True):
            for portfolio, hypothetical in zip(holdings.portfolios, amounts, strict=True):
                factor = random.normal(1, ACTUAL_FACTOR_DEVIATION)
                trading = random.normal(TRADING_MEAN, TRADING_DEVIATION)
                rows.append((day, portfolio, hypothetical * factor + trading, hypothetical))
    return table("date portfolio actual hypothetical", *rows)


def earlier_history(book: Book) -> pd.DataFrame:
    """What the bank would bring from its previous system for the year before its first close.

    That system ran once a week. In between, its VaR stands and it has no stressed VaR.
    """
    confidence = rules_on(FIRST_POSITIONS).var_confidence
    stress_start = Holdings(book, FIRST_POSITIONS).worst_stress_start(book.parameters_on(FIRST_POSITIONS), confidence)
    book = replace(book, stress_starts=Dated([(ALWAYS, stress_start)]))
    rows = []
    for day in book.calendar.between(FIRST_POSITIONS, FIRST_CLOSE)[:-1].tolist():
        stressed_var_10d = None
        if day == FIRST_POSITIONS or book.calendar.ends_week(day):
            measured = day_measurement(Holdings(book, day))
            # The first node is the whole bank.
            var_1d = measured.current.over(1).var(confidence)[0]
            var_10d = measured.current.over(10).var(confidence)[0]
            stressed_var_10d = measured.stress.over(10).var(confidence)[0]
        rows.append((day, var_1d, var_10d, stressed_var_10d))
    return table("date var_1d var_10d stressed_var_10d", *rows).round(2)
