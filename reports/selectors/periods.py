"""What a one-year report shows of the period before it."""

from datetime import date
from typing import Any

from capital.engine.one_year.input_tables import FIRST_RELEASE_SETTINGS, YearSettings
from capital.governance.models import LegalEntity, Status
from capital.governance.models.approvals import IN_FORCE
from reports.kinds.one_year.report import OneYearReport
from reports.kinds.one_year.schema import PreviousPeriod
from reports.models import Statement
from reports.selectors.statements import statements_of


def _previous_statement(entity: LegalEntity, kind: str, day: date) -> Statement | None:
    """The latest approved statement of an earlier day. A draft serves only while none has been approved."""
    earlier = statements_of(entity, kind).filter(day__lt=day).exclude(approval__status=Status.REPLACED)
    return earlier.filter(approval__status__in=IN_FORCE).first() or earlier.first()


def _changed_settings(report: OneYearReport[Any], previous: Statement, settings: YearSettings) -> list[str]:
    before: dict[str, object] = dict(YearSettings().stated())
    before |= FIRST_RELEASE_SETTINGS | previous.data["result"]["settings"]
    changes = []
    for name, value in settings.stated().items():
        if value != before[name] and name not in report.unused_settings:
            changes.append(f"{name} from {_written(before[name])} to {_written(value)}")
    return changes


def _written(value: object) -> str:
    return "none" if value == "" else str(value)


def previous_period(
    entity: LegalEntity, report: OneYearReport[Any], day: date, settings: YearSettings
) -> PreviousPeriod | None:
    """What the report of `day`, made with these settings, shows of the period before. None for the first period."""
    previous = _previous_statement(entity, report.kind, day)
    if previous is None:
        return None
    figures = report.compared_figures(previous.data)
    by_risk = report.capital_by_risk(previous.data)
    return {
        "date": previous.day.isoformat(),
        "version": previous.version,
        "digest": previous.approval.content_id,
        "is_approved": previous.approval.in_force,
        "engine_version": previous.data["engine_version"],
        "figures": [{"label": label, "style": style, "value": value} for label, style, value in figures],
        "by_risk": [{"label": label, "amount": amount} for label, amount in by_risk.items()],
        "changed_settings": _changed_settings(report, previous, settings),
    }
