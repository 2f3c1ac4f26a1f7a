"""The form that says how an uploaded file is to be read."""

from collections.abc import Mapping

from django import forms
from django.http import QueryDict

from capital.readers.options import LEFT_OUT, OPTIONS, Reading, split_setting
from capital.readers.preview import ColumnDescription
from capital.readers.spellings.vocabulary import loose, our_name
from reports.models import Upload
from reports.models.corrections import LONGEST_REASON
from reports.services.upload_tables import TABLE_KINDS

LEAVE_OUT = "(leave out)"
"""What a user types as a column's name so that it is not read."""
LONGEST_COLUMN_NAME = 200


def _key_of(column: ColumnDescription) -> str:
    """What a reading calls a column of the file: its header, or its place if it has none."""
    return column["header"] or f"column {column['column']}"


def _option_field(upload: Upload, name: str) -> forms.Field:
    option = OPTIONS[name]
    detected = upload.preview.get("file", {}).get(name)
    hint = f"Automatic ({detected})" if detected and name not in upload.reading else "Automatic"
    help_text = f"{option.meaning[0].upper()}{option.meaning[1:]}."
    if option.choices:
        choices = [("", hint), *((choice, choice) for choice in option.choices)]
        return forms.ChoiceField(choices=choices, required=False, help_text=help_text)
    return forms.CharField(widget=forms.TextInput({"placeholder": hint}), required=False, help_text=help_text)


def _column_field(column: ColumnDescription, names_lacking: Mapping[str, str]) -> forms.Field:
    name = column["name"] or ""
    attributes = {
        "list": "names",
        "aria-label": f"Read {_key_of(column)} as",
        "placeholder": names_lacking.get(our_name(name), name),
        "autocomplete": "off",
    }
    return forms.CharField(required=False, max_length=LONGEST_COLUMN_NAME, widget=forms.TextInput(attributes))


class ReadingForm(forms.Form):
    """The options, and a name for each column. What is left empty is worked out from the file."""

    set = forms.CharField(
        label="Columns that the file lacks",
        required=False,
        widget=forms.Textarea({"rows": 2, "placeholder": "date=2025-06-30"}),
        help_text="One NAME=VALUE on each line. Every row gets that value.",
    )
    reason = forms.CharField(
        label="Reason for the correction",
        required=False,
        max_length=LONGEST_REASON,
        widget=forms.Textarea({"rows": 3}),
        help_text="Its approver reads it, and it is printed on the next statement.",
    )

    def __init__(self, upload: Upload, data: QueryDict | None = None) -> None:
        super().__init__(data, initial=dict(upload.reading))
        self.initial["set"] = "\n".join(f"{name}={value}" for name, value in upload.reading.get("set", {}).items())
        self.initial["reason"] = upload.preview.get("reason", "")
        self._earlier_mapping: dict[str, str] = upload.reading.get("columns", {})
        columns: list[ColumnDescription] = upload.preview["columns"]
        self.columns = {f"column_{column['column']}": column for column in columns if not column.get("is_set")}
        """The file's columns, by the name of their field."""

        for name in OPTIONS:
            self.fields[name] = _option_field(upload, name)

        # A column whose header is another word for one that the file lacks is shown under our word.
        in_file = {loose(column["name"] or "") for column in columns}
        names_lacking = {loose(name): name for name in TABLE_KINDS[upload.table].columns if loose(name) not in in_file}
        for field_name, column in self.columns.items():
            self.fields[field_name] = _column_field(column, names_lacking)
            if _key_of(column) in self._earlier_mapping:
                self.initial[field_name] = self._earlier_mapping[_key_of(column)] or LEAVE_OUT

    def _mapping(self) -> dict[str, str]:
        if not self.columns:
            # The file could not be read under the last options, so the form had no columns to ask about.
            return self._earlier_mapping
        typed = {_key_of(column): self.cleaned_data[field_name] for field_name, column in self.columns.items()}
        return {key: LEFT_OUT if name == LEAVE_OUT else name for key, name in typed.items() if name}

    def reading(self) -> Reading:
        """What a valid form asks for."""
        options = {name: self.cleaned_data[name] for name in OPTIONS}
        settings = [split_setting(line) for line in self.cleaned_data["set"].splitlines() if line.strip()]
        return Reading.parse({**options, "columns": self._mapping(), "set": dict(settings)})
