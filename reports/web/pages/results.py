"""A day's result: where its risk is, down to the position and the scenario."""

from datetime import date
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from capital.engine.core.errors import InputError
from capital.runs.models import DayResult
from reports.selectors.stored_day import Node, Stored
from reports.web.desk import drilldown
from reports.web.pages.access import entity_or_404, readable_or_404
from reports.web.pages.statements import PAGE_SIZE


def _opened(request: HttpRequest, pk: int) -> tuple[Stored, Node, dict[str, Any]]:
    result = readable_or_404(request, DayResult.objects.select_related("run", "by_position"), pk)
    stored, name, portfolio = Stored(result), request.GET.get("node", ""), request.GET.get("portfolio")
    node = stored.portfolio(portfolio) if portfolio else stored.unit(name) or stored.portfolio(name)
    if node is None:
        raise Http404
    context = {
        "entity": result.entity,
        "result": result,
        "node": node,
        "node_query": drilldown.query_of(node),
        "trail": drilldown.trail(stored, node),
        "successor": result.entity.results.filter(day=result.day, pk__gt=pk).first(),
    }
    return stored, node, context


def latest_result(request: HttpRequest, code: str) -> HttpResponse:
    entity = entity_or_404(request, code)
    result = entity.results.first()
    return result_page(request, result.pk) if result else redirect("today", code)


def result_page(request: HttpRequest, pk: int) -> HttpResponse:
    stored, node, context = _opened(request, pk)
    context |= drilldown.node_sections(stored, node) | {
        "title": context["trail"].pop().value,
        "details": stored.details,
    }
    if stored.risk:
        search = request.GET.get("search", "").strip()
        rows = stored.rows(node, search)
        page = Paginator(range(len(rows)), PAGE_SIZE // 2).get_page(request.GET.get("page"))
        context |= {"page": page, "search": search, "positions": drilldown.position_table(stored, rows[list(page)])}
        context["later"] = [] if node["path"] else [drilldown.sensitivity_section(stored)]
    return render(request, "pages/drilldown.html", context)


def position_page(request: HttpRequest, pk: int) -> HttpResponse:
    stored, node, context = _opened(request, pk)
    trade = request.GET.get("id", "")
    if node["kind"] != "portfolio":
        raise Http404
    try:
        context |= drilldown.position_sections(stored, node, trade)
    except InputError:
        raise Http404 from None
    return render(request, "pages/drilldown.html", context | {"title": f"Position {trade}", "trade": trade})


def scenario_page(request: HttpRequest, pk: int, day: date) -> HttpResponse:
    stored, node, context = _opened(request, pk)
    if (sections := drilldown.scenario_sections(stored, node, day)) is None:
        raise Http404
    return render(request, "pages/drilldown.html", context | sections | {"title": f"The scenario of {day}"})
