"""The governed changes to an entity's calendar."""

import re
from datetime import date
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.db import models

from capital.engine.core.calendar_changes import CalendarChange, calendar_with
from capital.engine.core.calendars import ALL_DAYS, Calendar, calendar_named
from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.governance.models import Change, LegalEntity, Verb
from capital.governance.signals import inputs_changed
from capital.runs.models.parameters import ModelSetting

DAYS_IN_YEAR = 366
MOST_DAYS_SHOWN = 30


def _days_in(text: str) -> tuple[date, ...]:
    days = set()
    for word in re.findall(r"[^\s,;]+", text):
        try:
            days.add(date.fromisoformat(word))
        except ValueError:
            raise InputError(f"'{word}' is not a date. Write it like 2025-12-24.") from None
    return tuple(sorted(days))


class CalendarSetting(ModelSetting):
    """A change to an entity's business days, from one date on."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="calendar_settings")
    calendar = models.CharField(
        max_length=20,
        blank=True,
        help_text="The calendar from then on, such as CH or XLON. Empty keeps the one in use.",
    )
    holidays = models.TextField(blank=True, help_text="Days on which the firm is closed too, such as 2025-12-24.")
    business_days = models.TextField(blank=True, help_text="Holidays or weekend days on which the firm is open.")

    class Meta:
        verbose_name = "calendar change"

    def __str__(self) -> str:
        return f"Calendar change from {self.since}"

    @property
    def change(self) -> CalendarChange:
        return CalendarChange(self.effective, self.calendar, _days_in(self.holidays), _days_in(self.business_days))

    def _before_and_after(self, *, as_proposed: bool = False) -> tuple[Calendar, Calendar]:
        """The entity's calendar without this change, and with it. `as_proposed` leaves out later proposals."""
        others = CalendarSetting.objects.in_force().filter(entity=self.entity).exclude(pk=self.pk).order_by("pk")
        if as_proposed and self.pk:
            others = others.filter(pk__lt=self.pk)
        changes = [other.change for other in others]
        name = self.entity.calendar
        return calendar_with(name, changes), calendar_with(name, [*changes, self.change])

    def closed_days_lost(self) -> str:
        """Says which closes the change would take out of the calendar. It is empty if there are none."""
        _, after = self._before_and_after()
        closed = self.entity.results.filter(day__gte=self.effective).values_list("day", flat=True).distinct()
        lost = sorted(day for day in closed if not after.is_business_day(day))
        if not lost:
            return ""
        return (
            f"A day that has been closed stays a business day: {listed(lost)}. Start the change after {lost[-1]}, or "
            "list those days among its business days."
        )

    def clean(self) -> None:
        super().clean()
        if not (self.entity_id and self.effective):
            return
        try:
            if self.calendar:
                self.calendar = calendar_named(self.calendar).name
            problem = self.closed_days_lost()
        except InputError as error:
            raise ValidationError(f"This change cannot be made: {error}") from None
        if problem:
            raise ValidationError(problem)

    def obstacle(self, verb: Verb) -> str:
        # More days may have been closed while it waited.
        if verb in (Verb.SUBMIT, Verb.APPROVE):
            return self.closed_days_lost()
        return super().obstacle(verb)

    def content(self) -> dict[str, Any]:
        return super().content() | self.change.to_json()

    def changes(self) -> list[Change]:
        before, after = self._before_and_after(as_proposed=True)
        differing = ALL_DAYS[before.counts(ALL_DAYS) != after.counts(ALL_DAYS)]
        changes = []
        period = ""
        if self.calendar:
            changes.append(Change("Calendar", before.as_on(self.effective).name, self.calendar))
            # Two calendars differ in every year to come, so the approver sees one year, and the days that are listed.
            period = " in the first year"
            in_first_year = differing < np.datetime64(self.effective) + DAYS_IN_YEAR
            own_days = np.array([*self.change.holidays, *self.change.business_days], "datetime64[D]")
            differing = differing[in_first_year | np.isin(differing, own_days)]
        is_business_day = after.counts(differing)
        for what, days in (("holidays", differing[~is_business_day]), ("business days", differing[is_business_day])):
            if len(days):
                changes.append(Change(f"New {what}{period}", "", listed(days, MOST_DAYS_SHOWN)))
        return changes

    def describe(self) -> list[tuple[str, str]]:
        rows = [("Effective from", self.since), ("Reason", self.reason)]
        for what, old, new in self.changes():
            rows.append((what, f"{new} (changed from {old})" if old else new))
        return rows

    def take_effect(self) -> None:
        vars(self.entity).pop("business_days", None)
        # The close before it may now end a week or a quarter, or no longer do so.
        before, _ = self._before_and_after()
        inputs_changed.send(type(self), entity=self.entity, since=before.shift(self.effective, -1))
