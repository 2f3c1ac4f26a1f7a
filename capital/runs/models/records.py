"""Rows of the small input tables, and the alternative parameter sets that validators try."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from capital.engine.book.parameters import Parameters
from capital.engine.input_tables import INPUT_TABLES
from capital.engine.solvency import hedges
from capital.governance.models import Change, Governed, LegalEntity, Watched
from capital.governance.signals import inputs_changed


class InputRow(Watched):
    """One row of a small input table. A run copies the rows that it uses, so editing one changes no earlier result."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="input_rows")
    table = models.CharField(max_length=40, editable=False)
    values = models.JSONField(default=dict, editable=False)

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["entity", "table"])]

    def __str__(self) -> str:
        key_cells = [self.values.get(column) for column in INPUT_TABLES[self.table].key]
        return ", ".join(str(cell) for cell in key_cells if cell)

    def clean(self) -> None:
        if self.entity_id is None:
            return  # The form reports it.
        key = INPUT_TABLES[self.table].key
        others = InputRow.objects.filter(entity=self.entity_id, table=self.table).exclude(pk=self.pk)
        for other in others.values_list("values", flat=True):
            # A row that an earlier release stored may lack a column of the key.
            if all(other.get(column) == self.values.get(column) for column in key):
                raise ValidationError(f"Another row has the same {', '.join(key)}.")


def _proxy(table: str) -> Any:
    """The admin has one page for each model, so each table gets one."""
    meta = type("Meta", (), {"proxy": True, "verbose_name": INPUT_TABLES[table].label, "default_permissions": ()})
    return type(f"{table.title().replace('_', '')}Row", (InputRow,), {"__module__": __name__, "Meta": meta})


ROW_MODELS = {table: _proxy(table) for table in INPUT_TABLES}


class YearModel(Governed):
    """The settings and correlations of the one-year simulation, as they were put up for approval."""

    tables = models.JSONField()
    editors = models.JSONField(default=list, help_text="The users who changed them since the last approval.")

    def __str__(self) -> str:
        return "Settings and correlations of the one-year simulation"

    def content(self) -> dict[str, Any]:
        return {"entity": self.entity.code, "tables": self.tables}

    def _values(self) -> dict[str, Any]:
        values = {row["setting"]: row["value"] for row in self.tables.get("year_settings", [])}
        for row in self.tables.get("correlations", []):
            values[f"Correlation of {row['risk']} and {row['other']}"] = row["correlation"]
        for row in self.tables.get("volatilities", []):
            values[f"Volatility of {row['factor']}"] = row["volatility"]
        for row in self.tables.get("factor_correlations", []):
            values[f"Correlation of the factors {row['factor']} and {row['other']}"] = row["correlation"]
        for row in self.tables.get("default_rates", []):
            values[f"Probability of default of {row['rating']}"] = row["pd"]
            if row["lgd"] is not None:
                values[f"Loss given default of {row['rating']}"] = row["lgd"]
        for row in self.tables.get("hedges", []):
            values[f"Hedge {row['name']}"] = hedges.described(row)
        return values

    def _previous(self) -> "YearModel | None":
        return YearModel.objects.in_force().filter(entity=self.entity, pk__lt=self.pk).order_by("pk").last()

    def describe(self) -> list[tuple[str, str]]:
        previous = self._previous()
        now = self._values()
        before = (previous or self)._values()
        rows = []
        for name in now | before:
            text = str(now.get(name, "not set"))
            if now.get(name) != before.get(name):
                text += f" (changed from {before.get(name, 'not set')})"
            rows.append((name, text))
        return rows

    def changes(self) -> list[Change]:
        previous = self._previous()
        now = self._values()
        before = previous._values() if previous else {}
        changes = []
        for name in now | before:
            if now.get(name) != before.get(name):
                changes.append(Change(name, str(before.get(name, "")), str(now.get(name, ""))))
        return changes

    def interested_parties(self) -> dict[int, str]:
        return dict.fromkeys(self.editors, "you changed them")

    def take_effect(self) -> None:
        inputs_changed.send(type(self), entity=self.entity, since=date.max)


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
