"""Admin pages for the tree of units and portfolios, position snapshots and limits."""

from typing import Any

import numpy as np
from django.contrib import admin
from django.forms import ModelForm
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from capital.engine.book.positions import COLUMNS, Positions
from capital.engine.book.snapshots import POSITIONS
from capital.engine.book.vectors import Vectors
from capital.engine.core.dated import ALWAYS
from capital.governance.admin_base import PREVIEW_ROWS, AddOnlyAdmin, EntityAdmin, GovernedAdmin, UploadedAdmin, preview
from capital.governance.admin_requests import RequestingAdmin
from capital.marketdata.reading_warnings import stored_readings
from capital.portfolios.models import BusinessUnit, Limit, Placement, Portfolio, PositionSnapshot
from capital.portfolios.selectors import content_of
from capital.portfolios.services import ensure_unit
from capital.readers.tables.parts import warnings_on

INDENT = "\N{EM SPACE}\N{EM SPACE}"


def _latest_placement(portfolio: Portfolio) -> Placement | None:
    """Python finds it, and not a query, so that a list can prefetch all placements at once."""
    return max(portfolio.placements.all(), key=lambda placement: (placement.effective, placement.pk), default=None)


def _positions_preview(positions: Positions) -> str:
    names = [name for name in COLUMNS if name in positions.columns]
    columns = [positions.cells(name)[:PREVIEW_ROWS] for name in names]
    return preview(names, zip(*columns, strict=True), len(positions))


def _vectors_preview(vectors: Vectors) -> str:
    shown = slice(PREVIEW_ROWS)
    scenario_counts = np.isfinite(vectors.pnl[shown]).sum(axis=1)
    rows = zip(vectors.ids[shown], vectors.risk_classes[shown], scenario_counts, strict=True)
    return preview(("id", "risk_class", "scenarios"), rows, len(vectors))


@admin.register(BusinessUnit)
class BusinessUnitAdmin(AddOnlyAdmin):
    """Shows the tree of business units with their portfolios, and adds units."""

    list_display = ("in_the_tree", "portfolios", "entity")
    list_select_related = ("entity",)
    search_fields = ("path",)

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("entity__portfolios__placements")

    @admin.display(ordering="path", description="Unit")
    def in_the_tree(self, unit: BusinessUnit) -> str:
        *parents, name = unit.parts
        return INDENT * len(parents) + name

    def portfolios(self, unit: BusinessUnit) -> str:
        names = []
        for portfolio in unit.entity.portfolios.all():
            placement = _latest_placement(portfolio)
            if placement and placement.unit_id == unit.pk:
                names.append(portfolio.name)
        return ", ".join(names)

    def save_model(self, request: HttpRequest, obj: Any, form: ModelForm, change: bool) -> None:
        """Adds the units above the new one too, if they are missing."""
        ensure_unit(entity=obj.entity, parts=obj.parts[:-1])
        super().save_model(request, obj, form, change)


@admin.register(Portfolio)
class PortfolioAdmin(EntityAdmin):
    """Adds portfolios and edits their descriptions."""

    list_display = ("name", "business_unit", "entity")
    list_select_related = ("entity",)
    search_fields = ("name", "description")
    fixed_fields = ("entity", "name")
    readonly_fields = ("business_unit",)

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("placements__unit")

    def business_unit(self, portfolio: Portfolio) -> str:
        placement = _latest_placement(portfolio)
        unit = placement.unit if placement and placement.unit else "None"
        address = reverse("admin:portfolios_placement_add")
        return format_html('{} (<a href="{}?portfolio={}">move it</a>)', unit, address, portfolio.pk)


@admin.register(Placement)
class PlacementAdmin(RequestingAdmin, AddOnlyAdmin):
    """Proposes to move a portfolio to another unit from a day on."""

    entity_path = "portfolio__entity"
    list_display = ("portfolio", "unit", "since")
    list_select_related = ("portfolio", "unit")
    search_fields = ("portfolio__name", "unit__path")
    changes_figures = True

    @admin.display(ordering="effective")
    def since(self, placement: Placement) -> str:
        return "the start" if placement.effective == ALWAYS else str(placement.effective)


@admin.register(PositionSnapshot)
class PositionSnapshotAdmin(UploadedAdmin):
    """Shows the stored snapshots, each with its first rows."""

    entity_path = "portfolio__entity"
    list_display = ("portfolio", "kind", "day", "version", "count", "loaded")
    list_filter = ("kind", ("portfolio", admin.RelatedOnlyFieldListFilter))
    list_select_related = ("portfolio",)
    search_fields = ("portfolio__name", "content__digest")
    date_hierarchy = "day"
    readonly_fields = ("warnings_from_reading", "contents")

    def warnings_from_reading(self, snapshot: PositionSnapshot) -> str:
        """Those that stand for the portfolio and day, whichever version they came with."""
        readings = stored_readings(snapshot.portfolio.entity).get((snapshot.kind, snapshot.portfolio.name), [])
        return " ".join(warning.message for warning in warnings_on(snapshot.day, readings)) or "None."

    def contents(self, snapshot: PositionSnapshot) -> str:
        content = content_of(snapshot.kind, snapshot.content_id)
        if snapshot.kind == POSITIONS:
            return _positions_preview(content)
        return _vectors_preview(content)


@admin.register(Limit)
class LimitAdmin(GovernedAdmin):
    """Proposes to set, change or lift a limit."""

    list_display = ("subject", "limit", "warning", "effective", "entity", "status")
    list_filter = ("measure",)
    list_select_related = ("entity", "approval", "unit", "portfolio")
    search_fields = ("reason", "unit__path", "portfolio__name")

    @admin.display(ordering="amount")
    def limit(self, limit: Limit) -> str:
        return f"{limit.amount:,.0f} {limit.entity.currency}" if limit.amount else "Lifted"
