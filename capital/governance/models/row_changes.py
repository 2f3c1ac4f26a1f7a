"""A change to a plain row, such as a risk factor or an approval stage, that waits for a second person."""

from datetime import date, time
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import models

from capital.engine.core.errors import InputError
from capital.governance.models.approvals import Change, Governed, Verb
from capital.governance.models.evidence import AppendOnly, Event
from capital.governance.models.people import Role
from capital.governance.signals import inputs_changed

LONGEST_REASON = 4000


def stored_form(row: models.Model) -> dict[str, Any]:
    """The row's columns but for its id, as JSON values."""
    values = {}
    for field in row._meta.concrete_fields:
        if not field.primary_key:
            value = getattr(row, field.attname)
            values[field.attname] = value.isoformat() if isinstance(value, date | time) else value
    return values


class RowChange(Governed):
    """The addition, change or deletion of one row. The row stays as it is until the change is approved.

    `capital.governance.row_changes` makes one from a row as it is and as it should be.
    """

    PREPARED_BY = (Role.ADMINISTRATOR,)

    title = models.TextField()
    row_model = models.CharField(max_length=100, help_text="The label of the row's model.")
    row_id = models.BigIntegerField(null=True, help_text="Empty for a row that is to be added.")
    old = models.JSONField(help_text="The columns that change, as they were. Empty for an addition.")
    new = models.JSONField(help_text="The columns that change, as they will be. Empty for a deletion.")
    lines = models.JSONField(help_text="The same in words: what changes, its old value and its new value.")
    reason = models.TextField(max_length=LONGEST_REASON)
    since = models.DateField(null=True, help_text="The first day whose figures it can move. Empty if it moves none.")
    event = models.CharField(max_length=40, help_text="What the audit log calls it when it takes effect.")

    class Meta:
        verbose_name = "requested change"

    def __str__(self) -> str:
        return self.title

    def content(self) -> dict[str, Any]:
        return {
            "entity": self.entity.code,
            "model": self.row_model,
            "row": self.row_id,
            "old": self.old,
            "new": self.new,
            "lines": self.lines,
            "reason": self.reason,
        }

    def changes(self) -> list[Change]:
        return [Change(*line) for line in self.lines]

    def describe(self) -> list[tuple[str, str]]:
        rows = []
        for change in self.changes():
            rows.append((change.what, f"{change.new or 'not set'} (changed from {change.old or 'not set'})"))
        return [*rows, ("Reason", self.reason)]

    def obstacle(self, verb: Verb) -> str:
        if verb in (Verb.SUBMIT, Verb.APPROVE):
            try:
                self._changed_row()
            except ValidationError as error:
                return f"{' '.join(error.messages)} This request no longer fits: make a new one if it is still needed."
        return super().obstacle(verb)

    def _changed_row(self) -> models.Model:
        """The row with the new values, unsaved. It refuses if what the approver is shown is no longer true."""
        model = apps.get_model(self.row_model)
        row = model() if self.row_id is None else model._default_manager.filter(pk=self.row_id).first()
        if row is None:
            raise ValidationError("The row has been deleted or loaded anew since.")
        present = stored_form(row)
        if any(present[name] != value for name, value in self.old.items()):
            raise ValidationError("The row has been changed since.")
        if self.new:
            for name, value in self.new.items():
                setattr(row, name, model._meta.get_field(name).to_python(value))
            untouched = [field.name for field in model._meta.concrete_fields if field.attname not in self.new]
            row.clean_fields(exclude=untouched)
            row.clean()
            row.validate_constraints()
        return row

    def take_effect(self) -> None:
        # Imported late, because the audit log is built on these models.
        from capital.governance import audit

        try:
            row = self._changed_row()
        except ValidationError:
            raise InputError(self.obstacle(Verb.APPROVE)) from None
        if self.new:
            row.save()
        else:
            row.delete()
        requester = self.approval.decisions.get(verb=Verb.DRAFT).user
        rows = [row] if isinstance(row, AppendOnly) else []
        audit.record(
            Event(self.event), f"Took effect: {self}", user=requester, entity=self.entity, rows=rows, values=self.new
        )
        if self.since is not None:
            inputs_changed.send(type(row), entity=self.entity, since=self.since)
