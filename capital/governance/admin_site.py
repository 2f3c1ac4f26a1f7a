"""The admin site, which goes by roles and not by Django's staff flag and permissions."""

from collections.abc import Iterable
from typing import Any, cast

from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.utils.text import slugify

from capital.engine.one_year.input_tables import YEAR_TABLES
from capital.engine.risk.at_risk.input_tables import AT_RISK_TABLES
from capital.engine.solvency.input_tables import SOLVENCY_TABLES


def _row_pages(tables: Iterable[str]) -> list[str]:
    """The names of the proxy models that stand for these input tables."""
    return [f"{table.title().replace('_', '')}Row" for table in tables]


GROUPS = {
    "Organisation": ["LegalEntity", "CalendarSetting", "BusinessUnit", "Portfolio", "Placement", "Limit"],
    "People": ["User", "RoleGrant", "ApprovalStage"],
    "Positions and market data": ["PositionSnapshot", "RiskFactor", "MarketDataVersion", "SuppliedFigure"],
    "The market-risk model": [
        "ParameterSet",
        "StressWindow",
        "Adjustment",
        "Exclusion",
        "Challenger",
        "FrtbFactorsRow",
    ],
    "Stress and other at-risks": _row_pages(AT_RISK_TABLES),
    "Economic capital": _row_pages(YEAR_TABLES),
    "Solvency": _row_pages(SOLVENCY_TABLES),
}


def _menu_section(title: str, pages: list[object]) -> dict[str, object]:
    """A section of the menu, in the form that Django's templates expect of an app."""
    slug = slugify(title)
    return {"name": title, "app_label": slug, "app_url": f"{reverse('admin:index')}#{slug}", "models": pages}


class RoleAdminSite(admin.AdminSite):
    """The administration, which is open to administrators, auditors and superusers."""

    site_header = "AtRisk administration"
    site_title = site_header
    index_title = "Data and settings"

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """The menu, grouped by what an administrator wants to do and not by app."""
        apps = super().get_app_list(request, app_label)
        if app_label:
            return apps
        ungrouped = {}
        for app in apps:
            for page in app["models"]:
                ungrouped[page["object_name"]] = page
        groups = {}
        for title, model_names in GROUPS.items():
            groups[title] = [ungrouped.pop(name) for name in model_names if name in ungrouped]
        groups["Records"] = list(ungrouped.values())
        return [_menu_section(title, pages) for title, pages in groups.items() if pages]

    def has_permission(self, request: HttpRequest) -> bool:
        # The site may be made before the models are loaded.
        from capital.governance.models import User
        from capital.governance.rights import Right, entities_for

        user = cast(User, request.user)
        return user.is_active and (user.is_superuser or entities_for(user, Right.INSPECT).exists())

    @method_decorator(login_not_required)
    def login(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        """Sends the visitor to the application's sign-in page, which is the only one."""
        if request.user.is_authenticated and not self.has_permission(request):
            raise PermissionDenied("The administration is for administrators and auditors.")
        return redirect_to_login(request.GET.get("next", "/admin/"))
