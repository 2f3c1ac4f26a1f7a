"""What the pages about VaR say under a regime that measures none."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from capital.engine.regimes.registry import needs_var
from capital.governance.models import LegalEntity
from capital.runs.selectors import parameters_in_force


def measures_var(entity: LegalEntity) -> bool:
    """Whether the last close measured a VaR or, before there is one, whether the first will."""
    latest = entity.results.first()
    return latest.has_var if latest else needs_var(parameters_in_force(entity))


def no_var_page(request: HttpRequest, entity: LegalEntity, title: str) -> HttpResponse:
    return render(request, "pages/no_var.html", {"entity": entity, "title": title})
