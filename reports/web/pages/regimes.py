"""The official regime beside the one that runs in parallel."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from capital.governance.models import Status
from reports.kinds.registry import daily_reports
from reports.models import Statement
from reports.selectors.statements import latest_versions
from reports.web.access import entity_or_404
from reports.web.documents.regimes import Side, comparison_figures, comparison_sections

DAYS_OF_HISTORY = 250


def _side(statement: Statement) -> Side:
    report = daily_reports()[statement.kind]
    until_its_day = latest_versions(statement.entity, statement.kind).filter(day__lte=statement.day)
    headlines = until_its_day.values_list("day", "headline")[:DAYS_OF_HISTORY]
    return Side(report, statement.data, history={day: headline[report.main_figure] for day, headline in headlines})


def regimes_page(request: HttpRequest, code: str) -> HttpResponse:
    """Compares the latest parallel statement with the official one of its day."""
    entity = entity_or_404(request, code)
    parallel_runs = Statement.objects.filter(entity=entity, is_parallel=True).exclude(approval__status=Status.REPLACED)
    parallel = parallel_runs.first()
    official = latest_versions(entity).filter(day=parallel.day).first() if parallel else None
    context: dict[str, object] = {"entity": entity}
    if parallel and official and official.kind != parallel.kind:
        official_side = _side(official)
        parallel_side = _side(parallel)
        context["pair"] = [official, parallel]
        context["figures"] = comparison_figures(official_side, parallel_side, entity.currency)
        context["sections"] = comparison_sections(official_side, parallel_side, entity.currency)
    return render(request, "pages/regimes.html", context)
