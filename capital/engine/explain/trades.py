"""What changed trades do to a day's VaR. Only they are priced: the rest comes from the stored vectors."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from capital.engine.arrays import Days, Floats
from capital.engine.basel.rules import rules_on
from capital.engine.book import Book, by_portfolio
from capital.engine.errors import InputError
from capital.engine.holdings import Holdings
from capital.engine.methods.estimators import estimate
from capital.engine.parameters import ON_COVARIANCE, Parameters
from capital.engine.snapshots import POSITIONS, Snapshot
from capital.engine.vectors import Vectors

WINDOWS = {"var": "window", "stressed_var": "stress_window"}


@dataclass(frozen=True)
class Resize:
    portfolio: str
    trade: str
    """Empty for the whole portfolio."""
    scale: float


def trade_of(book: Book, day: date, portfolio: str, trade: str) -> Snapshot:
    for snapshot in (each for each in book.snapshots_on(day) if each.portfolio == portfolio):
        content = snapshot.content()
        rows = (content["id"] if snapshot.kind == POSITIONS else content.ids) == trade
        if rows.any() and snapshot.kind == POSITIONS:
            return Snapshot.of(portfolio, snapshot.day, content.take(rows))
        if rows.any():
            own = Vectors(
                content.ids[rows], content.risk_classes[rows], content.values[rows], content.days, content.pnl[rows]
            )
            return Snapshot.of(portfolio, snapshot.day, own)
    raise InputError(f"{portfolio} has no trade '{trade}' on {day}. Check its id.")


def vector_of(book: Book, day: date, snapshots: Iterable[Snapshot], days: Days) -> Floats:
    holdings = Holdings(replace(book, snapshots=by_portfolio(snapshots)), day)
    return holdings.revalue()(holdings.with_supplied(holdings.history_behind(days).scenarios())).sum(axis=0)


def _change(
    book: Book, day: date, vectors: Mapping[str, np.ndarray], window: str, resizes: list[Resize], added: list[Snapshot]
) -> Floats:
    days, of_portfolio = vectors[f"{window}_days"], {each.portfolio: each.scale for each in resizes if not each.trade}
    change = vector_of(book, day, added, days) if added else np.zeros(len(days))
    for each in resizes:
        if each.trade:
            # A trade's own size wins over that of its portfolio.
            growth = each.scale - of_portfolio.get(each.portfolio, 1.0)
            change += growth * vector_of(book, day, [trade_of(book, day, each.portfolio, each.trade)], days)
        else:
            change += (each.scale - 1) * vectors[f"{window}_pnl"][vectors["portfolios"].tolist().index(each.portfolio)]
    return change


def _ten_day_var(pnl: Floats, parameters: Parameters, day: date) -> float:
    rules, needs_factors = rules_on(day), parameters.method in (*ON_COVARIANCE, "filtered")
    usable = replace(parameters, method="historical") if needs_factors else parameters
    return estimate(pnl[None], ["the total"], usable)[0][0].measures(rules.var_confidence, rules.holding_days)[0]


def after_trades(
    book: Book,
    day: date,
    vectors: Mapping[str, np.ndarray],
    official: Mapping[str, float | None],
    resizes: list[Resize],
    added: list[Snapshot],
) -> tuple[dict[str, float], bool]:
    """The ten-day figures after, and whether a close would give exactly them.

    Where the stored daily vectors do not give the official figure, that moves in the proportion that theirs does.
    """
    if len({(each.portfolio, each.trade) for each in resizes}) < len(resizes):
        raise InputError("A portfolio or trade is changed twice. Keep one line for it.")
    after, is_exact = {}, True
    for name, window in WINDOWS.items():
        if (figure := official[name]) is not None:
            parameters = book.parameters_on(day).unweighted() if name == "stressed_var" else book.parameters_on(day)
            total = vectors[f"{window}_pnl"].sum(axis=0)
            now, then = (
                _ten_day_var(pnl, parameters, day)
                for pnl in (total, total + _change(book, day, vectors, window, resizes, added))
            )
            after[name] = then * figure / now if now else then
            is_exact &= math.isclose(now, figure, rel_tol=1e-6) and parameters.time_passes == "no"
    return after, is_exact
