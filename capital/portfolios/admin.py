from typing import Any

import numpy as np
from django.contrib import admin
from django.forms import ModelForm
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from capital.engine.book.book import ALWAYS
from capital.engine.book.positions import COLUMNS
from capital.engine.book.snapshots import POSITIONS
from capital.governance.admin_base import PREVIEW_ROWS, AddOnlyAdmin, EntityAdmin, GovernedAdmin, UploadedAdmin, preview
from capital.portfolios.models import BusinessUnit, Limit, Placement, Portfolio, PositionSnapshot
from capital.portfolios.selectors import content_of
from capital.portfolios.services import ensure_unit


def _latest_place(portfolio: Portfolio) -> Placement | None:
    return max(portfolio.placements.all(), key=lambda place: (place.effective, place.pk), default=None)


@admin.register(BusinessUnit)
class BusinessUnitAdmin(AddOnlyAdmin):
    list_display = ("in_the_tree", "portfolios", "entity")
    list_select_related = ("entity",)
    search_fields = ("path",)

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("entity__portfolios__placements")

    @admin.display(ordering="path", description="Unit")
    def in_the_tree(self, unit: BusinessUnit) -> str:
        return "\N{EM SPACE}\N{EM SPACE}" * (len(unit.parts) - 1) + unit.parts[-1]

    def portfolios(self, unit: BusinessUnit) -> str:
        return ", ".join(
            each.name
            for each in unit.entity.portfolios.all()
            if (place := _latest_place(each)) and place.unit_id == unit.pk
        )

    def save_model(self, request: HttpRequest, obj: Any, form: ModelForm, change: bool) -> None:
        ensure_unit(entity=obj.entity, parts=obj.parts[:-1])
        super().save_model(request, obj, form, change)


@admin.register(Portfolio)
class PortfolioAdmin(EntityAdmin):
    list_display = ("name", "business_unit", "entity")
    list_select_related = ("entity",)
    search_fields = ("name", "description")
    fixed_fields = ("entity", "name")
    readonly_fields = ("business_unit",)

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("placements__unit")

    def business_unit(self, portfolio: Portfolio) -> str:
        latest, address = _latest_place(portfolio), reverse("admin:portfolios_placement_add")
        unit = latest.unit if latest and latest.unit else "None"
        return format_html('{} (<a href="{}?portfolio={}">move it</a>)', unit, address, portfolio.pk)


@admin.register(Placement)
class PlacementAdmin(AddOnlyAdmin):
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
    entity_path = "portfolio__entity"
    list_display = ("portfolio", "kind", "day", "version", "count", "loaded")
    list_filter = (
        "kind",
        ("portfolio", admin.RelatedOnlyFieldListFilter),
    )
    list_select_related = ("portfolio",)
    search_fields = ("portfolio__name", "content__digest")
    date_hierarchy = "day"
    readonly_fields = ("contents",)

    def contents(self, snapshot: PositionSnapshot) -> str:
        positions = content_of(snapshot.kind, snapshot.content_id)
        if snapshot.kind != POSITIONS:
            trades = zip(
                positions.ids[:PREVIEW_ROWS],
                positions.risk_classes,
                np.isfinite(positions.pnl).sum(axis=1),
                strict=False,
            )
            return preview(("id", "risk_class", "scenarios"), trades, len(positions))
        names = [name for name in COLUMNS if name in positions.columns]
        rows = zip(*(positions.cells(name)[:PREVIEW_ROWS] for name in names), strict=True)
        return preview(names, rows, len(positions))


@admin.register(Limit)
class LimitAdmin(GovernedAdmin):
    list_display = ("subject", "limit", "warning", "effective", "entity", "status")
    list_filter = ("measure",)
    list_select_related = ("entity", "approval", "unit", "portfolio")
    search_fields = ("reason", "unit__path", "portfolio__name")

    @admin.display(ordering="amount")
    def limit(self, limit: Limit) -> str:
        return f"{limit.amount:,.0f} {limit.entity.currency}" if limit.amount else "Lifted"
