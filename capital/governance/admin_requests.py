"""Admin pages on which an edit is a request for approval, and changes nothing by itself."""

from collections.abc import Callable
from copy import copy
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.admin.utils import unquote
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse

from capital.governance import rights, row_changes, workflow
from capital.governance.admin_base import EntityAdmin, user_of
from capital.governance.models import LegalEntity, RowChange, User
from capital.governance.models.row_changes import LONGEST_REASON

WAITS = "Nothing has changed yet. '{}' takes effect once someone else has approved it."


def _reason_field(*, required: bool) -> forms.CharField:
    return forms.CharField(
        required=required,
        max_length=LONGEST_REASON,
        widget=forms.Textarea(attrs={"rows": 3, "class": "vLargeTextField"}),
        help_text="Why, for the approver and the auditor.",
    )


class RequestForm(forms.ModelForm):
    """Edits a row, and asks for a reason if the edit needs approval."""

    request_for: Callable[[models.Model, str], RowChange | None]
    """Set by the admin page."""
    row_change: RowChange | None = None
    """The part of the edit that needs approval, once the form is valid."""

    reason = _reason_field(required=False)

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_bound or self.errors:
            return
        self.row_change = self.request_for(self.instance, self.cleaned_data.get("reason", ""))
        if self.row_change and not self.row_change.reason:
            self.add_error("reason", "This change needs a second person's approval. Say why it is needed.")


class DeletionForm(forms.Form):
    """Asks why a row should be deleted."""

    reason = _reason_field(required=True)


class RequestingAdmin(EntityAdmin):
    """A page of rows that decide a figure or a right, so that one person alone cannot add, change or delete one.

    While an entity is being set up, and nobody has ever had a role that approves, its edits count at once.
    """

    form = RequestForm
    free_fields: tuple[str, ...] = ()
    """The fields that decide neither, and so change at once."""
    approval_note = "Saving asks for approval. Nothing changes until someone else has given it."

    def approving_entity(self, row: models.Model) -> LegalEntity | None:
        """The entity whose approvers decide on a change to the row, if it needs approval."""
        entity = self.entity_of(row)
        if entity is None or entity.pk is None or not rights.has_had_approvers(entity):
            return None
        return entity

    def governed_columns(self, stored: Any, wanted: Any) -> list[str]:
        """Those of the changed columns that wait for approval."""
        return [name for name in row_changes.changed_columns(stored, wanted) if name not in self.free_fields]

    def _stored(self, row: models.Model) -> models.Model | None:
        return self.model._default_manager.filter(pk=row.pk).first()

    def _request_to_save(self, wanted: models.Model, reason: str) -> RowChange | None:
        entity = self.approving_entity(wanted)
        if entity is None:
            return None
        stored = self._stored(wanted)
        request = row_changes.request_for(
            entity=entity,
            stored=stored,
            wanted=wanted,
            reason=reason,
            columns=self.governed_columns(stored, wanted) if stored else None,
            since=date.min if self.changes_figures else None,
            event=self.event_of_saving(),
        )
        return request if request.lines else None

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        """What names the row comes first, and the reason stands above any long read-only table."""
        names = [name for name in self.get_fields(request, obj) if name != "reason"]
        read_only = [name for name in names if name in self.readonly_fields]
        fixed = [name for name in names if name in self.fixed_fields]
        editable = [name for name in names if name not in (*read_only, *fixed)]
        fieldsets: list[Any] = [(None, {"fields": [*fixed, *editable]})]
        if self._asks_for_reason(request, obj):
            fieldsets.append(("Approval", {"fields": ["reason"], "description": self.approval_note}))
        if read_only:
            fieldsets.append((None, {"fields": read_only}))
        return fieldsets

    def _asks_for_reason(self, request: HttpRequest, row: models.Model | None) -> bool:
        if row is None:
            return self.model not in (LegalEntity, User)  # A new one of these has no approvers yet.
        return self.has_change_permission(request, row) and self.approving_entity(row) is not None

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, change, **kwargs)
        form.request_for = self._request_to_save  # Django makes a new class for each call.
        return form

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if form.row_change is None:
            super().save_model(request, obj, form, change)
            return
        if change:
            self._save_free_fields(request, obj, form)
        obj._row_change = workflow.propose(form.row_change, user=user_of(request))

    def _save_free_fields(self, request: HttpRequest, wanted: models.Model, form: Any) -> None:
        """Stores that part of the edit which needs no approval."""
        stored = self._stored(wanted)
        allowed = copy(wanted)
        for name in form.row_change.new:
            setattr(allowed, name, getattr(stored, name))
        form.changed_data = [name for name in form.changed_data if name not in (*form.row_change.new, "reason")]
        if stored and row_changes.changed_columns(stored, allowed):
            super().save_model(request, allowed, form, change=True)

    def _show_request(self, request: HttpRequest, row_change: RowChange) -> HttpResponse:
        messages.info(request, WAITS.format(row_change))
        return redirect(row_change)

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        """Django's history of the row lists only what has happened."""
        return None if hasattr(obj, "_row_change") else super().log_addition(request, obj, message)

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        return None if hasattr(obj, "_row_change") else super().log_change(request, obj, message)

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: str | None = None) -> HttpResponse:
        if hasattr(obj, "_row_change"):
            return self._show_request(request, obj._row_change)
        return super().response_add(request, obj, post_url_continue)

    def response_change(self, request: HttpRequest, obj: Any) -> HttpResponse:
        if hasattr(obj, "_row_change"):
            return self._show_request(request, obj._row_change)
        return super().response_change(request, obj)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        """Asks for a reason, and puts the deletion up for approval."""
        row = self.get_object(request, unquote(object_id))
        entity = self.approving_entity(row) if row else None
        if entity is None or not self.has_delete_permission(request, row):
            return super().delete_view(request, object_id, extra_context)
        form = DeletionForm(request.POST if request.method == "POST" else None)
        if not form.is_valid():
            title = f"Delete {self.opts.verbose_name} {row}"
            context = {**self.admin_site.each_context(request), "title": title, "opts": self.opts, "form": form}
            return TemplateResponse(request, "admin/request_deletion.html", context)
        row_change = row_changes.request_for(
            entity=entity,
            stored=row,
            wanted=None,
            reason=form.cleaned_data["reason"],
            since=date.min if self.changes_figures else None,
            event=self.deleted_event,
        )
        return self._show_request(request, workflow.propose(row_change, user=user_of(request)))
