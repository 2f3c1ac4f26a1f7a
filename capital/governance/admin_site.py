"""The admin site, which goes by roles and not by Django's staff flag and permissions."""

from typing import Any, cast

from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.decorators import method_decorator


class RoleAdminSite(admin.AdminSite):
    site_header = site_title = "AtRisk administration"
    index_title = "Data and settings"

    def has_permission(self, request: HttpRequest) -> bool:
        from capital.governance.models import User
        from capital.governance.rights import Right, entities_for

        user = cast(User, request.user)
        return user.is_active and (user.is_superuser or entities_for(user, Right.INSPECT).exists())

    @method_decorator(login_not_required)
    def login(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        """There is one way to sign in, and it is not here."""
        if request.user.is_authenticated and not self.has_permission(request):
            raise PermissionDenied("The administration is for administrators and auditors.")
        return redirect_to_login(request.GET.get("next", "/admin/"))
