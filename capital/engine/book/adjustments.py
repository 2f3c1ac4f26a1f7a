"""Approved adjustments to trades, quotes and P&L, laid over the inputs as they were loaded.

The loaded inputs never change. So a statement can show its figures before and after, and its pack can recompute both.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import TypedDict

import numpy as np

from capital.engine.book.book import Book
from capital.engine.book.positions import COLUMNS, Positions, blank_column
from capital.engine.book.snapshots import POSITIONS, Snapshot
from capital.engine.book.supplied import Supplied
from capital.engine.core.dated import Dated
from capital.engine.market.quotes import NO_QUOTES, Series, overlay

AMEND_TRADE = "amend_trade"
ADD_TRADE = "add_trade"
EXCLUDE_TRADE = "exclude_trade"
OVERRIDE_QUOTE = "override_quote"
CORRECT_PNL = "correct_pnl"
TRADE_KINDS = (AMEND_TRADE, ADD_TRADE, EXCLUDE_TRADE)
PNL_TABLES = ("pnl", "history")


class StoredInputAdjustment(TypedDict):
    """An `InputAdjustment` as JSON, in a pin and in an evidence pack."""

    number: int
    kind: str
    first_day: str
    last_day: str
    portfolio: str
    subject: str
    terms: dict[str, str]
    value: float | None


@dataclass(frozen=True, kw_only=True)
class InputAdjustment:
    """One adjustment to the data of the days from `first_day` to `last_day`."""

    number: int
    """It identifies the adjustment. Of two to the same thing, the higher number is applied last."""
    kind: str
    first_day: date
    last_day: date
    portfolio: str = ""
    subject: str
    """The trade's id, the factor's name, or the series of P&L."""
    terms: Mapping[str, str] = field(default_factory=dict)
    """A trade's new terms by column, as `Positions.cells` writes them."""
    value: float | None = None
    """The new quote or P&L."""

    def covers(self, day: date) -> bool:
        return self.first_day <= day <= self.last_day

    def to_json(self) -> StoredInputAdjustment:
        return StoredInputAdjustment(
            number=self.number,
            kind=self.kind,
            first_day=self.first_day.isoformat(),
            last_day=self.last_day.isoformat(),
            portfolio=self.portfolio,
            subject=self.subject,
            terms=dict(self.terms),
            value=self.value,
        )

    @classmethod
    def from_json(cls, stored: StoredInputAdjustment) -> "InputAdjustment":
        return cls(
            number=stored["number"],
            kind=stored["kind"],
            first_day=date.fromisoformat(stored["first_day"]),
            last_day=date.fromisoformat(stored["last_day"]),
            portfolio=stored["portfolio"],
            subject=stored["subject"],
            terms=stored["terms"],
            value=stored["value"],
        )


def _column_of(name: str, text: str, length: int) -> np.ndarray:
    """A column that has the same cell in every row."""
    kind = COLUMNS[name]
    if not text:
        return blank_column(kind, length)
    if kind == "number":
        return np.full(length, float(text))
    if kind == "date":
        return np.full(length, text, "datetime64[D]")
    return np.full(length, text)


def _with_trade_adjusted(positions: Positions, adjustment: InputAdjustment) -> Positions:
    is_trade = positions["id"] == adjustment.subject
    others = positions.take(~is_trade)
    if adjustment.kind == EXCLUDE_TRADE:
        return others
    if adjustment.kind == AMEND_TRADE:
        trade = positions.take(is_trade)
        terms = {name: _column_of(name, text, len(trade)) for name, text in adjustment.terms.items()}
        return Positions.joined([others, Positions({**trade.columns, **terms})])
    if is_trade.any():
        # The source system has since delivered the trade, which must not count twice.
        return positions
    terms = {name: _column_of(name, text, 1) for name, text in adjustment.terms.items()}
    return Positions.joined([others, Positions({**terms, "id": np.array([adjustment.subject])})])


def adjusted_positions(snapshot: Snapshot, adjustments: Sequence[InputAdjustment]) -> Positions:
    """The snapshot's positions after these adjustments to its trades."""
    positions = snapshot.content()
    for adjustment in adjustments:
        positions = _with_trade_adjusted(positions, adjustment)
    return positions.canonical()


class _AdjustedSnapshots(Dated[Snapshot]):
    """One portfolio's snapshots, each adjusted only when a day asks for it, since that must read its positions."""

    def __init__(self, loaded: Dated[Snapshot], adjustments: Sequence[InputAdjustment]) -> None:
        super().__init__(loaded.entries)
        self._adjustments = adjustments
        self._adjusted: dict[tuple[date, tuple[int, ...]], Snapshot] = {}

    def entry_on(self, day: date) -> tuple[date, Snapshot] | None:
        entry = super().entry_on(day)
        applying = [adjustment for adjustment in self._adjustments if adjustment.covers(day)]
        if entry is None or not applying:
            return entry
        effective, loaded = entry
        key = (effective, tuple(adjustment.number for adjustment in applying))
        if key not in self._adjusted:
            read = partial(adjusted_positions, loaded, applying)
            # Only the hash and the count are kept. The positions are too large to hold for every day.
            self._adjusted[key] = replace(Snapshot.of(loaded.portfolio, loaded.day, read()), content=read)
        return effective, self._adjusted[key]


def _overridden(series: Series, book: Book, adjustment: InputAdjustment) -> Series:
    """Replaces the quote of each business day in the adjustment's span, and of any other day in it that has one."""
    in_span = (series.days >= np.datetime64(adjustment.first_day)) & (series.days <= np.datetime64(adjustment.last_day))
    days = np.union1d(book.calendar.between(adjustment.first_day, adjustment.last_day), series.days[in_span])
    override = Series(days, np.full(len(days), adjustment.value))
    return overlay([{adjustment.subject: series}, {adjustment.subject: override}])[adjustment.subject]


def adjusted_book(book: Book, adjustments: Sequence[InputAdjustment]) -> Book:
    """The book with its trades and quotes adjusted. `adjusted_pnl` does the same for supplied P&L."""
    quotes = book.quotes
    by_portfolio: dict[str, list[InputAdjustment]] = {}
    for adjustment in adjustments:
        if adjustment.kind in TRADE_KINDS:
            by_portfolio.setdefault(adjustment.portfolio, []).append(adjustment)
        elif adjustment.kind == OVERRIDE_QUOTE and adjustment.subject in book.factors.place:
            overridden = _overridden(quotes.get(adjustment.subject, NO_QUOTES), book, adjustment)
            quotes = {**quotes, adjustment.subject: overridden}
    snapshots = dict(book.snapshots)
    for portfolio, of_portfolio in by_portfolio.items():
        if (portfolio, POSITIONS) in snapshots:
            snapshots[portfolio, POSITIONS] = _AdjustedSnapshots(snapshots[portfolio, POSITIONS], of_portfolio)
    return replace(book, quotes=quotes, snapshots=snapshots)


def adjusted_pnl(supplied: Supplied, adjustments: Sequence[InputAdjustment]) -> Supplied:
    """The supplied figures, with each corrected P&L in the place of the one that was loaded."""
    adjusted = dict(supplied)
    for adjustment in adjustments:
        if adjustment.kind != CORRECT_PNL or adjustment.value is None:
            continue
        for key in supplied:
            is_its_series = (key.item, key.portfolio) == (adjustment.subject, adjustment.portfolio)
            if is_its_series and key.table in PNL_TABLES and adjustment.covers(key.day):
                adjusted[key] = adjustment.value
    return adjusted
