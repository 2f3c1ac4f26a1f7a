"""The governed settings of the model."""

from dataclasses import replace
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from capital.engine.book.parameter_types import SEARCH
from capital.engine.book.parameters import PARAMETER_FIELDS, Parameters
from capital.engine.core.calendars import FIRST_YEAR, LAST_YEAR
from capital.engine.core.dated import ALWAYS
from capital.engine.regimes.frtb.regime import FRTB_WINDOW
from capital.engine.regimes.internal_model import STRESSED_VAR_WINDOW
from capital.engine.regimes.regime import StressWindowRule
from capital.engine.scenarios.stress import stress_scenario_days
from capital.governance.models import Change, Governed
from capital.governance.signals import inputs_changed


def _as_text(value: object) -> str:
    return "" if value is None else str(value)


class ModelSetting(Governed):
    """A setting of the model that applies from a date, once someone else has approved it."""

    effective = models.DateField(
        help_text="The first close that uses it. A day already closed makes its statement, and later ones, outdated."
    )
    reason = models.TextField(help_text="Why, for the approver and the auditor.")

    class Meta:
        abstract = True

    @property
    def since(self) -> str:
        return "the start" if self.effective == ALWAYS else str(self.effective)

    def content(self) -> dict[str, Any]:
        return {"entity": self.entity.code, "effective": self.effective.isoformat(), "reason": self.reason}

    def clean(self) -> None:
        if self.effective and not FIRST_YEAR <= self.effective.year <= LAST_YEAR:
            raise ValidationError({"effective": "Check the year."})

    def check_window(self, parameters: Parameters) -> None:
        """Refuses a stress window that no close could use."""
        start = parameters.stress_start
        if not isinstance(start, date):
            return
        first_quote = self.entity.market_versions.aggregate(day=models.Min("first_day"))["day"]
        if start < (first_quote or date(FIRST_YEAR, 1, 1)):
            raise ValidationError(f"The stress window cannot start on {start}, before any market data.")
        calendar = self.entity.business_days
        if start > self.effective or stress_scenario_days(calendar, parameters)[-1].item() > self.effective:
            raise ValidationError(f"A stress window from {start} would not have ended by {self.effective}.")

    def take_effect(self) -> None:
        inputs_changed.send(type(self), entity=self.entity, since=self.effective)


class ParameterSet(ModelSetting):
    """An entity's model parameters from one date on."""

    values = models.JSONField(default=dict, editable=False, help_text="Those that differ from the defaults.")

    def __str__(self) -> str:
        return f"Parameters from {self.since}"

    @property
    def parameters(self) -> Parameters:
        return Parameters.parse(self.values)

    def clean(self) -> None:
        super().clean()
        if self.entity_id and self.effective:
            self.check_window(self.parameters)
            self.check_window(Parameters(stress_start=self.parameters.frtb_stress_start))

    def content(self) -> dict[str, Any]:
        return super().content() | {"values": self.values}

    def _previous(self) -> "ParameterSet | None":
        """The set that applied on the effective date when this one was proposed."""
        earlier = ParameterSet.objects.in_force().filter(entity=self.entity, effective__lte=self.effective)
        if self.pk:
            earlier = earlier.filter(pk__lt=self.pk)
        return earlier.order_by("effective", "pk").last()

    def changes(self) -> list[Change]:
        previous = self._previous()
        before = previous.parameters if previous else Parameters()
        now = self.parameters
        changes = []
        for name, parameter in PARAMETER_FIELDS.items():
            if now.value(name) != before.value(name):
                changes.append(Change(parameter.label, _as_text(before.value(name)), _as_text(now.value(name))))
        return changes

    def describe(self) -> list[tuple[str, str]]:
        previous = self._previous() or self
        rows = [("Effective from", self.since), ("Reason", self.reason)]
        always_shown = {"regime", *self.parameters.in_use()}
        for name, parameter in PARAMETER_FIELDS.items():
            now = self.parameters.value(name)
            before = previous.parameters.value(name)
            if now != before:
                rows.append((parameter.label, f"{now} (changed from {before})"))
            elif name in always_shown:
                rows.append((parameter.label, str(now)))
        return rows


class StressWindow(ModelSetting):
    """A stress window that a search found, or that someone set by hand."""

    start = models.DateField(help_text="The first stress scenario. The parameters give the window's length.")

    is_frtb = models.BooleanField("For the FRTB", default=False, help_text="Otherwise it is for stressed VaR.")

    def __str__(self) -> str:
        name = "FRTB stress window" if self.is_frtb else "Stress window"
        return f"{name} starting {self.start}, used from {self.since}"

    @staticmethod
    def fields_for(rule: StressWindowRule) -> dict[str, bool]:
        """The field values that mark a row as a window of this rule, to create or to filter by."""
        return {"is_frtb": rule is FRTB_WINDOW}

    @staticmethod
    def rule_for(*, is_frtb: bool) -> StressWindowRule:
        return FRTB_WINDOW if is_frtb else STRESSED_VAR_WINDOW

    def content(self) -> dict[str, Any]:
        return super().content() | {"start": self.start.isoformat(), "for": "frtb" if self.is_frtb else "stressed_var"}

    def _previous_start(self) -> date | None:
        """The start of the window that applied on the effective date when this one was proposed."""
        in_force = {"entity": self.entity, "effective__lte": self.effective}
        windows = StressWindow.objects.in_force().filter(is_frtb=self.is_frtb, **in_force).order_by("effective", "pk")
        if self.pk:
            windows = windows.filter(pk__lt=self.pk)
        window = windows.last()
        if window:
            return window.start
        parameter_set = ParameterSet.objects.in_force().filter(**in_force).order_by("effective", "pk").last()
        if parameter_set is None:
            return None
        stated = parameter_set.parameters.value(self.rule_for(is_frtb=self.is_frtb).parameter)
        return stated if isinstance(stated, date) else None

    def changes(self) -> list[Change]:
        label = PARAMETER_FIELDS[self.rule_for(is_frtb=self.is_frtb).parameter].label
        return [Change(label, _as_text(self._previous_start()), str(self.start))]

    def clean(self) -> None:
        super().clean()
        if self.entity_id and self.start and self.effective:
            sets = ParameterSet.objects.in_force().filter(entity=self.entity, effective__lte=self.effective)
            current = sets.order_by("effective", "pk").last()
            parameters = current.parameters if current else Parameters()
            if self.is_frtb and parameters.frtb_stress_start != SEARCH:
                raise ValidationError("The parameters pin the FRTB's stress window. Change frtb_stress_start instead.")
            self.check_window(replace(Parameters() if self.is_frtb else parameters, stress_start=self.start))
