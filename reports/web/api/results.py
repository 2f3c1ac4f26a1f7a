"""Daily results: figures by node, P&L vectors, and positions."""

from datetime import date

from django.db.models import QuerySet
from django.http import HttpRequest
from ninja import Field, Query, Router, Schema
from ninja.pagination import LimitOffsetPagination, paginate

from capital.engine.core.errors import InputError
from capital.runs.models import DayResult
from reports.selectors.stored_day import StoredDay
from reports.web.access import entity_or_404, readable_or_404
from reports.web.api.inputs import Finding

router = Router(tags=["Results"])


class Result(Schema):
    """The entity's figures on one day. They are null under a regime that measures no VaR."""

    id: int
    day: date = Field(serialization_alias="date")
    run: int = Field(alias="run_id", serialization_alias="run")
    var_1d: float | None
    var_10d: float | None
    stressed_var_10d: float | None

    @staticmethod
    def resolve_var_1d(result: DayResult) -> float | None:
        return result.figures.var_1d if result.has_var else None

    @staticmethod
    def resolve_var_10d(result: DayResult) -> float | None:
        return result.figures.var_10d if result.has_var else None

    @staticmethod
    def resolve_stressed_var_10d(result: DayResult) -> float | None:
        return result.figures.stressed_var_10d if result.has_var else None


class Node(Schema):
    """The figures of the entity, of a business unit or of a portfolio. The entity has the empty path."""

    path: list[str]
    kind: str
    value: float | None
    var_1d: float
    var_10d: float
    es_1d: float | None
    es_10d: float | None
    stressed_var_10d: float | None
    var_contribution: float | None
    es_contribution: float | None
    incremental_var: float | None


class Details(Schema):
    """A day's figures by node, and its findings. A day without VaR has no nodes."""

    id: int
    date: date
    nodes: list[Node]
    findings: list[Finding]


class Vectors(Schema):
    """The days of a window, and each portfolio's P&L on each of them."""

    scenarios: list[date]
    portfolios: dict[str, list[float]]


class Windows(Schema):
    """The vectors of the VaR window, and of the stress window on a day with a stressed VaR."""

    window: Vectors
    stress_window: Vectors | None = None


class Position(Schema):
    """One position's value, its contributions to the entity's ten-day VaR and ES, and its sensitivities."""

    portfolio: str
    id: str
    type: str
    value: float | None
    var: float | None
    es: float | None
    delta: float | None
    gamma: float | None
    vega: float | None
    pv01: float | None
    cs01: float | None


class Positions(Schema):
    """One page of a day's positions, and how many there are in all."""

    items: list[Position]
    count: int


def _stored_or_404(request: HttpRequest, result_id: int) -> StoredDay:
    return StoredDay(readable_or_404(request, DayResult.objects.select_related("by_position"), result_id))


def _require_var(result: DayResult, wanted: str) -> None:
    if not result.has_var:
        raise InputError(f"The regime of {result.day} measures no VaR, so that day has no {wanted}.")


@router.get("/entities/{code}/results", response=list[Result], by_alias=True)
@paginate
def list_results(
    request: HttpRequest,
    code: str,
    day: date | None = Query(None, alias="date"),  # noqa: B008
) -> QuerySet[DayResult]:
    """The entity's daily results, the newest first. A day that was measured again has several."""
    results = entity_or_404(request, code).results.all()
    return results.filter(day=day) if day else results


@router.get("/results/{int:result_id}", response=Details)
def get_result(request: HttpRequest, result_id: int) -> dict[str, object]:
    """The figures of the entity, of each unit and of each portfolio."""
    stored = _stored_or_404(request, result_id)
    details = stored.details
    return {"id": result_id, "date": stored.result.day, "nodes": details["nodes"], "findings": details["findings"]}


@router.get("/results/{int:result_id}/vectors", response=Windows)
def get_vectors(request: HttpRequest, result_id: int) -> dict[str, object]:
    """One-day historical P&L by portfolio. Gains are positive."""
    stored = _stored_or_404(request, result_id)
    _require_var(stored.result, "P&L vectors")
    portfolios = stored.vectors["portfolios"].tolist()
    windows: dict[str, object] = {}
    for window in stored.windows:
        pnl = dict(zip(portfolios, stored.portfolio_pnl(window).tolist(), strict=True))
        windows[window] = {"scenarios": stored.scenario_days(window).tolist(), "portfolios": pnl}
    return windows


@router.get("/results/{int:result_id}/positions", response=Positions)
def list_positions(request: HttpRequest, result_id: int, page: Query[LimitOffsetPagination.Input]) -> dict[str, object]:
    """The positions, with the largest contribution to ten-day VaR first. Only days with a statement have them."""
    stored = _stored_or_404(request, result_id)
    _require_var(stored.result, "contributions by position")
    if stored.risk is None:
        raise InputError(f"Positions are kept for days with a statement. Close {stored.result.day} to get them.")
    entity_node = stored.details["nodes"][0]
    rows = stored.rows(entity_node)
    on_page = rows[page.offset :][: page.limit]
    return {"items": [stored.position(row) for row in on_page], "count": len(rows)}
