"""Finds the warnings from reading the inputs that a statement uses."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date

from capital.engine.book.book import Book
from capital.engine.book.supplied import SUPPLIED_ITEMS
from capital.engine.core.arrays import Days
from capital.engine.core.findings import Finding
from capital.governance.models import LegalEntity
from capital.marketdata.reading_warnings import stored_readings
from capital.readers.book import PORTFOLIOS
from capital.readers.tables.market import FACTORS, MARKET
from capital.readers.tables.parts import warnings_on


@dataclass(frozen=True)
class InputsUsed:
    """The parts of an entity's inputs that one statement rests on."""

    book: Book
    day: date
    factor_names: Collection[str]
    market_days: Days
    tables: Collection[str]
    """The names of the small input tables."""
    supplied_days: Collection[date] = ()
    """The days whose supplied figures, such as P&L, it reads."""


def _days_by_part(used: InputsUsed) -> dict[tuple[str, str], Collection[date]]:
    """The days for which each portfolio's and factor's data are used, by table and name."""
    days: dict[tuple[str, str], Collection[date]] = {}
    for snapshot in used.book.snapshots_on(used.day) + used.book.cascades_on(used.day):
        if snapshot.holds_anything_on(used.day):
            days[snapshot.kind, snapshot.portfolio] = [snapshot.day]
            days[PORTFOLIOS, snapshot.portfolio] = [used.day]
    market_days = used.market_days.tolist()
    for factor in used.book.factors.bearing_on(used.factor_names):
        days[FACTORS, factor.name] = [used.day]
        days[MARKET, factor.name] = market_days
    return days


def one_of_each(warnings: Iterable[Finding]) -> list[Finding]:
    """Drops repeats, and of those that have one code and subject keeps the last."""
    by_identity = {(warning.code, warning.subject or warning.message): warning for warning in warnings}
    return list(by_identity.values())


def reading_warnings(entity: LegalEntity, used: InputsUsed) -> list[Finding]:
    """The warnings that stand on the inputs, from the last time that each part of them was read."""
    days_by_part = _days_by_part(used)
    warnings: list[Finding] = []
    for (table, name), readings in sorted(stored_readings(entity).items()):
        if table in SUPPLIED_ITEMS:
            days = used.supplied_days
        elif table in used.tables:
            days = [used.day]
        else:
            days = days_by_part.get((table, name), [])
        standing = dict.fromkeys(warnings_on(day, readings) for day in days)
        for warnings_of_day in standing:
            warnings += warnings_of_day
    return one_of_each(warnings)
