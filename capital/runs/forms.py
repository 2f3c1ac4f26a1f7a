"""The form for a parameter set."""

from typing import Any

from django import forms

from capital.engine.book.parameter_types import Parameter
from capital.engine.book.parameters import PARAMETER_FIELDS, Parameters
from capital.engine.core.dated import ALWAYS
from capital.engine.core.errors import InputError
from capital.governance.models import LegalEntity
from capital.runs.models import ParameterSet
from capital.runs.selectors import first_open_day


def _form_field(parameter: Parameter) -> forms.Field:
    help_text = parameter.meaning
    if parameter.methods:
        help_text += f" For {', '.join(parameter.methods)}."
    field: forms.Field
    if parameter.choices:
        field = forms.ChoiceField(choices=[(choice, choice) for choice in parameter.choices], help_text=help_text)
    else:
        field = forms.CharField(help_text=f"{help_text} Give {parameter.expects}.")
    field.label = parameter.label
    field.initial = parameter.default
    field.required = parameter.default is not None
    return field


class _ParameterForm(forms.ModelForm):
    def clean(self) -> Any:
        entered = {name: value for name, value in self.cleaned_data.items() if name in PARAMETER_FIELDS}
        try:
            self.instance.values = Parameters.parse(entered).to_json()
        except InputError as error:
            for problem in error.problems:
                # A problem with one parameter starts with its name.
                name = problem.split()[0]
                self.add_error(name if name in PARAMETER_FIELDS else None, problem)
        return super().clean()


_FIELDS = {name: _form_field(parameter) for name, parameter in PARAMETER_FIELDS.items()}
ParameterForm = type("ParameterForm", (_ParameterForm,), _FIELDS)


def parameters_to_start_from(entity: LegalEntity) -> dict[str, Any]:
    """The form's first values: those in force, so that a change to one does not reset the others."""
    current = ParameterSet.objects.in_force().filter(entity=entity).order_by("effective", "pk").last()
    values = current.values if current else {}
    effective = first_open_day(entity)
    return values | {"effective": None if effective == ALWAYS else effective}
