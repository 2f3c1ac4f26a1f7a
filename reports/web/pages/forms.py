"""What the pages' forms share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any, cast

from django import forms
from django.http import HttpRequest, QueryDict

from capital.engine.core.errors import InputError


class DateInput(forms.DateInput):
    """The browser's own date picker."""

    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, "%Y-%m-%d")


def posted(request: HttpRequest) -> QueryDict | None:
    """What was posted. It is None if the page was only opened, which leaves a form unbound."""
    return request.POST if request.method == "POST" else None


def offer(field: forms.Field, names: Iterable[str]) -> None:
    """Makes the names a field's choices, each as its own label."""
    cast(forms.ChoiceField, field).choices = [(name, name) for name in names]


def status_of(form: forms.BaseForm) -> HTTPStatus:
    """The status of a page that shows this form."""
    return HTTPStatus.BAD_REQUEST if form.errors else HTTPStatus.OK


@contextmanager
def errors_on(form: forms.BaseForm) -> Iterator[None]:
    """Shows a service's refusal on the form, which keeps what was typed."""
    try:
        yield
    except InputError as error:
        for problem in str(error).splitlines():
            form.add_error(None, problem)
