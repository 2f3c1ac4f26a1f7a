"""Each day's backtesting exceptions, with their explanation and the deadline for telling the supervisor."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.urls import reverse
from django.utils import timezone

from backtesting.models import ExceptionNote
from capital.engine.regimes.rules import rules_on
from capital.governance.models import LegalEntity
from reports.kinds.registry import daily_reports
from reports.models import Statement
from reports.selectors.statements import latest_versions

NOTICE_DAYS = 5
"""CRR Article 366(5): the working days within which the supervisor must be told."""


@dataclass(frozen=True)
class ExceptionRecord:
    """One day on which a statement's backtest had an exception."""

    statement: Statement
    day: date
    exceptions: list[Any]
    """The statement's entry for each P&L series that had one."""
    note: ExceptionNote | None

    def get_absolute_url(self) -> str:
        return reverse("exception", args=[self.statement.entity.code, self.day])

    @property
    def excess(self) -> float | None:
        """The larger excess of the loss over the VaR. It is None if the day only lacks a figure."""
        excesses = [exception["excess"] for exception in self.exceptions if exception["excess"] is not None]
        return max(excesses, default=None)

    @property
    def due(self) -> date:
        """The last day for telling the supervisor."""
        return self.statement.entity.business_days.shift(self.day, NOTICE_DAYS)

    @property
    def notified(self) -> date | None:
        return self.note.notified if self.note else None

    @property
    def is_late(self) -> bool:
        return (self.notified or timezone.now().date()) > self.due


def records_of(statement: Statement) -> list[ExceptionRecord]:
    """The days with an exception in a daily statement's backtest, the newest first."""
    by_day: dict[date, list[Any]] = {}
    for exception in daily_reports()[statement.kind].exceptions(statement.data):
        by_day.setdefault(date.fromisoformat(exception["date"]), []).append(exception)
    notes = ExceptionNote.objects.filter(entity=statement.entity, day__in=list(by_day))
    note_of_day = {note.day: note for note in notes}
    return [ExceptionRecord(statement, day, by_day[day], note_of_day.get(day)) for day in reversed(by_day)]


def record_for(entity: LegalEntity, day: date) -> ExceptionRecord | None:
    """The day's record, from the latest statement that still has the day in its backtest."""
    last = entity.business_days.shift(day, rules_on(day).backtest_days - 1)
    statement = latest_versions(entity).filter(day__range=(day, last)).first()
    if statement is None:
        return None
    return next((record for record in records_of(statement) if record.day == day), None)
