"""Compares each portfolio with the day before, and with the control totals from its source system."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from backtesting.selectors import latest_amounts
from capital.engine.book.book import Book, by_portfolio
from capital.engine.book.snapshots import POSITIONS, VECTORS, Snapshot
from capital.engine.book.supplied import CONTROL_TOTALS
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.regimes.registry import needs_var
from capital.engine.risk.daily import VAR_CONFIDENCE, DayFigures, day_measurement
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.partitions import position_count
from capital.engine.risk.position_risk import PositionRisk
from capital.governance import audit, blobs
from capital.governance.models import LegalEntity
from capital.runs.models import DayResult
from capital.runs.pinning import book_of, current_pin
from reports.kinds.controls import MEASURE_LABELS, DayOnDay, Measure, PortfolioMove, PortfolioSize, Reconciled
from reports.models import Tolerances

MOST_POSITIONS_VALUED = 20_000
"""A larger book is not priced only to be compared. Its stored results give what they have."""
MOST_POSITIONS_IN_PREVIEW = 5_000
PERCENT = 100
ROUNDING = 1.0
"""A value that differs from its control total by less than one unit of currency agrees with it."""


@dataclass(frozen=True)
class PortfoliosOnDay:
    """What is known of the portfolios on one day. Each mapping is by portfolio."""

    day: date
    counts: Mapping[str, int]
    values: Mapping[str, Floats] | None
    """The value of each trade. None if the day was not valued by trade."""
    var: Mapping[str, float | None] | None

    def _sum_of(self, portfolio: str, *, is_gross: bool) -> float | None:
        if self.values is None:
            return None
        values = self.values.get(portfolio, np.zeros(0))
        total = np.abs(values).sum() if is_gross else values.sum()
        return None if np.isnan(total) else round(float(total), 2)

    def net_value(self, portfolio: str) -> float | None:
        return self._sum_of(portfolio, is_gross=False)

    def size(self, portfolio: str) -> PortfolioSize:
        return PortfolioSize(
            trade_count=self.counts.get(portfolio, 0),
            gross_value=self._sum_of(portfolio, is_gross=True),
            var=None if self.var is None else self.var.get(portfolio, 0.0),
        )


class TolerancesInForce:
    """Each portfolio's approved tolerances: its own, else the entity's, else the defaults."""

    def __init__(self, entity: LegalEntity) -> None:
        approved = Tolerances.objects.in_force().filter(entity=entity).select_related("portfolio").order_by("pk")
        self._by_portfolio = {row.portfolio.name if row.portfolio else None: row for row in approved}

    def of(self, portfolio: str | None) -> Tolerances:
        return self._by_portfolio.get(portfolio) or self._by_portfolio.get(None) or Tolerances()


def _trade_counts(book: Book, day: date) -> dict[str, int]:
    counts: dict[str, int] = {}
    for snapshot in book.snapshots_on(day):
        counts[snapshot.portfolio] = counts.get(snapshot.portfolio, 0) + snapshot.count
    return counts


def _values_by_pricing(holdings: Holdings) -> dict[str, Floats]:
    priced = holdings.by_position().values
    values = {}
    for place, portfolio in enumerate(holdings.portfolios):
        supplied = holdings.vectors[place].values if place in holdings.vectors else np.zeros(0)
        values[portfolio] = np.concatenate([priced[holdings.portfolio_of_row == place], supplied])
    return values


def _trade_values(book: Book, day: date, result: DayResult | None) -> dict[str, Floats] | None:
    if position_count(book, day) <= MOST_POSITIONS_VALUED:
        try:
            return _values_by_pricing(Holdings(book, day))
        except InputError:
            return None
    if result is None or not hasattr(result, "by_position"):
        return None
    columns = PositionRisk.decode(blobs.read(result.by_position.content_id)).positions
    return {name: columns["value"][columns["portfolio"] == name] for name in _trade_counts(book, day)}


def closed_portfolios(book: Book, day: date, result: DayResult | None) -> PortfoliosOnDay:
    """The portfolios on a day, with the VaR of its stored result if it has one."""
    summary = result.closed if result else None
    var = None
    if isinstance(summary, DayFigures):
        var = {portfolio: var_1d for portfolio, (var_1d, _tail) in summary.desks.items()}
    return PortfoliosOnDay(day, _trade_counts(book, day), _trade_values(book, day, result), var)


def _is_beyond(move: PortfolioMove, measure: Measure, tolerances: Tolerances, total: float) -> bool:
    before = move["before"][measure]
    after = move["after"][measure]
    if before is None or after is None:
        return False
    change = abs(after - before)
    smallest = tolerances.fewest_trades if measure == "trade_count" else total * tolerances.materiality / PERCENT
    return change >= smallest and change > abs(before) * getattr(tolerances, measure) / PERCENT


def compare_days(before: PortfoliosOnDay, after: PortfoliosOnDay, tolerances: TolerancesInForce) -> DayOnDay | None:
    """Each portfolio on both days, and what moved too far. An entity's first positions have nothing to compare with."""
    if not before.counts:
        return None
    moves = [
        PortfolioMove(portfolio=name, before=before.size(name), after=after.size(name), beyond_tolerance=[])
        for name in sorted({*before.counts, *after.counts})
    ]
    for measure in MEASURE_LABELS:
        total = sum(abs(move["before"][measure] or 0) for move in moves)
        for move in moves:
            if _is_beyond(move, measure, tolerances.of(move["portfolio"]), total):
                move["beyond_tolerance"].append(measure)
    return DayOnDay(day=after.day.isoformat(), previous_day=before.day.isoformat(), portfolios=moves)


def day_before(entity: LegalEntity, book: Book, day: date) -> tuple[date, DayResult | None]:
    """The last closed day before this one, with its result. Without one, it is the business day before."""
    result = entity.results.filter(day__lt=day).first()
    return (result.day, result) if result else (book.calendar.shift(day, -1), None)


def _value_differs(value: float | None, source: float, gross: float | None, tolerances: Tolerances) -> bool:
    if value is None:
        return True
    return abs(value - source) > max(ROUNDING, (gross or 0) * tolerances.control_value / PERCENT)


def reconcile(entity: LegalEntity, portfolios: PortfoliosOnDay, tolerances: TolerancesInForce) -> list[Reconciled]:
    """The portfolios that have control totals for the day, each beside its own count and value."""
    totals: dict[str, dict[str, float]] = {}
    for key, amount in latest_amounts(entity.supplied.filter(table=CONTROL_TOTALS, day=portfolios.day)).items():
        if amount is not None:
            totals.setdefault(key.portfolio, {})[key.item] = amount
    reconciled = []
    for name, source in sorted(totals.items()):
        size = portfolios.size(name)
        value = portfolios.net_value(name)
        differs: list[Literal["count", "value"]] = []
        if "count" in source and source["count"] != size["trade_count"]:
            differs.append("count")
        if "value" in source and _value_differs(value, source["value"], size["gross_value"], tolerances.of(name)):
            differs.append("value")
        reconciled.append(
            Reconciled(
                portfolio=name,
                source_count=source.get("count"),
                count=size["trade_count"],
                source_value=source.get("value"),
                value=value,
                differs=differs,
            )
        )
    return reconciled


def _measured_portfolios(book: Book, day: date) -> PortfoliosOnDay:
    holdings = Holdings(book, day)
    var = None
    if needs_var(book.parameters_on(day)):
        measured = day_measurement(holdings)
        amounts = measured.current.over(1).var(VAR_CONFIDENCE)[measured.tree.portfolio_rows]
        var = dict(zip(holdings.portfolios, amounts.tolist(), strict=True))
    return PortfoliosOnDay(day, _trade_counts(book, day), _values_by_pricing(holdings), var)


def _previewed_portfolios(book: Book, day: date, previous_day: date) -> PortfoliosOnDay:
    """Positions often come before their day's quotes, and are then measured on those of the day before."""
    snapshots = book.snapshots_on(day)
    if sum(snapshot.count for snapshot in snapshots) <= MOST_POSITIONS_IN_PREVIEW:
        attempts = [(book, day)]
        if all(snapshot.kind == POSITIONS for snapshot in snapshots):
            earlier = [replace(snapshot, day=min(snapshot.day, previous_day)) for snapshot in snapshots]
            attempts.append((replace(book, snapshots=by_portfolio(earlier)), previous_day))
        for tried_book, tried_day in attempts:
            try:
                return replace(_measured_portfolios(tried_book, tried_day), day=day)
            except InputError:
                continue
    return PortfoliosOnDay(day, _trade_counts(book, day), None, None)


def day_on_day_of_file(entity: LegalEntity, snapshots: Sequence[Snapshot]) -> DayOnDay | None:
    """The comparison that the statement of a file's last day would make. A large book has only its trades counted."""
    held = [snapshot for snapshot in snapshots if snapshot.kind in (POSITIONS, VECTORS)]
    if not held:
        return None
    with audit.audited():
        pin = current_pin(entity)
    stored_book = book_of(pin)
    stored = [snapshot for dated in stored_book.snapshots.values() for _, snapshot in dated.entries]
    book = replace(stored_book, snapshots=by_portfolio([*stored, *held]))
    day = book.calendar.shift(max(snapshot.day for snapshot in held), 0)
    previous_day = book.calendar.shift(day, -1)
    before = _previewed_portfolios(book, previous_day, previous_day)
    return compare_days(before, _previewed_portfolios(book, day, previous_day), TolerancesInForce(entity))
