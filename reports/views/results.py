"""A day's result: where its risk is, down to the position."""

from typing import Any

import numpy as np
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from capital.engine.arrays import number_or_none
from capital.engine.position_risk import PositionRisk
from capital.governance import blobs
from capital.runs.models import DayResult
from reports.documents import risk_views
from reports.documents.capital import risk_sections
from reports.documents.layout import Block, Section, Text
from reports.views.access import readable_or_404
from reports.views.statements import PAGE_SIZE


def _positions(request: HttpRequest, risk: PositionRisk, currency: str) -> dict[str, Any]:
    columns, portfolio = risk.positions, request.GET.get("portfolio", "")
    rows = np.flatnonzero(columns["portfolio"] == portfolio) if portfolio else np.arange(len(columns["id"]))
    by_size = rows[np.argsort(-np.abs(columns["var"][rows]), stable=True)]
    page = Paginator(range(len(rows)), PAGE_SIZE).get_page(request.GET.get("page"))
    shown = (
        {
            name: str(column[row]) if column.dtype.kind == "U" else number_or_none(column[row])
            for name, column in columns.items()
        }
        for row in by_size[list(page)]
    )
    factors = (dict(zip(risk.factors, row, strict=True)) for row in zip(*risk.factors.values(), strict=True))
    sensitivities: list[Block] = [
        risk_views.sensitivity_table(factors, currency),
        Text(risk_views.SENSITIVITY_NOTE, is_note=True),
    ]
    return {
        "page": page,
        "portfolio": portfolio,
        "positions": risk_views.position_table(shown),
        "sensitivities": Section("Sensitivities by factor", sensitivities),
    }


def result_page(request: HttpRequest, pk: int) -> HttpResponse:
    result = readable_or_404(request, DayResult.objects.select_related("run", "by_position"), pk)
    details, entity = blobs.read_json(result.details_id), result.entity
    context = {
        "entity": entity,
        "result": result,
        "details": details,
        "sections": risk_sections(details["nodes"], result.summary["classes"], entity.particulars()),
        "portfolios": sorted(result.summary["desks"]),
        "successor": entity.results.filter(day=result.day, pk__gt=pk).first(),
    }
    if hasattr(result, "by_position"):
        context |= _positions(request, PositionRisk.decode(blobs.read(result.by_position.content_id)), entity.currency)
    return render(request, "pages/result.html", context)
