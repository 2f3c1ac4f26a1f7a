"""Finds an entity's statements. Where a kind may be left out, that means the daily ones of the official regime."""

from datetime import date

from django.db.models import Exists, Max, OuterRef, Q, QuerySet

from capital.engine.regimes.registry import REGIMES
from capital.governance.models import LegalEntity, Status
from capital.governance.models.approvals import IN_FORCE
from capital.runs.models import DayResult
from capital.runs.selectors import parameters_in_force
from reports.kinds.registry import daily_reports, var_kinds
from reports.kinds.solvency.report import SOLVENCY_REPORT
from reports.models import Statement

READ_TOGETHER = ("entity", "approval", "outdated")


def _of_kind(entity: LegalEntity, kind: str | None) -> QuerySet[Statement]:
    if kind:
        return Statement.objects.filter(entity=entity, kind=kind)
    return Statement.objects.filter(entity=entity, kind__in=list(daily_reports()), is_parallel=False)


def statements_of(entity: LegalEntity, kind: str | None = None) -> QuerySet[Statement]:
    """Every version of every day's statement, the newest first."""
    return _of_kind(entity, kind).select_related(*READ_TOGETHER)


def _later_that_day(statements: QuerySet[Statement]) -> QuerySet[Statement]:
    """A subquery: those of the statements that were drafted after the outer one, for the same day."""
    return statements.filter(day=OuterRef("day"), pk__gt=OuterRef("pk"))


def latest_versions(entity: LegalEntity, kind: str | None = None) -> QuerySet[Statement]:
    """One statement for each day, the newest day first."""
    if kind:
        return statements_of(entity, kind).filter(~Exists(_later_that_day(_of_kind(entity, kind))))
    # After a change of regime is taken back, the day's last statement is outdated, and an earlier one stands.
    standing = statements_of(entity).exclude(approval__status=Status.REPLACED)
    current_under_other_regime = standing.filter(day=OuterRef("day"), outdated=None).exclude(kind=OuterRef("kind"))
    standing = standing.exclude(Exists(current_under_other_regime), outdated__isnull=False)
    return standing.filter(~Exists(_later_that_day(standing)))


def standing_statements(entity: LegalEntity, kind: str) -> QuerySet[Statement]:
    """Each day's latest version, and its latest approved one: an approved statement stands until it is restated."""
    later = _later_that_day(_of_kind(entity, kind))
    is_latest = ~Exists(later)
    is_latest_approved = Q(~Exists(later.filter(approval__status__in=IN_FORCE)), approval__status__in=IN_FORCE)
    return statements_of(entity, kind).filter(is_latest | is_latest_approved).exclude(approval__status=Status.REPLACED)


def last_signed_day(entity: LegalEntity) -> date:
    """The latest day with an approved daily statement, or the earliest date there is."""
    approved = Statement.objects.in_force().filter(entity=entity, kind__in=list(daily_reports()))
    return approved.aggregate(day=Max("day"))["day"] or date.min


def _var_statements(entity: LegalEntity, day: date) -> QuerySet[Statement]:
    statements = Statement.objects.filter(entity=entity, day=day, kind__in=var_kinds())
    return statements.select_related(*READ_TOGETHER).order_by("is_parallel", "-pk")


def latest_var_statement(entity: LegalEntity) -> Statement | None:
    """The latest official statement, or the parallel one of its day if only that is under a VaR regime."""
    official = latest_versions(entity).first()
    if official is None or official.kind in var_kinds():
        return official
    return _var_statements(entity, official.day).first()


def result_of(statement: Statement) -> DayResult | None:
    """The day's result that a daily statement was drafted on."""
    results = statement.entity.results.filter(day=statement.day, pk__lte=statement.sources.get("last_result", 0))
    return results.select_related("run", "by_position").first()


def statement_on(result: DayResult) -> Statement | None:
    """The latest VaR statement that was drafted on this result."""
    for statement in _var_statements(result.entity, result.day):
        if result_of(statement) == result:
            return statement
    return None


def usual_kind(entity: LegalEntity, day: date | None = None) -> str:
    """The kind of statement that is meant when none is named. An entity with a solvency balance is an insurer."""
    if entity.input_rows.filter(table="balance").exists():
        return SOLVENCY_REPORT.kind
    return REGIMES[parameters_in_force(entity, day).regime].report
