"""The menus at the top of every page."""

from dataclasses import dataclass

from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from capital.governance.admin_base import entities_of, user_of
from capital.governance.models import LegalEntity
from capital.governance.rights import Right
from reports.kinds.registry import one_year_reports
from reports.selectors.inbox import waiting_for
from reports.selectors.statements import usual_kind

BANK_PAGES = {
    "today": "Today",
    "risk": "Risk",
    "explain": "Explain",
    "outlook": "Look ahead",
    "what-if": "What-if",
    "limits": "Limits",
    "exceptions": "Exceptions",
    "adjustments": "Adjustments",
    "statements": "Statements",
    "regimes": "Regimes",
    "economic-capital": "Economic capital",
    "analyses": "Models",
    "changes": "Changes",
    "runs": "Runs",
}
PAGES_WITHOUT_A_CLOSE = {"statements": "Statements", "changes": "Changes", "runs": "Runs"}


@dataclass(frozen=True)
class Menu:
    """What the main menu offers to one user."""

    entities: list[LegalEntity]
    waiting: int
    """How many items are in the user's inbox."""
    may_load: bool
    may_inspect: bool


def one_year_page_name(kind: str) -> str:
    """The name, and the last part of the address, of a one-year report's page."""
    return kind.replace("_", "-")


def pages_of(entity: LegalEntity) -> dict[str, str]:
    """The labels of the entity's pages, by their names. An insurer has no daily close, and so has fewer."""
    report = one_year_reports().get(usual_kind(entity))
    if report is None:
        return BANK_PAGES
    return {one_year_page_name(report.kind): report.label, **PAGES_WITHOUT_A_CLOSE}


def _menu(request: HttpRequest) -> Menu:
    user = user_of(request)
    return Menu(
        entities=list(LegalEntity.objects.filter(pk__in=entities_of(request, Right.READ))),
        waiting=len(waiting_for(user)),
        may_load=bool(entities_of(request, Right.LOAD)),
        may_inspect=bool(entities_of(request, Right.INSPECT)) or user.is_superuser,
    )


def navigation(request: HttpRequest) -> dict[str, object]:
    """Gives every template the menu. It is worked out only if the template shows it."""
    if not (hasattr(request, "user") and request.user.is_authenticated):
        return {}
    return {"menu": SimpleLazyObject(lambda: _menu(request))}
