"""Pins the versions of an entity's inputs, so that every step of a run sees the same book."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import lru_cache
from typing import Any, NotRequired, TypedDict, TypeVar

from capital.engine.book.adjustments import InputAdjustment, StoredInputAdjustment, adjusted_book
from capital.engine.book.book import Book, by_portfolio
from capital.engine.book.parameters import Parameters
from capital.engine.book.snapshots import CASCADES, Snapshot
from capital.engine.core.calendar_changes import CalendarChange, calendar_with
from capital.engine.core.calendars import Calendar, name_of_first_days
from capital.engine.core.dated import ALWAYS, Dated
from capital.engine.core.encoding import digest_json
from capital.engine.core.records import Record
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import Factor
from capital.engine.regimes.frtb.classes import FRTB_FACTORS
from capital.governance import blobs
from capital.governance.models import LegalEntity
from capital.marketdata.selectors import factors_of, quotes_in, version_digests
from capital.portfolios.selectors import last_snapshot_id, snapshots_up_to, units_of
from capital.runs.models import ParameterSet, StressWindow
from capital.runs.models.adjustments import adjustments_in_force
from capital.runs.records import records_of

PIN_FORMAT = 2
FORMAT_WITH_PUBLIC_HOLIDAYS = 1
"""In pins of this format, a country's code stands for its public holidays."""
T = TypeVar("T")


class Pin(TypedDict):
    """Names everything that an entity's figures depend on. Dated entries are pairs of an ISO date and a value."""

    format: int
    entity: int
    currency: str
    calendar: str
    calendar_changes: NotRequired[list[dict[str, Any]]]
    factors: list[dict[str, Any]]
    market: list[str]
    """The hashes of the versions of market data, the oldest first."""
    last_snapshot: int
    snapshots: str
    """The hash of the list of snapshots up to `last_snapshot`."""
    units: dict[str, list[list[Any]]]
    parameters: list[list[Any]]
    stress_starts: list[list[str]]
    frtb_stress_starts: list[list[str]]
    frtb_factors: list[Record]
    adjustments: NotRequired[list[StoredInputAdjustment]]


def _digest_of(snapshots: list[Snapshot]) -> str:
    return digest_json([[each.portfolio, each.day, each.digest, each.runs_off] for each in snapshots])


def _pinned_units(entity: LegalEntity) -> dict[str, list[list[Any]]]:
    units = {}
    for portfolio, placements in units_of(entity).items():
        units[portfolio] = [[day.isoformat(), list(path)] for day, path in placements.entries]
    return units


def _pinned_windows(entity: LegalEntity, *, is_frtb: bool) -> list[list[str]]:
    windows = StressWindow.objects.in_force().filter(entity=entity, is_frtb=is_frtb).order_by("pk")
    return [[window.effective.isoformat(), window.start.isoformat()] for window in windows]


def current_pin(entity: LegalEntity) -> Pin:
    """Pins the entity's inputs as they stand. Call it in an audited transaction."""
    last_snapshot = last_snapshot_id(entity)
    parameter_sets = ParameterSet.objects.in_force().filter(entity=entity).order_by("pk")
    return Pin(
        format=PIN_FORMAT,
        entity=entity.pk,
        currency=entity.currency,
        calendar=entity.calendar,
        calendar_changes=[change.to_json() for change in entity.calendar_changes()],
        factors=[factor.to_json() for factor in factors_of(entity)],
        market=list(version_digests(entity)),
        last_snapshot=last_snapshot,
        snapshots=_digest_of(snapshots_up_to(entity.pk, last_snapshot)),
        units=_pinned_units(entity),
        parameters=[[each.effective.isoformat(), each.values] for each in parameter_sets],
        stress_starts=_pinned_windows(entity, is_frtb=False),
        frtb_stress_starts=_pinned_windows(entity, is_frtb=True),
        frtb_factors=records_of(entity, [FRTB_FACTORS]).get(FRTB_FACTORS, []),
        adjustments=[row.adjustment.to_json() for row in adjustments_in_force(entity)],
    )


def _dated(entries: Iterable[Sequence[Any]], read: Callable[[Any], T]) -> list[tuple[date, T]]:
    return [(date.fromisoformat(effective), read(value)) for effective, value in entries]


def _calendar_of(pin: Pin) -> Calendar:
    name = pin["calendar"]
    if pin["format"] == FORMAT_WITH_PUBLIC_HOLIDAYS:
        name = name_of_first_days(name)
    return calendar_with(name, [CalendarChange.from_json(change) for change in pin.get("calendar_changes", [])])


def _book_as_loaded(pin: Pin) -> Book:
    snapshots = snapshots_up_to(pin["entity"], pin["last_snapshot"])
    if _digest_of(snapshots) != pin["snapshots"]:
        raise blobs.AlteredError("The stored position snapshots are not those that were used. Run `atrisk audit`.")
    return Book(
        currency=pin["currency"],
        calendar=_calendar_of(pin),
        factors=FactorSet(Factor(**factor) for factor in pin["factors"]),
        quotes=quotes_in(tuple(pin["market"])),
        units={portfolio: Dated(_dated(placements, tuple)) for portfolio, placements in pin["units"].items()},
        snapshots=by_portfolio(snapshots),
        parameters=Dated([(ALWAYS, Parameters()), *_dated(pin["parameters"], Parameters.parse)]),
        stress_starts=Dated(_dated(pin["stress_starts"], date.fromisoformat)),
        frtb_stress_starts=Dated(_dated(pin["frtb_stress_starts"], date.fromisoformat)),
        frtb_factors=pin["frtb_factors"],
        cascades=by_portfolio(snapshots, [CASCADES]),
    )


def _adjustments_of(pin: Pin) -> list[InputAdjustment]:
    return [InputAdjustment.from_json(stored) for stored in pin.get("adjustments", [])]


def book_of(pin: Pin) -> Book:
    """The book that a pin names, with its approved adjustments laid over it."""
    return adjusted_book(_book_as_loaded(pin), _adjustments_of(pin))


def pinned_book_as_loaded(digest: str) -> Book:
    """The book of a stored pin, without its adjustments."""
    return _book_as_loaded(blobs.read_json(digest))


@lru_cache(maxsize=2)
def pinned_adjustments(digest: str) -> list[InputAdjustment]:
    return _adjustments_of(blobs.read_json(digest))


@lru_cache(maxsize=2)
def pinned_book(digest: str) -> Book:
    """The book of a stored pin."""
    return book_of(blobs.read_json(digest))
