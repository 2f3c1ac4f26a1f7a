from typing import Any

from django.contrib import admin
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import Group
from django.db.models import Prefetch, Q, QuerySet
from django.forms import ModelForm
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from capital.governance import accounts
from capital.governance.admin_base import EntityAdmin, GovernedAdmin, ReadOnlyAdmin, entities_of, user_of
from capital.governance.models import ApprovalStage, AuditEntry, LegalEntity, Role, RoleGrant, User
from capital.governance.rights import Right, active_grants

# Rights come from roles alone.
admin.site.unregister(Group)
# Whoever could edit these could sign in as anyone.
for _model in [model for model in admin.site._registry if model.__module__.startswith("allauth.")]:
    admin.site.unregister(_model)


def visible_users(request: HttpRequest) -> QuerySet[User]:
    if user_of(request).is_superuser:
        return User.objects.all()
    ours_or_new = Q(grants__entity__in=entities_of(request, Right.INSPECT)) | Q(grants=None, is_superuser=False)
    return User.objects.filter(pk__in=User.objects.filter(ours_or_new).values("pk"))


class NewUserForm(UserCreationForm):
    class Meta:
        model = User
        fields = ("username", "first_name", "last_name", "email")


@admin.register(User)
class UserAdmin(EntityAdmin):
    """Sets no existing account's password: whoever could do that could sign as anyone."""

    list_display = ("username", "name", "email", "is_active", "roles")
    search_fields = ("username", "first_name", "last_name", "email")
    fixed_fields = ("username",)

    def entity_of(self, record: Any) -> None:
        return None

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        grants = active_grants().filter(entity__in=entities_of(request, Right.INSPECT)).select_related("entity")
        return visible_users(request).order_by("username").prefetch_related(Prefetch("grants", grants, "shown_grants"))

    def get_list_display(self, request: HttpRequest) -> Any:
        return (*self.list_display, *["grant"] * bool(entities_of(request, Right.ADMINISTER)))

    def name(self, user: User) -> str:
        return user.get_full_name()

    def roles(self, user: Any) -> str:
        return "; ".join(f"{grant.get_role_display()} in {grant.entity}" for grant in user.shown_grants) or "None"

    @admin.display(description="New role")
    def grant(self, user: User) -> str:
        return format_html('<a href="{}?user={}">Grant one</a>', reverse("admin:governance_rolegrant_add"), user.pk)

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        return ["is_active"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return (*NewUserForm.Meta.fields, *(("is_active",) if obj else ("password1", "password2")))

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        return super().get_form(request, obj, change, **kwargs | ({} if obj else {"form": NewUserForm}))

    def administers(self, request: HttpRequest, record: Any) -> bool:
        administered = entities_of(request, Right.ADMINISTER)
        if user_of(request).is_superuser:
            return True
        elsewhere = record and (record.is_superuser or record.grants.exclude(entity__in=administered).exists())
        return bool(administered) and not elsewhere


@admin.register(LegalEntity)
class LegalEntityAdmin(EntityAdmin):
    entity_path = "pk"
    list_display = ("name", "code", "currency", "calendar")
    search_fields = ("name", "code")
    fixed_fields = ("code", "currency", "calendar")

    def entity_of(self, record: Any) -> LegalEntity:
        return record

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        return ["currency"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return user_of(request).is_superuser or super().has_add_permission(request)

    def save_model(self, request: HttpRequest, obj: Any, form: ModelForm, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if not change:
            accounts.grant_at_once(user_of(request), obj, [Role.ADMINISTRATOR], "Added the entity.")


@admin.register(RoleGrant)
class RoleGrantAdmin(GovernedAdmin):
    list_display = ("user", "role", "entity", "status", "revoked")
    list_filter = ("role", "revoked")
    list_select_related = ("entity", "approval", "user")
    search_fields = ("user__username", "user__last_name")
    actions = ("revoke",)

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "user":
            kwargs["queryset"] = visible_users(request)
        return super().formfield_for_foreignkey(db_field, request, **kwargs)

    @admin.action(description="Revoke the selected roles at once", permissions=["add"])
    def revoke(self, request: HttpRequest, grants: QuerySet[RoleGrant]) -> None:
        for grant in grants.filter(entity__in=entities_of(request, Right.ADMINISTER)):
            accounts.revoke(grant, user=user_of(request))


@admin.register(ApprovalStage)
class ApprovalStageAdmin(EntityAdmin):
    list_display = ("entity", "scope", "position", "role")
    list_filter = ("scope",)
    search_fields = ("entity__name",)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.administers(request, obj)


@admin.register(AuditEntry)
class AuditEntryAdmin(ReadOnlyAdmin):
    list_display = ("sequence", "time", "actor", "event", "summary", "entity")
    list_filter = ("event",)
    list_select_related = ("entity",)
    search_fields = ("actor", "summary")
    date_hierarchy = "time"

    def get_queryset(self, request: HttpRequest) -> QuerySet[AuditEntry]:
        entries = AuditEntry.objects.all()
        return (
            entries if user_of(request).is_superuser else entries.filter(entity__in=entities_of(request, Right.INSPECT))
        )
