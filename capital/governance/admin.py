"""Admin pages for users, legal entities, roles, approval stages and the audit log."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.models import Group
from django.db.models import Prefetch, Q, QuerySet
from django.forms import ModelForm
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from capital.governance import accounts, passwords, rights
from capital.governance.admin_base import GovernedAdmin, ReadOnlyAdmin, entities_of, preview, user_of
from capital.governance.admin_requests import RequestForm, RequestingAdmin
from capital.governance.models import ApprovalStage, AuditEntry, Event, LegalEntity, Role, RoleGrant, RowChange, User
from capital.governance.rights import Right


def _remove_other_packages_pages() -> None:
    # Rights come from roles alone.
    admin.site.unregister(Group)
    # Whoever could edit django-allauth's records could sign in as anyone.
    for model in list(admin.site._registry):
        if model.__module__.startswith("allauth."):
            admin.site.unregister(model)


_remove_other_packages_pages()


def visible_users(request: HttpRequest) -> QuerySet[User]:
    """The users of the entities that the viewer may inspect, and new users, who have no role yet."""
    if user_of(request).is_superuser:
        return User.objects.all()
    is_colleague = Q(grants__entity__in=entities_of(request, Right.INSPECT))
    is_new = Q(grants=None, is_superuser=False)
    return User.objects.filter(pk__in=User.objects.filter(is_colleague | is_new).values("pk"))


class NewUserForm(RequestForm):
    """Adds a user, who then chooses a password by a one-time link."""

    email = forms.EmailField(label="Email address", help_text="The invitation to choose a password goes here.")

    class Meta:
        model = User
        fields = ("username", "first_name", "last_name", "email")

    def clean_username(self) -> str:
        username = self.cleaned_data["username"]
        if User.objects.filter(username__iexact=username).exists():
            raise forms.ValidationError("A user with that username already exists.")
        return username


@admin.register(User)
class UserAdmin(RequestingAdmin):
    """Invites and edits users. It sets no password and shows no link: whoever had either could sign as anyone.

    For the same reason, a new email address needs approval: links for a new password go there.
    """

    list_display = ("username", "name", "email", "is_active", "roles")
    search_fields = ("username", "first_name", "last_name", "email")
    fixed_fields = ("username",)
    free_fields = ("first_name", "last_name", "last_login")
    saved_event = Event.ACCOUNT_CHANGED
    approval_note = "A new email address, and making the account active again, wait for someone else's approval."

    def entity_of(self, record: Any) -> None:
        """A user belongs to no single entity."""

    def approving_entity(self, row: Any) -> LegalEntity | None:
        """One of the user's entities that has approvers. An account that was never put up for a role needs none."""
        if row.pk is None:
            return None
        for entity in accounts.entities_concerned(row):
            if entity and rights.has_had_approvers(entity):
                return entity
        return None

    def governed_columns(self, stored: Any, wanted: Any) -> list[str]:
        """Closing an account takes rights away, which needs no second person."""
        columns = super().governed_columns(stored, wanted)
        return [name for name in columns if name != "is_active" or wanted.is_active]

    def save_model(self, request: HttpRequest, obj: Any, form: ModelForm, change: bool) -> None:
        if not change:
            obj.set_unusable_password()
        super().save_model(request, obj, form, change)
        if not change:
            passwords.invite(obj, invited_by=user_of(request))
        elif self._changes_hands(obj, form):
            passwords.invite_anew(obj, invited_by=user_of(request))
        else:
            return
        if obj.email:
            messages.info(request, passwords.where_the_link_went(obj))

    def _changes_hands(self, user: User, form: ModelForm) -> bool:
        """Whether an account without a role has just lost the address to which its invitation went.

        Otherwise an administrator could take up an invitation, and then put someone else's address on the account.
        """
        has_lost_address = "email" in form.changed_data and bool(form.initial.get("email"))
        has_had_role = user.is_superuser or RoleGrant.objects.in_force().filter(user=user).exists()
        return has_lost_address and not has_had_role

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        grants = rights.unended_grants().filter(entity__in=entities_of(request, Right.INSPECT), user__is_active=True)
        shown_grants = Prefetch("grants", grants.select_related("entity"), to_attr="shown_grants")
        return visible_users(request).order_by("username").prefetch_related(shown_grants)

    def get_list_display(self, request: HttpRequest) -> Any:
        if entities_of(request, Right.ADMINISTER):
            return (*self.list_display, "grant")
        return self.list_display

    def name(self, user: User) -> str:
        return user.get_full_name()

    def roles(self, user: Any) -> str:
        roles = [f"{grant.get_role_display()} in {grant.entity} {grant.period}".strip() for grant in user.shown_grants]
        return "; ".join(roles) or "None"

    @admin.display(description="New role")
    def grant(self, user: User) -> str:
        return format_html('<a href="{}?user={}">Grant one</a>', reverse("admin:governance_rolegrant_add"), user.pk)

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        return ["is_active"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj is None:
            return NewUserForm.Meta.fields
        return (*NewUserForm.Meta.fields, "is_active")

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        if obj is None:
            kwargs["form"] = NewUserForm
        return super().get_form(request, obj, change, **kwargs)

    def administers(self, request: HttpRequest, record: Any) -> bool:
        """Only someone who administers every entity in which a user has a role may edit that user."""
        if user_of(request).is_superuser:
            return True
        administered = entities_of(request, Right.ADMINISTER)
        if not administered:
            return False
        if record is None:
            return True
        return not record.is_superuser and not record.grants.exclude(entity__in=administered).exists()


@admin.register(LegalEntity)
class LegalEntityAdmin(RequestingAdmin):
    """Adds and edits legal entities. Whoever adds one becomes its administrator."""

    entity_path = "pk"
    list_display = ("name", "code", "currency", "calendar")
    search_fields = ("name", "code")
    fixed_fields = ("code", "currency", "calendar")
    free_fields = ("sign_off_days", "time_zone", "nightly_start", "nightly_deadline")
    approval_note = (
        "The days for sign-off and the times of the nightly close change at once. All else reaches a filing or"
        " decides who may sign, and waits for someone else's approval."
    )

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
    """Proposes roles for approval, and revokes them."""

    list_display = ("user", "role", "entity", "first_day", "last_day", "status", "revoked")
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
class ApprovalStageAdmin(RequestingAdmin):
    """Proposes to add, change or delete a stage of an entity's approvals."""

    list_display = ("entity", "scope", "position", "role")
    list_filter = ("scope",)
    search_fields = ("entity__name",)
    fixed_fields = ("entity",)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.administers(request, obj)


@admin.register(RowChange)
class RowChangeAdmin(ReadOnlyAdmin, GovernedAdmin):
    """Lists the edits of factors, stages, entities and accounts that were put up for approval."""

    list_display = ("title", "reason", "entity", "status")
    search_fields = ("title", "reason")
    fields = ("title", "entity", "what_changes", "reason", "status")
    readonly_fields = ("what_changes", "status")

    def what_changes(self, record: RowChange) -> str:
        return preview(("What", "Old value", "New value"), record.changes())


@admin.register(AuditEntry)
class AuditEntryAdmin(ReadOnlyAdmin):
    """Shows the audit log. Only a superuser sees the entries that belong to no entity."""

    list_display = ("sequence", "time", "actor", "event", "summary", "entity")
    list_filter = ("event",)
    list_select_related = ("entity",)
    search_fields = ("actor", "summary")
    date_hierarchy = "time"

    def get_queryset(self, request: HttpRequest) -> QuerySet[AuditEntry]:
        if user_of(request).is_superuser:
            return AuditEntry.objects.all()
        return AuditEntry.objects.filter(entity__in=entities_of(request, Right.INSPECT))
