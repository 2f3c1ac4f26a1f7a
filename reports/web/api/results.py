"""Daily results: figures by node, P&L vectors, and positions."""

from datetime import date
from typing import Any

from django.http import HttpRequest
from ninja import Field, Query, Router, Schema
from ninja.pagination import LimitOffsetPagination, paginate

from capital.engine.core.errors import InputError
from capital.runs.models import DayResult
from reports.selectors.stored_day import Stored
from reports.web.api.inputs import Finding
from reports.web.pages.access import entity_or_404, readable_or_404

router = Router(tags=["Results"])


class Result(Schema):
    id: int
    day: date = Field(serialization_alias="date")
    run: int = Field(alias="run_id", serialization_alias="run")
    var_1d: float = Field(alias="figures.var_1d", serialization_alias="var_1d")
    var_10d: float = Field(alias="figures.var_10d", serialization_alias="var_10d")
    stressed_var_10d: float | None = Field(alias="figures.stressed_var_10d", serialization_alias="stressed_var_10d")


class Node(Schema):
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
    id: int
    date: date
    nodes: list[Node]
    findings: list[Finding]


class Vectors(Schema):
    scenarios: list[date]
    portfolios: dict[str, list[float]]


class Windows(Schema):
    window: Vectors
    stress_window: Vectors | None = None


class Position(Schema):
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
    items: list[Position]
    count: int


def _stored(request: HttpRequest, result_id: int) -> Stored:
    return Stored(readable_or_404(request, DayResult.objects.select_related("by_position"), result_id))


@router.get("/entities/{code}/results", response=list[Result], by_alias=True)
@paginate
def list_results(request: HttpRequest, code: str, day: date | None = Query(None, alias="date")) -> Any:  # noqa: B008
    """The newest first. A day that was measured again has several."""
    results = entity_or_404(request, code).results.all()
    return results.filter(day=day) if day else results


@router.get("/results/{int:result_id}", response=Details)
def get_result(request: HttpRequest, result_id: int) -> Any:
    stored = _stored(request, result_id)
    return stored.details | {"id": result_id, "date": stored.result.day}


@router.get("/results/{int:result_id}/vectors", response=Windows)
def get_vectors(request: HttpRequest, result_id: int) -> Any:
    """One-day historical P&L by portfolio. Gains are positive."""
    vectors = {name: array.tolist() for name, array in _stored(request, result_id).vectors.items()}
    return {
        name: {
            "scenarios": vectors[f"{name}_days"],
            "portfolios": dict(zip(vectors["portfolios"], vectors[f"{name}_pnl"], strict=True)),
        }
        for name in Windows.model_fields
        if f"{name}_days" in vectors
    }


@router.get("/results/{int:result_id}/positions", response=Positions)
def list_positions(request: HttpRequest, result_id: int, page: Query[LimitOffsetPagination.Input]) -> Any:
    """The largest contribution to ten-day VaR first. Only days with a statement have them."""
    stored = _stored(request, result_id)
    if stored.risk is None:
        raise InputError(f"Positions are kept for days with a statement. Close {stored.result.day} to get them.")
    rows = stored.rows(stored.details["nodes"][0])
    return {"items": list(map(stored.position, rows[page.offset :][: page.limit])), "count": len(rows)}
