"""Rows of the small input tables, and the alternative parameter sets that validators try."""

from typing import Any

from django.db import models

from capital.engine.layouts import LAYOUTS
from capital.engine.parameters import Parameters
from capital.governance.models import LegalEntity


class InputRow(models.Model):
    """A run copies the rows that it uses, so editing one changes no earlier result."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="input_rows")
    table = models.CharField(max_length=40, editable=False)
    values = models.JSONField(default=dict, editable=False)

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["entity", "table"])]

    def __str__(self) -> str:
        return ", ".join(str(self.values[column]) for column in LAYOUTS[self.table].key if self.values.get(column))


def _proxy(table: str) -> Any:
    """The admin has one page for each model, so each table gets one."""
    meta = type("Meta", (), {"proxy": True, "verbose_name": LAYOUTS[table].label, "default_permissions": ()})
    return type(f"{table.title().replace('_', '')}Row", (InputRow,), {"__module__": __name__, "Meta": meta})


ROW_MODELS = {table: _proxy(table) for table in LAYOUTS}


class Challenger(models.Model):
    """Parameters for studies and comparisons. They need no approval, since no official figure uses them."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="challengers")
    name = models.CharField(max_length=100, help_text="As it appears in comparisons.")
    values = models.JSONField(default=dict, editable=False)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["entity", "name"], name="one_challenger_per_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def parameters(self) -> Parameters:
        return Parameters.parse(self.values)
