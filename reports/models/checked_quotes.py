"""Quotes that look wrong, and that two people have found to be right."""

from datetime import date
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.db import models

from capital.engine.market.quotes import NO_QUOTES, Series
from capital.governance.models import Change, Governed
from capital.marketdata.models import RiskFactor
from capital.marketdata.selectors import quotes_in, version_digests
from reports.models.corrections import LONGEST_REASON


def quote_on(series: Series, day: date) -> float | None:
    """The series' quote of that very day, if it has one."""
    values = series.values[series.days == np.datetime64(day)]
    return float(values[0]) if len(values) else None


class CheckedQuote(Governed):
    """Marks one quote as right, so that the jump to it is no longer a warning. The mark is for this value only."""

    factor = models.ForeignKey(RiskFactor, models.PROTECT, related_name="+")
    day = models.DateField(help_text="The day that the warning names.")
    value = models.FloatField(editable=False)
    reason = models.TextField(max_length=LONGEST_REASON, help_text="What it was checked against.")

    def __str__(self) -> str:
        return f"Check of the quote of {self.factor.name} on {self.day}"

    def clean(self) -> None:
        if not (self.entity_id and self.factor_id and self.day):
            return  # The form reports the missing fields.
        series = quotes_in(version_digests(self.entity)).get(self.factor.name, NO_QUOTES)
        value = quote_on(series, self.day)
        if value is None:
            raise ValidationError({"day": f"{self.factor.name} has no quote for this day."})
        self.value = value

    def content(self) -> dict[str, Any]:
        return {
            "entity": self.entity.code,
            "factor": self.factor.name,
            "date": self.day.isoformat(),
            "value": repr(self.value),
            "reason": self.reason,
        }

    def changes(self) -> list[Change]:
        return [Change(f"Quote of {self.factor.name}, {self.value:,.15g}", "not checked", "checked")]

    def describe(self) -> list[tuple[str, str]]:
        return [("Day", self.day.isoformat()), ("Reason", self.reason)]
