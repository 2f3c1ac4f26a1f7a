"""A day's result: where its risk is, down to the position and the scenario."""

from datetime import date

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from capital.engine.core.errors import InputError
from capital.engine.risk.daily import NodeRisk
from capital.runs.models import DayResult
from reports.selectors.stored_day import StoredDay
from reports.web.access import entity_or_404, readable_or_404
from reports.web.desk.drilldown import links
from reports.web.desk.drilldown.layout import Layout
from reports.web.desk.drilldown.nodes import node_layout
from reports.web.desk.drilldown.positions import position_layout, position_table
from reports.web.desk.drilldown.scenarios import scenario_layout
from reports.web.pages.paging import page_of

POSITIONS_ON_A_PAGE = 20


def _stored_or_404(request: HttpRequest, pk: int) -> StoredDay:
    return StoredDay(readable_or_404(request, DayResult.objects.select_related("run", "by_position"), pk))


def _node_or_404(request: HttpRequest, stored: StoredDay) -> NodeRisk:
    """The node that the address names by `portfolio` or by `node`. With neither, it is the entity."""
    if portfolio := request.GET.get("portfolio"):
        node = stored.portfolio(portfolio)
    else:
        name = request.GET.get("node", "")
        node = stored.unit(name) or stored.portfolio(name)
    if node is None:
        raise Http404
    return node


def _result_context(result: DayResult) -> dict[str, object]:
    successor = result.entity.results.filter(day=result.day, pk__gt=result.pk).first()
    return {"entity": result.entity, "result": result, "successor": successor}


def _render(request: HttpRequest, stored: StoredDay, node: NodeRisk, layout: Layout, **more: object) -> HttpResponse:
    context = {**_result_context(stored.result), "node": node, "layout": layout, **more}
    return render(request, "pages/drilldown.html", context)


def _position_list(request: HttpRequest, stored: StoredDay, node: NodeRisk) -> dict[str, object]:
    """What the template needs to show and to search the node's positions."""
    search = request.GET.get("search", "").strip()
    rows = stored.rows(node, search)
    page = page_of(request, range(len(rows)), POSITIONS_ON_A_PAGE)
    positions = position_table(stored, rows[list(page)])
    return {"page": page, "search": search, "node_query": links.query_of(node), "positions": positions}


def latest_result(request: HttpRequest, code: str) -> HttpResponse:
    """The result of the entity's last close."""
    result = entity_or_404(request, code).results.first()
    return result_page(request, result.pk) if result else redirect("today", code)


def result_page(request: HttpRequest, pk: int) -> HttpResponse:
    """The risk of the entity, of a unit or of a portfolio."""
    stored = _stored_or_404(request, pk)
    if not stored.result.has_var:
        context = {**_result_context(stored.result), "details": stored.details}
        return render(request, "pages/result_without_var.html", context)
    node = _node_or_404(request, stored)
    position_list = _position_list(request, stored, node) if stored.risk else {}
    return _render(request, stored, node, node_layout(stored, node), details=stored.details, **position_list)


def position_page(request: HttpRequest, pk: int) -> HttpResponse:
    """One position of a portfolio, with its terms and its own P&L in the scenarios."""
    stored = _stored_or_404(request, pk)
    node = _node_or_404(request, stored)
    if node["kind"] != "portfolio":
        raise Http404
    trade = request.GET.get("id", "")
    try:
        layout = position_layout(stored, node, trade)
    except InputError:
        raise Http404 from None
    return _render(request, stored, node, layout, trade=trade)


def scenario_page(request: HttpRequest, pk: int, day: date) -> HttpResponse:
    """One historical scenario: what it does to a node, and which factors moved."""
    stored = _stored_or_404(request, pk)
    node = _node_or_404(request, stored)
    window = stored.window_with(day)
    if window is None:
        raise Http404
    return _render(request, stored, node, scenario_layout(stored, node, window, day))
