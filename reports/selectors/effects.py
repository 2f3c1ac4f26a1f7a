"""Pins what an entity's latest figures rest on, and finds the stored effects of changes on them."""

from datetime import date
from typing import TypedDict

from django.db.models import Exists, Max, OuterRef, QuerySet

from capital.engine.core.dated import ALWAYS
from capital.engine.regimes.registry import regimes_of
from capital.governance import blobs
from capital.governance.models import Approval, Governed, LegalEntity
from capital.runs.pinning import pinned_book
from capital.runs.records import approved_records
from reports.kinds.controls import StoredEffect
from reports.kinds.daily.schema import DailyContext
from reports.kinds.registry import daily_reports, one_year_reports
from reports.models import Effect, Statement, TakenChange
from reports.selectors.statement_inputs import Sources, current_context, current_sources
from reports.selectors.statements import latest_versions

FIRST_DAY_FIELDS = ("effective", "first_day")
"""What governed records call the day from which they apply."""


class PinnedDaily(TypedDict):
    """The latest day with a statement, under one of the regimes that the inputs give it."""

    kind: str
    day: str
    context: DailyContext


class PinnedYear(TypedDict):
    """The latest one-year statement of a kind, and the hash of the tables that it would read."""

    statement: int
    records: str


class PinnedFigures(TypedDict):
    """All that is needed to work out an entity's latest figures again, as they stood at one moment."""

    sources: Sources
    daily: list[PinnedDaily]
    """The official regime comes first."""
    one_year: list[PinnedYear]
    """The latest comes first."""


def has_statements(entity: LegalEntity) -> bool:
    return Statement.objects.filter(entity=entity).exists()


def latest_day(entity: LegalEntity) -> date | None:
    """The day of the latest daily statement, or else of the latest one-year statement."""
    statement = latest_versions(entity).first() or Statement.objects.filter(entity=entity).first()
    return statement.day if statement else None


def _pinned_daily(entity: LegalEntity, sources: Sources) -> list[PinnedDaily]:
    latest = latest_versions(entity).first()
    if latest is None:
        return []
    book = pinned_book(sources["book"])
    pinned = []
    for regime in regimes_of(book.parameters_on(latest.day)):
        context = current_context(entity, daily_reports()[regime.report], latest.day, book)
        pinned.append(PinnedDaily(kind=regime.report, day=latest.day.isoformat(), context=context))
    return pinned


def _pinned_years(entity: LegalEntity) -> list[PinnedYear]:
    latest_by_kind: dict[str, int] = {}
    statements = Statement.objects.filter(entity=entity, kind__in=list(one_year_reports()))
    for kind, statement_id in statements.values_list("kind", "pk"):
        latest_by_kind.setdefault(kind, statement_id)
    pinned = []
    for kind, statement_id in latest_by_kind.items():
        records = approved_records(entity, one_year_reports()[kind].tables)
        pinned.append(PinnedYear(statement=statement_id, records=blobs.store_json(records)))
    return pinned


def pin_latest_figures(entity: LegalEntity) -> PinnedFigures:
    """Pins what the latest figures rest on now. Call it in an audited transaction."""
    sources = current_sources(entity)
    return PinnedFigures(sources=sources, daily=_pinned_daily(entity, sources), one_year=_pinned_years(entity))


def can_move_figures(record: Governed) -> bool:
    """A record reaches the figures through its `take_effect`. One that has that may opt out by a `since` of None."""
    if isinstance(record, Statement) or type(record).take_effect is Governed.take_effect:
        return False
    return getattr(record, "since", ALWAYS) is not None


def first_day_of(record: Governed) -> date | None:
    """The first day whose figures the record bears on, if it names one."""
    for name in (*FIRST_DAY_FIELDS, "day", "since"):
        day = getattr(record, name, None)
        if isinstance(day, date) and day != date.max:
            return day
    return None


def current_basis(entity: LegalEntity) -> str:
    """A mark that changes whenever the latest figures may have: with each statement, and each change."""
    last_statement = Statement.objects.filter(entity=entity).aggregate(last=Max("pk"))["last"]
    last_change = entity.taken_changes.exclude(before=None).aggregate(last=Max("pk"))["last"]
    return f"{last_statement}:{last_change}"


def latest_effect(approval: Approval) -> Effect | None:
    return Effect.objects.filter(approval=approval).last()


def effect_of(approval: Approval) -> StoredEffect | None:
    """The effect of a governed record on the latest figures, as it was last measured."""
    effect = latest_effect(approval)
    return effect.content if effect else None


def effect_of_change(change: TakenChange) -> StoredEffect | None:
    """The effect that its approver was shown, or else the one measured afterwards."""
    if change.approval is not None:
        return effect_of(change.approval)
    effect = change.effects.last()
    return effect.content if effect else None


def unmeasured_changes(entity: LegalEntity) -> QuerySet[TakenChange]:
    """The changes that can move a figure, and whose effect nobody has measured yet."""
    of_its_approval = Effect.objects.filter(approval=OuterRef("approval"))
    return entity.taken_changes.exclude(before=None).filter(~Exists(of_its_approval), effects=None)
