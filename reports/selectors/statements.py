"""Reads of statements, and of what they are made from."""

from datetime import date
from typing import Any

from django.db.models import Exists, Max, OuterRef, Q, QuerySet

from backtesting.selectors import exclusions_between, last_supplied_id, notes_between, supplied_between
from backtesting.statistics.ledger import first_basis_day
from capital.engine.book.book import ALWAYS, Book
from capital.engine.core.calendars import period_start
from capital.governance import blobs
from capital.governance.models import AuditEntry, Decision, Event, LegalEntity, Status, User, Verb
from capital.governance.models.approvals import IN_FORCE
from capital.runs.models import DayResult
from capital.runs.pinning import current_pin, pinned_book
from capital.runs.selectors import first_closed_day, parameters_in_force, results_between
from reports.kinds import FRTB_KIND, KIND_OF_REGIME, MARKET_RISK, REGIME_OF_KIND, SOLVENCY, VAR_KINDS
from reports.kinds.crr.pillar3 import flow_terms
from reports.kinds.daily.bridges import Bridges
from reports.kinds.daily.inputs import StatementInputs
from reports.models import Adjustment, Statement

Sources = dict[str, Any]


def _of_kind(entity: LegalEntity, kind: str | None) -> QuerySet[Statement]:
    wanted = Q(kind=kind) if kind else Q(kind__in=REGIME_OF_KIND, is_parallel=False)
    return Statement.objects.filter(wanted, entity=entity)


def statements_of(entity: LegalEntity, kind: str | None = None) -> QuerySet[Statement]:
    """Here and below, no kind means the daily statements of the official regime, whichever that was."""
    return _of_kind(entity, kind).select_related("entity", "approval", "outdated")


def _later_versions(entity: LegalEntity, kind: str) -> QuerySet[Statement]:
    return _of_kind(entity, kind).filter(day=OuterRef("day"), pk__gt=OuterRef("pk"))


def latest_versions(entity: LegalEntity, kind: str | None = None) -> QuerySet[Statement]:
    if kind:
        return statements_of(entity, kind).filter(~Exists(_later_versions(entity, kind)))
    # After a change of regime is taken back, the day's last statement is not the one that stands.
    standing = statements_of(entity).exclude(approval__status=Status.REPLACED)
    of_other_regime = standing.filter(day=OuterRef("day"), outdated=None).exclude(kind=OuterRef("kind"))
    standing = standing.exclude(Exists(of_other_regime), outdated__isnull=False)
    return standing.filter(~Exists(standing.filter(day=OuterRef("day"), pk__gt=OuterRef("pk"))))


def standing_statements(entity: LegalEntity, kind: str) -> QuerySet[Statement]:
    """Each day's latest version, and its latest approved one: an approved statement stands until it is restated."""
    later = _later_versions(entity, kind)
    return (
        statements_of(entity, kind)
        .filter(~Exists(later) | Q(~Exists(later.filter(approval__status__in=IN_FORCE)), approval__status__in=IN_FORCE))
        .exclude(approval__status=Status.REPLACED)
    )


def latest_var_statement(entity: LegalEntity) -> Statement | None:
    """The latest official statement, or the parallel one of its day if only that is under a VaR regime."""
    official = latest_versions(entity).first()
    if official is None or official.kind in VAR_KINDS:
        return official
    return _var_statements(entity).filter(day=official.day).first()


def _var_statements(entity: LegalEntity) -> QuerySet[Statement]:
    statements = Statement.objects.filter(entity=entity, kind__in=VAR_KINDS)
    return statements.select_related("entity", "approval", "outdated").order_by("-day", "is_parallel", "-pk")


def result_of(statement: Statement) -> DayResult | None:
    results = statement.entity.results.filter(day=statement.day, pk__lte=statement.sources.get("last_result", 0))
    return results.select_related("run", "by_position").first()


def statement_on(result: DayResult) -> Statement | None:
    """The latest VaR statement that was drafted on this result."""
    return next(
        (each for each in _var_statements(result.entity).filter(day=result.day) if result_of(each) == result), None
    )


def usual_kind(entity: LegalEntity, day: date | None = None) -> str:
    """An entity with a solvency balance is an insurer."""
    if entity.input_rows.filter(table="balance").exists():
        return SOLVENCY
    return KIND_OF_REGIME[parameters_in_force(entity, day).regime]


def loaders_since_last_approval(entity: LegalEntity, kind: str) -> list[int]:
    """Who loaded or edited inputs that no approved statement has been drafted on yet."""
    approved = Statement.objects.in_force().filter(entity=entity, kind=kind).values("approval")
    last = Decision.objects.filter(approval__in=approved, verb=Verb.DRAFT).aggregate(entry=Max("entry"))["entry"]
    events = [Event.INPUTS_LOADED, *[Event.TABLE_EDITED] * (kind not in VAR_KINDS)]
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
    approved = statements_of(entity, MARKET_RISK).filter(day=quarter_end, approval__status__in=IN_FORCE).first()
    if approved is None:
        return None
    return {"date": quarter_end.isoformat(), "hash": approved.approval.content_id, "terms": flow_terms(approved.data)}


def current_context(entity: LegalEntity, kind: str, day: date, book: Book) -> dict[str, Any]:
    first, is_parallel = (
        first_basis_day(book.calendar, day, REGIME_OF_KIND[kind]),
        book.parameters_on(day).regime != REGIME_OF_KIND[kind],
    )
    first_closed = first_closed_day(entity) or day
    fixed = book.frtb_window_fixed(day) if kind == FRTB_KIND else book.stress_window_fixed(day)
    adjustments = Adjustment.objects.in_force().filter(entity=entity, first_day__lte=day, last_day__gte=day)
    if is_parallel:
        adjustments = adjustments.none()
    return {
        "entity": entity.particulars(),
        "is_parallel": is_parallel,
        # Closes before the ledger's first day make no difference, so the statement does not record them.
        "first_closed": max(first, first_closed).isoformat(),
        "stress_window_fixed": (first_closed if fixed == ALWAYS else fixed).isoformat(),
        # Only a quarter's last statement is disclosed, so only it depends on the quarter before.
        "previous_quarter": _previous_quarter(entity, day)
        if book.calendar.ends_quarter(day) and kind == MARKET_RISK
        else None,
        "exclusions": exclusions_between(entity, first, day),
        "explanations": notes_between(entity, first, day),
        "adjustments": [each.content() for each in adjustments.select_related("entity").order_by("pk")],
    }


def statement_inputs(
    entity: LegalEntity,
    kind: str,
    day: date,
    sources: Sources,
    context: dict[str, Any] | None = None,
    walks: Bridges | None = None,
) -> StatementInputs:
    book = pinned_book(sources["book"])
    first = first_basis_day(book.calendar, day, REGIME_OF_KIND[kind])
    results = results_between(entity, first, day, sources["last_result"])
    return StatementInputs(
        kind=kind,
        day=day,
        book=book,
        measured={each: result.figures for each, result in results.items()},
        details=blobs.read_json(results[day].details_id),
        supplied=supplied_between(entity, first, day, sources["last_supplied"]),
        context=context or current_context(entity, kind, day, book),
        walks=walks or {},
    )
