"""What changed trades do to a day's VaR.

Only they are priced, and the rest comes from the stored vectors. A method that needs more is run on the changed book.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from itertools import accumulate

import numpy as np

from capital.engine.book.book import ALWAYS, Book, Dated, by_portfolio
from capital.engine.book.parameters import ON_COVARIANCE, Parameters
from capital.engine.book.positions import Positions
from capital.engine.book.snapshots import POSITIONS, Snapshot
from capital.engine.book.vectors import Vectors
from capital.engine.core.arrays import Days, Floats
from capital.engine.core.errors import InputError
from capital.engine.methods.estimators import estimate
from capital.engine.risk.daily import HOLDING_DAYS, VAR_CONFIDENCE, YEAR_OF_SCENARIOS
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement

WINDOWS = {"var": "window", "stressed_var": "stress_window"}
# Trades times scenarios. So many take about half a second, and a what-if has two windows.
MOST_PRICED_AGAIN = 2_000_000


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


def _resized(snapshot: Snapshot, resizes: list[Resize]) -> Snapshot:
    scales = {each.trade: each.scale for each in resizes if each.portfolio == snapshot.portfolio}
    if not scales:
        return snapshot
    content, others = snapshot.content(), scales.get("", 1.0)
    ids = content["id"] if snapshot.kind == POSITIONS else content.ids
    factors = np.array([scales.get(each, others) for each in ids.tolist()])
    if snapshot.kind != POSITIONS:
        content = replace(content, pnl=content.pnl * factors[:, None])
    elif len(content):
        content = Positions({**content.columns, "quantity": content["quantity"] * factors}).take(factors != 0)
    return replace(snapshot, content=lambda: content)


def _changed_book(book: Book, day: date, resizes: list[Resize], added: list[Snapshot]) -> Book:
    for each in resizes:
        if each.trade:
            trade_of(book, day, each.portfolio, each.trade)
    snapshots = {(each.portfolio, each.kind): _resized(each, resizes) for each in book.snapshots_on(day)}
    snapshots |= {(each.portfolio, "added"): each for each in added}
    return replace(
        book,
        snapshots={key: Dated([(each.day, each)]) for key, each in snapshots.items()},
        units={portfolio: Dated([(ALWAYS, ())]) for portfolio, _ in snapshots},
    )


def measured_again(book: Book, day: date, name: str) -> float | None:
    """The ten-day `var` or `stressed_var` by the official method. None if that would take too long."""
    parameters = book.parameters_on(day)
    is_drawn = parameters.method == "monte_carlo" or parameters.scaling == "paths"
    scenarios = parameters.scenarios if is_drawn else max(parameters.window, YEAR_OF_SCENARIOS)
    trades = accumulate(len(each.content()) for each in book.snapshots_on(day))
    if any(scenarios * so_far > MOST_PRICED_AGAIN for so_far in trades):
        return None
    measurement = Measurement(Holdings(book, day), parameters, VAR_CONFIDENCE)
    window = measurement.current if name == "var" else measurement.stress
    return float(window.over(HOLDING_DAYS).total_alone().var(VAR_CONFIDENCE)[0])


def _on_vectors(parameters: Parameters) -> Parameters:
    """The nearest method that needs nothing but daily P&L."""
    method = "historical" if parameters.method == "filtered" else parameters.method
    if method in ON_COVARIANCE:
        method = "ewma" if parameters.covariance == "ewma" else "normal"
    return replace(parameters, method=method, scaling="sqrt", time_passes="no")


def _ten_day_var(pnl: Floats, parameters: Parameters, day: date) -> float:
    return estimate(pnl[None], ["the total"], parameters)[0][0].measures(VAR_CONFIDENCE, HOLDING_DAYS)[0]


def after_trades(
    book: Book,
    day: date,
    vectors: Mapping[str, np.ndarray],
    official: Mapping[str, float | None],
    resizes: list[Resize],
    added: list[Snapshot],
) -> tuple[dict[str, float], bool]:
    """The ten-day figures after, and whether a close would give exactly them.

    Where the vectors do not give the official figure and the book is too large to measure again, that figure moves
    in the proportion that theirs does.
    """
    if len({(each.portfolio, each.trade) for each in resizes}) < len(resizes):
        raise InputError("A portfolio or trade is changed twice. Keep one line for it.")
    after, is_exact = {}, True
    for name, window in WINDOWS.items():
        if (figure := official[name]) is None:
            continue
        parameters = book.parameters_on(day).unweighted() if name == "stressed_var" else book.parameters_on(day)
        nearest, is_stored = _on_vectors(parameters), f"{window}_pnl" in vectors
        if nearest != parameters or not is_stored:
            if (measured := measured_again(_changed_book(book, day, resizes, added), day, name)) is not None:
                after[name] = measured
                continue
            if not is_stored:
                continue
        total = vectors[f"{window}_pnl"].sum(axis=0)
        changed = total + _change(book, day, vectors, window, resizes, added)
        now, then = (_ten_day_var(pnl, nearest, day) for pnl in (total, changed))
        after[name] = then * figure / now if now else then
        is_exact &= nearest == parameters and math.isclose(now, figure, rel_tol=1e-6)
    return after, is_exact
