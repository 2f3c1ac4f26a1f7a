"""What changed trades do to a day's VaR.

Only they are priced, and the rest comes from the stored vectors. A method that needs more is run on the changed book.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from capital.engine.book.book import Book, by_portfolio
from capital.engine.book.parameters import ON_COVARIANCE, Parameters
from capital.engine.book.positions import Positions
from capital.engine.book.snapshots import POSITIONS, Snapshot
from capital.engine.book.vectors import Vectors
from capital.engine.core.arrays import Days, Flags, Floats
from capital.engine.core.dated import ALWAYS, Dated
from capital.engine.core.errors import InputError
from capital.engine.methods.estimators import estimate
from capital.engine.risk.daily import HOLDING_DAYS, VAR_CONFIDENCE, YEAR_OF_SCENARIOS
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement

# Each measure, and the name that its window's vectors are stored under.
WINDOWS = {"var": "window", "stressed_var": "stress_window"}
# Trades times scenarios. So many take about half a second, and a what-if has two windows.
MOST_PRICED_AGAIN = 2_000_000
# The stored vectors give the official figure if they come this close to it.
RELATIVE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Resize:
    """A trade or a portfolio at a multiple of its size. A trade's own scale wins over that of its portfolio."""

    portfolio: str
    trade: str
    """The trade's id. It is empty for the whole portfolio."""
    scale: float


def after_trades(
    book: Book,
    day: date,
    vectors: Mapping[str, np.ndarray],
    official: Mapping[str, float | None],
    resizes: list[Resize],
    added: list[Snapshot],
) -> tuple[dict[str, float], bool]:
    """The ten-day `var` and `stressed_var` after the changes, and whether a close would give exactly them.

    Where the stored vectors do not give the official figure and the book is too large to measure again, that figure
    moves in the proportion that theirs does.
    """
    if len({(resize.portfolio, resize.trade) for resize in resizes}) < len(resizes):
        raise InputError("A portfolio or trade is changed twice. Keep one line for it.")
    figures = {}
    is_exact = True
    for measure, window in WINDOWS.items():
        official_figure = official[measure]
        if official_figure is None:
            continue
        parameters = book.parameters_on(day)
        if measure == "stressed_var":
            parameters = parameters.unweighted()
        nearest = _nearest_on_vectors(parameters)
        is_stored = f"{window}_pnl" in vectors
        vectors_suffice = is_stored and nearest == parameters

        measured = None if vectors_suffice else measured_again(_changed_book(book, day, resizes, added), day, measure)
        if measured is not None:
            figures[measure] = measured
        elif is_stored:
            pnl = vectors[f"{window}_pnl"].sum(axis=0)
            change = _change_in_pnl(book, day, vectors, window, resizes, added)
            var_before = _ten_day_var(pnl, nearest)
            var_after = _ten_day_var(pnl + change, nearest)
            figures[measure] = var_after * official_figure / var_before if var_before else var_after
            if not vectors_suffice or not math.isclose(var_before, official_figure, rel_tol=RELATIVE_TOLERANCE):
                is_exact = False
    return figures, is_exact


def measured_again(book: Book, day: date, measure: str) -> float | None:
    """The ten-day `var` or `stressed_var` by the official method. It is None if that would take too long."""
    parameters = book.parameters_on(day)
    is_drawn = parameters.method == "monte_carlo" or parameters.scaling == "paths"
    scenarios = parameters.scenarios if is_drawn else max(parameters.window, YEAR_OF_SCENARIOS)
    # The count stops as soon as it is too high, so that a large book is not read whole.
    trades = 0
    for snapshot in book.snapshots_on(day):
        trades += len(snapshot.content())
        if trades * scenarios > MOST_PRICED_AGAIN:
            return None
    measurement = Measurement(Holdings(book, day), parameters, VAR_CONFIDENCE)
    window = measurement.current if measure == "var" else measurement.stress
    return float(window.over(HOLDING_DAYS).total_alone().var(VAR_CONFIDENCE)[0])


def trade_of(book: Book, day: date, portfolio: str, trade: str) -> Snapshot:
    """A snapshot that holds one trade alone, be it a position or a supplied vector."""
    for snapshot in book.snapshots_on(day):
        if snapshot.portfolio != portfolio:
            continue
        content = snapshot.content()
        is_trade = _ids(content) == trade
        if is_trade.any():
            return Snapshot.of(portfolio, snapshot.day, _only(content, is_trade))
    raise InputError(f"{portfolio} has no trade '{trade}' on {day}. Check its id.")


def vector_of(book: Book, day: date, snapshots: Iterable[Snapshot], days: Days) -> Floats:
    """The total P&L of some snapshots in the historical scenarios of `days`."""
    holdings = Holdings(replace(book, snapshots=by_portfolio(snapshots)), day)
    revalue = holdings.revalue()
    scenarios = holdings.with_supplied(holdings.history_behind(days).scenarios())
    return revalue(scenarios).sum(axis=0)


def _ids(content: Positions | Vectors) -> np.ndarray:
    return content["id"] if isinstance(content, Positions) else content.ids


def _only(content: Positions | Vectors, keep: Flags) -> Positions | Vectors:
    if isinstance(content, Positions):
        return content.take(keep)
    return Vectors(content.ids[keep], content.risk_classes[keep], content.values[keep], content.days, content.pnl[keep])


def _change_in_pnl(
    book: Book, day: date, vectors: Mapping[str, np.ndarray], window: str, resizes: list[Resize], added: list[Snapshot]
) -> Floats:
    """What the changes add to the entity's P&L in each scenario of a stored window."""
    days = vectors[f"{window}_days"]
    portfolios = vectors["portfolios"].tolist()
    portfolio_scales = {resize.portfolio: resize.scale for resize in resizes if not resize.trade}
    change = vector_of(book, day, added, days) if added else np.zeros(len(days))
    for resize in resizes:
        if resize.trade:
            # The trade is also part of its portfolio's vector, and has been scaled with that.
            growth = resize.scale - portfolio_scales.get(resize.portfolio, 1.0)
            trade = trade_of(book, day, resize.portfolio, resize.trade)
            change += growth * vector_of(book, day, [trade], days)
        else:
            change += (resize.scale - 1) * vectors[f"{window}_pnl"][portfolios.index(resize.portfolio)]
    return change


def _changed_book(book: Book, day: date, resizes: list[Resize], added: list[Snapshot]) -> Book:
    """The day's book after the changes, with no business units."""
    for resize in resizes:
        if resize.trade:
            # This refuses a trade that does not exist.
            trade_of(book, day, resize.portfolio, resize.trade)
    snapshots: dict[tuple[str, str], Snapshot] = {}
    for snapshot in book.snapshots_on(day):
        snapshots[snapshot.portfolio, snapshot.kind] = _resized(snapshot, resizes)
    for snapshot in added:
        snapshots[snapshot.portfolio, "added"] = snapshot
    return replace(
        book,
        snapshots={key: Dated([(snapshot.day, snapshot)]) for key, snapshot in snapshots.items()},
        units={portfolio: Dated([(ALWAYS, ())]) for portfolio, _ in snapshots},
    )


def _resized(snapshot: Snapshot, resizes: list[Resize]) -> Snapshot:
    scale_of_trade = {resize.trade: resize.scale for resize in resizes if resize.portfolio == snapshot.portfolio}
    if not scale_of_trade:
        return snapshot
    portfolio_scale = scale_of_trade.get("", 1.0)
    content = snapshot.content()
    scales = np.array([scale_of_trade.get(trade, portfolio_scale) for trade in _ids(content).tolist()])
    if snapshot.kind != POSITIONS:
        content = replace(content, pnl=content.pnl * scales[:, None])
    elif len(content):
        content = Positions({**content.columns, "quantity": content["quantity"] * scales}).take(scales != 0)
    return replace(snapshot, content=lambda: content)


def _nearest_on_vectors(parameters: Parameters) -> Parameters:
    """The nearest method that needs nothing but daily P&L."""
    method = parameters.method
    if method == "filtered":
        method = "historical"
    elif method in ON_COVARIANCE:
        method = "ewma" if parameters.covariance == "ewma" else "normal"
    return replace(parameters, method=method, scaling="sqrt", time_passes="no")


def _ten_day_var(pnl: Floats, parameters: Parameters) -> float:
    (distribution,), _ = estimate(pnl[None], ["the total"], parameters)
    var, _ = distribution.measures(VAR_CONFIDENCE, HOLDING_DAYS)
    return var
