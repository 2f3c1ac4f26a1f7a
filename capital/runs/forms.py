"""The form for a parameter set."""

from typing import Any

from django import forms

from capital.engine.book.book import ALWAYS
from capital.engine.book.parameters import PARAMETER_FIELDS, Parameters
from capital.engine.core.errors import InputError
from capital.governance.models import LegalEntity
from capital.runs.models import ParameterSet
from capital.runs.selectors import first_open_day


def _parameter_field(name: str) -> forms.Field:
    about = PARAMETER_FIELDS[name].metadata
    common = {"label": about["label"], "initial": PARAMETER_FIELDS[name].default}
    common["required"] = common["initial"] is not None
    meaning = about["meaning"] + (f" For {', '.join(about['methods'])}." if about.get("methods") else "")
    if "choices" in about:
        return forms.ChoiceField(choices=[(c, c) for c in about["choices"]], help_text=meaning, **common)
    return forms.CharField(help_text=f"{meaning} Give {about['expects']}.", **common)


class _ParameterForm(forms.ModelForm):
    def clean(self) -> Any:
        try:
            self.instance.values = Parameters.parse(
                {n: v for n, v in self.cleaned_data.items() if n in PARAMETER_FIELDS}
            ).to_json()
        except InputError as error:
            for problem in error.problems:
                name = problem.split()[0]
                self.add_error(name if name in PARAMETER_FIELDS else None, problem)
        return super().clean()


ParameterForm = type("ParameterForm", (_ParameterForm,), {name: _parameter_field(name) for name in PARAMETER_FIELDS})


def parameters_to_start_from(entity: LegalEntity) -> dict[str, Any]:
    """Those in force, so that a change to one does not reset the others."""
    current = ParameterSet.objects.in_force().filter(entity=entity).order_by("effective", "pk").last()
    effective = first_open_day(entity)
    return (current.values if current else {}) | {"effective": None if effective == ALWAYS else effective}
