from typing import Any

import numpy as np
from django.contrib import admin
from django.forms import ModelForm
from django.http import HttpRequest

from capital.engine.book import ALWAYS
from capital.engine.positions import COLUMNS
from capital.engine.snapshots import VECTORS
from capital.governance.admin_base import PREVIEW_ROWS, AddOnlyAdmin, EntityAdmin, UploadedAdmin, preview
from capital.portfolios.models import BusinessUnit, Placement, Portfolio, PositionSnapshot
from capital.portfolios.selectors import content_of
from capital.portfolios.services import ensure_unit


@admin.register(BusinessUnit)
class BusinessUnitAdmin(AddOnlyAdmin):
    list_display = ("path", "entity")
    list_select_related = ("entity",)
    search_fields = ("path",)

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
        latest = max(portfolio.placements.all(), key=lambda place: (place.effective, place.pk), default=None)
        return str(latest.unit) if latest and latest.unit else "None: add a place in the tree"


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
        if snapshot.kind == VECTORS:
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
