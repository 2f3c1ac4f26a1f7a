"""Reads of statements, and of what they are made from."""

from datetime import date
from typing import Any

from django.db.models import Exists, Max, OuterRef, Q, QuerySet

from backtesting.selectors import exclusions_between, last_supplied_id, notes_between, supplied_between
from backtesting.statistics.ledger import first_basis_day
from capital.engine.book import ALWAYS, Book
from capital.engine.calendars import period_start
from capital.governance import blobs
from capital.governance.models import AuditEntry, Decision, Event, LegalEntity, User, Verb
from capital.governance.models.approvals import IN_FORCE
from capital.runs.models import DayResult
from capital.runs.pinning import current_pin, pinned_book
from capital.runs.selectors import first_closed_day, results_between
from reports.filings.pillar3 import flow_terms
from reports.models import Adjustment, Statement
from reports.statement import MARKET_RISK, SOLVENCY, YEARLY_KINDS
from reports.statement.content import Basis
from reports.statement.explanation import Walks

Sources = dict[str, Any]


def statements_of(entity: LegalEntity, kind: str = MARKET_RISK) -> QuerySet[Statement]:
    return Statement.objects.filter(entity=entity, kind=kind).select_related("entity", "approval", "outdated")


def _later_versions(entity: LegalEntity, kind: str) -> QuerySet[Statement]:
    return Statement.objects.filter(entity=entity, kind=kind, day=OuterRef("day"), version__gt=OuterRef("version"))


def latest_versions(entity: LegalEntity, kind: str = MARKET_RISK) -> QuerySet[Statement]:
    return statements_of(entity, kind).filter(~Exists(_later_versions(entity, kind)))


def standing_statements(entity: LegalEntity, kind: str = MARKET_RISK) -> QuerySet[Statement]:
    """Each day's latest version, and its latest approved one: an approved statement stands until it is restated."""
    later = _later_versions(entity, kind)
    return statements_of(entity, kind).filter(
        ~Exists(later) | Q(~Exists(later.filter(approval__status__in=IN_FORCE)), approval__status__in=IN_FORCE)
    )


def result_of(statement: Statement) -> DayResult | None:
    results = statement.entity.results.filter(day=statement.day, pk__lte=statement.sources.get("last_result", 0))
    return results.select_related("run", "by_position").first()


def statement_on(result: DayResult) -> Statement | None:
    """The latest statement that was drafted on this result."""
    return next(
        (each for each in statements_of(result.entity).filter(day=result.day) if result_of(each) == result), None
    )


def usual_kind(entity: LegalEntity) -> str:
    """An entity with a solvency balance is an insurer."""
    return SOLVENCY if entity.input_rows.filter(table="balance").exists() else MARKET_RISK


def loaders_since_last_approval(entity: LegalEntity, kind: str) -> list[int]:
    """Who loaded or edited inputs that no approved statement has been drafted on yet."""
    approved = Statement.objects.in_force().filter(entity=entity, kind=kind).values("approval")
    last = Decision.objects.filter(approval__in=approved, verb=Verb.DRAFT).aggregate(entry=Max("entry"))["entry"]
    events = [Event.INPUTS_LOADED, *[Event.TABLE_EDITED] * (kind in YEARLY_KINDS)]
    loads = AuditEntry.objects.filter(entity=entity, event__in=events, sequence__gt=last or 0)
    return sorted(User.objects.filter(username__in=loads.values("actor")).values_list("pk", flat=True))


def current_sources(entity: LegalEntity) -> Sources:
    """Pins the inputs and results as they stand. Call it in an audited transaction."""
    return {
        "book": blobs.store_json(current_pin(entity)),
        "last_result": entity.results.aggregate(last=Max("pk"))["last"] or 0,
        "last_supplied": last_supplied_id(entity),
    }


def _previous_quarter(entity: LegalEntity, day: date) -> dict[str, Any] | None:
    """The approved figures of the last quarter's end, where EU MR2-B starts."""
    quarter_end = entity.business_days.shift(period_start(day, 3), -1)
    approved = statements_of(entity).filter(day=quarter_end, approval__status__in=IN_FORCE).first()
    if approved is None:
        return None
    return {"date": quarter_end.isoformat(), "hash": approved.approval.content_id, "terms": flow_terms(approved.data)}


def current_context(entity: LegalEntity, day: date, book: Book) -> dict[str, Any]:
    first = first_basis_day(book.calendar, day)
    first_closed, fixed = first_closed_day(entity) or day, book.stress_window_fixed(day)
    adjustments = Adjustment.objects.in_force().filter(entity=entity, first_day__lte=day, last_day__gte=day)
    return {
        "entity": entity.particulars(),
        # Closes before the ledger's first day make no difference, so the statement does not record them.
        "first_closed": max(first, first_closed).isoformat(),
        "stress_window_fixed": (first_closed if fixed == ALWAYS else fixed).isoformat(),
        # Only a quarter's last statement is disclosed, so only it depends on the quarter before.
        "previous_quarter": _previous_quarter(entity, day) if book.calendar.ends_quarter(day) else None,
        "exclusions": exclusions_between(entity, first, day),
        "explanations": notes_between(entity, first, day),
        "adjustments": [each.content() for each in adjustments.select_related("entity").order_by("pk")],
    }


def basis_for(
    entity: LegalEntity, day: date, sources: Sources, context: dict[str, Any] | None = None, walks: Walks | None = None
) -> Basis:
    book = pinned_book(sources["book"])
    first = first_basis_day(book.calendar, day)
    results = results_between(entity, first, day, sources["last_result"])
    return Basis(
        day=day,
        book=book,
        measured={each: result.figures for each, result in results.items()},
        details=blobs.read_json(results[day].details_id),
        supplied=supplied_between(entity, first, day, sources["last_supplied"]),
        context=context or current_context(entity, day, book),
        walks=walks or {},
    )
