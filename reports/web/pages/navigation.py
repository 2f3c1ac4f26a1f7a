"""What the page frame needs."""

from typing import Any

from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from capital.governance.admin_base import entities_of, user_of
from capital.governance.models import LegalEntity
from capital.governance.rights import Right
from reports.kinds import SOLVENCY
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
    "statements": "Statements",
    "regimes": "Regimes",
    "economic-capital": "Economic capital",
    "analyses": "Models",
    "changes": "Changes",
    "runs": "Runs",
}
INSURER_PAGES = {"solvency": "Solvency", "statements": "Statements", "changes": "Changes", "runs": "Runs"}


def _menu(request: HttpRequest) -> dict[str, Any]:
    entities = list(LegalEntity.objects.filter(pk__in=entities_of(request, Right.READ)))
    return {
        "entities": entities,
        "waiting": len(waiting_for(user_of(request))),
        "may_load": bool(entities_of(request, Right.LOAD)),
        "may_inspect": bool(entities_of(request, Right.INSPECT)) or user_of(request).is_superuser,
    }


def pages_of(entity: LegalEntity) -> dict[str, str]:
    return INSURER_PAGES if usual_kind(entity) == SOLVENCY else BANK_PAGES


def navigation(request: HttpRequest) -> dict[str, Any]:
    signed_in = hasattr(request, "user") and request.user.is_authenticated
    return {"menu": SimpleLazyObject(lambda: _menu(request))} if signed_in else {}
