"""Each day's exceptions with their explanation and the deadline for telling the supervisor."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import Any

from django.urls import reverse
from django.utils import timezone

from backtesting.models import ExceptionNote
from capital.engine.regimes.rules import rules_on
from capital.governance.models import LegalEntity
from reports.models import Statement
from reports.selectors.statements import latest_versions

NOTICE_DAYS = 5


@dataclass(frozen=True)
class ExceptionRecord:
    statement: Statement
    day: date
    exceptions: list[dict[str, Any]]
    """One for each P&L series that had one."""
    note: ExceptionNote | None

    def get_absolute_url(self) -> str:
        return reverse("exception", args=[self.statement.entity.code, self.day])

    @property
    def excess(self) -> float | None:
        """The larger excess. None if the day only lacks a figure."""
        return max((each["excess"] for each in self.exceptions if each["excess"] is not None), default=None)

    @property
    def due(self) -> date:
        return self.statement.entity.business_days.shift(self.day, NOTICE_DAYS)

    @property
    def notified(self) -> date | None:
        return self.note.notified if self.note else None

    @property
    def is_late(self) -> bool:
        return (self.notified or timezone.now().date()) > self.due


def records_of(statement: Statement) -> list[ExceptionRecord]:
    """Newest first."""
    first_day = statement.data["days"][0]["date"]
    notes = {note.day: note for note in ExceptionNote.objects.filter(entity=statement.entity, day__gte=first_day)}
    by_day = groupby(statement.data["backtest"]["exceptions"], lambda each: date.fromisoformat(each["date"]))
    return [ExceptionRecord(statement, day, list(exceptions), notes.get(day)) for day, exceptions in by_day][::-1]


def record_for(entity: LegalEntity, day: date) -> ExceptionRecord | None:
    """From the latest statement that still has the day in its window."""
    last = entity.business_days.shift(day, rules_on(day).backtest_days - 1)
    statement = latest_versions(entity).filter(day__range=(day, last)).first()
    return next((record for record in records_of(statement) if record.day == day), None) if statement else None
