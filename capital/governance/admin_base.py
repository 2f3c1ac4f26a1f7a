"""What every admin page shares: it shows only the user's entities, and logs what it changes."""

from collections.abc import Iterable, Sequence
from datetime import date
from functools import reduce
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
    return cast(User, request.user)


def entities_of(request: HttpRequest, right: Right) -> list[int]:
    """Kept on the request, because the admin asks for every model in its menu."""
    known = request.__dict__.setdefault("_entities_by_right", {})
    if right not in known:
        known[right] = list(entities_for(user_of(request), right).values_list("pk", flat=True))
    return known[right]


def preview(headers: Sequence[str], rows: Iterable[Sequence[object]], total: int) -> str:
    return render_to_string("admin/preview.html", {"headers": headers, "rows": list(rows), "total": total})


class EntityAdmin(admin.ModelAdmin):
    entity_path = "entity"
    """The lookup from this model to its legal entity."""
    fixed_fields: tuple[str, ...] = ()
    """Set when the record is added, and never changed."""
    changes_figures = False
    saved_event, deleted_event = Event.RECORD_SAVED, Event.RECORD_DELETED
    actions: Any = None

    def entity_of(self, record: models.Model) -> LegalEntity | None:
        return cast(LegalEntity, reduce(getattr, self.entity_path.split("__"), record))

    def get_queryset(self, request: HttpRequest) -> models.QuerySet:
        visible = entities_of(request, Right.INSPECT)
        return super().get_queryset(request).filter(**{f"{self.entity_path}__in": visible})

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        return [(self.entity_path, admin.RelatedOnlyFieldListFilter), *self.list_filter]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [*self.readonly_fields, *self.fixed_fields] if obj else []

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        administered, related = entities_of(request, Right.ADMINISTER), db_field.related_model
        if related is LegalEntity:
            kwargs["queryset"] = related.objects.filter(pk__in=administered)
            kwargs["initial"] = administered[0] if len(administered) == 1 else None
        elif hasattr(related, "entity"):
            kwargs["queryset"] = related.objects.filter(entity__in=administered)
        return super().formfield_for_foreignkey(db_field, request, **kwargs)

    def administers(self, request: HttpRequest, record: models.Model | None) -> bool:
        administered = entities_of(request, Right.ADMINISTER)
        entity = self.entity_of(record) if record else None
        return entity.pk in administered if entity else bool(administered)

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
        values = {name: str(form.cleaned_data[name]) for name in form.changed_data if "password" not in name}
        summary = f"{'Changed' if change else 'Added'} {self.opts.verbose_name} {obj}"
        entity = self.entity_of(obj)
        rows = [obj] if isinstance(obj, AppendOnly) else []
        for each in accounts.entities_concerned(obj) if isinstance(obj, User) else [entity]:
            audit.record(self.saved_event, summary, user=user_of(request), entity=each, rows=rows, values=values)
        if self.changes_figures:
            inputs_changed.send(type(obj), entity=entity, since=date.min)

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        with audit.audited():
            summary = f"Deleted {self.opts.verbose_name} {obj}"
            audit.record(self.deleted_event, summary, user=user_of(request), entity=self.entity_of(obj))
            super().delete_model(request, obj)


class AddOnlyAdmin(EntityAdmin):
    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ReadOnlyAdmin(AddOnlyAdmin):
    def has_add_permission(self, request: HttpRequest) -> bool:
        return False


class UploadedAdmin(AddOnlyAdmin):
    """For records that come from files. Adding one leads to the page that takes them."""

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        return redirect("upload")


class GovernedAdmin(AddOnlyAdmin):
    """Saving submits the record for approval. Nothing here can approve it."""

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
