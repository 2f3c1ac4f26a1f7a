"""What every admin page shares: it shows only the user's entities, and logs what it changes."""

from collections.abc import Iterable, Sequence
from datetime import date
from operator import attrgetter
from typing import Any, ClassVar, cast

from django.contrib import admin, messages
from django.db import models
from django.forms import ModelForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils.html import format_html

from capital.engine.core.errors import InputError
from capital.governance import accounts, audit, workflow
from capital.governance.models import AppendOnly, Event, Governed, LegalEntity, User
from capital.governance.rights import Right, entities_for
from capital.governance.signals import inputs_changed

PREVIEW_ROWS = 200


def user_of(request: HttpRequest) -> User:
    """The user who is signed in. The middleware has already turned anonymous visitors away."""
    return cast(User, request.user)


def entities_of(request: HttpRequest, right: Right) -> list[int]:
    """The ids of the entities in which the user has this right.

    They are kept on the request, because the admin asks once for every model in its menu.
    """
    ids_by_right = vars(request).setdefault("_entities_by_right", {})
    if right not in ids_by_right:
        ids_by_right[right] = list(entities_for(user_of(request), right).values_list("pk", flat=True))
    return ids_by_right[right]


def preview(headers: Sequence[str], rows: Iterable[Sequence[object]], total: int = 0) -> str:
    """An HTML table for a read-only field. If `total` is more than the rows, it says that some are left out."""
    return render_to_string("admin/preview.html", {"headers": headers, "rows": list(rows), "total": total})


class EntityAdmin(admin.ModelAdmin):
    """A page of records that belong to a legal entity. Its auditors see them, and its administrators edit them."""

    entity_path = "entity"
    """The lookup from this model to its legal entity."""
    fixed_fields: tuple[str, ...] = ()
    """The fields that are set when the record is added, and never changed."""
    changes_figures = False
    """Whether saving a record can move figures, so that statements must be checked again."""
    saved_event = Event.RECORD_SAVED
    deleted_event = Event.RECORD_DELETED
    actions: Any = None

    def entity_of(self, record: models.Model) -> LegalEntity | None:
        """The entity that the record belongs to."""
        return attrgetter(self.entity_path.replace("__", "."))(record)

    def get_queryset(self, request: HttpRequest) -> models.QuerySet:
        visible = entities_of(request, Right.INSPECT)
        return super().get_queryset(request).filter(**{f"{self.entity_path}__in": visible})

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        return [(self.entity_path, admin.RelatedOnlyFieldListFilter), *self.list_filter]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        if obj is None:
            return []
        return [*self.readonly_fields, *self.fixed_fields]

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        """Offers only the entities that the user administers, and their records."""
        administered = entities_of(request, Right.ADMINISTER)
        related = db_field.related_model
        if related is LegalEntity:
            kwargs["queryset"] = related.objects.filter(pk__in=administered)
            kwargs["initial"] = administered[0] if len(administered) == 1 else None
        elif hasattr(related, "entity"):
            kwargs["queryset"] = related.objects.filter(entity__in=administered)
        return super().formfield_for_foreignkey(db_field, request, **kwargs)

    def administers(self, request: HttpRequest, record: models.Model | None) -> bool:
        """Whether the user administers the record's entity or, without a record, any entity."""
        administered = entities_of(request, Right.ADMINISTER)
        entity = self.entity_of(record) if record else None
        if entity is None:
            return bool(administered)
        return entity.pk in administered

    def has_module_permission(self, request: HttpRequest) -> bool:
        return True

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.administers(request, None)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.administers(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """Stores a change together with its audit entry, and shows a refusal as a message."""
        if request.method != "POST":
            return super().changeform_view(request, *args, **kwargs)
        try:
            with audit.audited():
                return super().changeform_view(request, *args, **kwargs)
        except InputError as error:
            messages.error(request, str(error))
            return redirect(request.get_full_path())

    def save_model(self, request: HttpRequest, obj: Any, form: ModelForm, change: bool) -> None:
        super().save_model(request, obj, form, change)
        self._log_saving(request, obj, form, verb="Changed" if change else "Added")
        if self.changes_figures:
            inputs_changed.send(type(obj), entity=self.entity_of(obj), since=date.min)

    def event_of_saving(self) -> Event:
        """What the audit log calls a saved record. One that moves figures bars its author, as a load does."""
        if self.changes_figures and self.saved_event == Event.RECORD_SAVED:
            return Event.DEFINITION_CHANGED
        return self.saved_event

    def _log_saving(self, request: HttpRequest, record: models.Model, form: ModelForm, verb: str) -> None:
        summary = f"{verb} {self.opts.verbose_name} {record}"
        values = {name: str(form.cleaned_data[name]) for name in form.changed_data}
        rows = [record] if isinstance(record, AppendOnly) else []
        entities = accounts.entities_concerned(record) if isinstance(record, User) else [self.entity_of(record)]
        for entity in entities:
            audit.record(
                self.event_of_saving(), summary, user=user_of(request), entity=entity, rows=rows, values=values
            )

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        with audit.audited():
            summary = f"Deleted {self.opts.verbose_name} {obj}"
            audit.record(self.deleted_event, summary, user=user_of(request), entity=self.entity_of(obj))
            super().delete_model(request, obj)


class AddOnlyAdmin(EntityAdmin):
    """A page of records that can be added, but not changed."""

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ReadOnlyAdmin(AddOnlyAdmin):
    """A page of records that can only be looked at."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False


class UploadedAdmin(AddOnlyAdmin):
    """A page of records that come from files. Adding one leads to the page that takes files."""

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        return redirect("upload")


class GovernedAdmin(AddOnlyAdmin):
    """A page of records that need approval. Saving submits the record, and nothing here can approve it."""

    readonly_fields: ClassVar[Any] = ("status",)
    list_select_related: ClassVar[Any] = ("entity", "approval")

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        return [*super().get_list_filter(request), "approval__status"]

    @admin.display(ordering="approval__status")
    def status(self, record: Governed) -> str:
        return format_html('<a href="{}">{}</a>', record.get_absolute_url(), record.approval.get_status_display())

    def save_model(self, request: HttpRequest, obj: Any, form: ModelForm, change: bool) -> None:
        workflow.propose(obj, user=user_of(request))
        messages.info(request, "It takes effect once someone else has approved it.")
