"""The form for a parameter set."""

from typing import Any

from django import forms

from capital.engine.book import ALWAYS
from capital.engine.errors import InputError
from capital.engine.parameters import PARAMETER_FIELDS, Parameters
from capital.governance.models import LegalEntity
from capital.runs.models import ParameterSet
from capital.runs.selectors import first_open_day


def _parameter_field(name: str) -> forms.Field:
    about = PARAMETER_FIELDS[name].metadata
    common = {"label": about["label"], "initial": PARAMETER_FIELDS[name].default}
    if "choices" in about:
        return forms.ChoiceField(choices=[(c, c) for c in about["choices"]], help_text=about["meaning"], **common)
    return forms.CharField(help_text=f"{about['meaning']} Give {about['expects']}.", **common)


class _ParameterForm(forms.ModelForm):
    def clean(self) -> Any:
        for name in PARAMETER_FIELDS.keys() & self.cleaned_data.keys():
            try:
                self.instance.values |= Parameters.parse({name: self.cleaned_data[name]}).to_json()
            except InputError as error:
                self.add_error(name, str(error))
        return super().clean()


ParameterForm = type("ParameterForm", (_ParameterForm,), {name: _parameter_field(name) for name in PARAMETER_FIELDS})


def parameters_to_start_from(entity: LegalEntity) -> dict[str, Any]:
    """Those in force, so that a change to one does not reset the others."""
    current = ParameterSet.objects.in_force().filter(entity=entity).order_by("effective", "pk").last()
    effective = first_open_day(entity)
    return (current.values if current else {}) | {"effective": None if effective == ALWAYS else effective}
