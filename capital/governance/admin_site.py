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
    return [f"{table.title().replace('_', '')}Row" for table in tables]


GROUPS = {
    "Organisation": ["LegalEntity", "BusinessUnit", "Portfolio", "Placement", "Limit"],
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


class RoleAdminSite(admin.AdminSite):
    site_header = site_title = "AtRisk administration"
    index_title = "Data and settings"

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """Grouped by what an administrator wants to do, and not by app."""
        apps = super().get_app_list(request, app_label)
        if app_label:
            return apps
        pages = {page["object_name"]: page for app in apps for page in app["models"]}
        groups = {title: [pages.pop(name) for name in names if name in pages] for title, names in GROUPS.items()}
        groups["Records"] = list(pages.values())
        return [
            {
                "name": title,
                "app_label": slugify(title),
                "app_url": f"{reverse('admin:index')}#{slugify(title)}",
                "models": own,
            }
            for title, own in groups.items()
            if own
        ]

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
