"""The official regime beside the one that runs in parallel."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from capital.governance.models import Status
from reports.models import Statement
from reports.selectors.statements import latest_versions
from reports.web.documents.regimes import regime_blocks
from reports.web.pages.access import entity_or_404

DAYS_OF_HISTORY = 250


def regimes_page(request: HttpRequest, code: str) -> HttpResponse:
    entity = entity_or_404(request, code)
    parallel = (
        Statement.objects.filter(entity=entity, is_parallel=True).exclude(approval__status=Status.REPLACED).first()
    )
    official = parallel and latest_versions(entity).filter(day=parallel.day).first()
    context: dict[str, Any] = {"entity": entity}
    if parallel and official and official.kind != parallel.kind:
        recent = (
            latest_versions(entity, each.kind)
            .filter(day__lte=each.day)
            .values_list("day", "headline")[:DAYS_OF_HISTORY]
            for each in (official, parallel)
        )
        history = [{day: figures["own_funds"] for day, figures in rows} for rows in recent]
        figures, sections = regime_blocks([official.data, parallel.data], history)
        context |= {"pair": [official, parallel], "figures": figures, "sections": sections}
    return render(request, "pages/regimes.html", context)
