"""Admin pages for risk factors and the versions of market data."""

from itertools import islice

from django.contrib import admin

from capital.engine.market.quotes import NO_QUOTES
from capital.governance.admin_base import PREVIEW_ROWS, UploadedAdmin, preview
from capital.governance.admin_requests import RequestingAdmin
from capital.marketdata.models import MarketDataVersion, RiskFactor
from capital.marketdata.selectors import quotes_in, version_digests


@admin.register(RiskFactor)
class RiskFactorAdmin(RequestingAdmin):
    """Proposes to add or redefine risk factors, and shows their latest quotes."""

    list_display = ("name", "kind", "currency", "tenor", "unit", "shock", "simulated", "entity")
    list_filter = ("kind", "currency", "simulated")
    list_select_related = ("entity",)
    search_fields = ("name",)
    fixed_fields = ("entity", "name")
    readonly_fields = ("latest_quotes",)
    changes_figures = True

    def latest_quotes(self, factor: RiskFactor) -> str:
        series = quotes_in(version_digests(factor.entity)).get(factor.name, NO_QUOTES)
        newest_first = zip(series.days[::-1].tolist(), series.values[::-1].tolist(), strict=True)
        heading = "Simulated quote" if factor.simulated else "Quote"
        return preview(("Date", heading), islice(newest_first, PREVIEW_ROWS), len(series))


@admin.register(MarketDataVersion)
class MarketDataVersionAdmin(UploadedAdmin):
    """Shows what each load of market data added or corrected."""

    list_display = ("__str__", "entity", "added", "corrected", "first_day", "last_day", "loaded")
    list_select_related = ("entity",)
    search_fields = ("quotes__digest",)
    readonly_fields = ("series",)

    def series(self, version: MarketDataVersion) -> str:
        labels = {factor.name: str(factor) for factor in version.entity.factors.all()}
        quotes = quotes_in((version.quotes_id,))
        rows = []
        for name, series in islice(quotes.items(), PREVIEW_ROWS):
            rows.append((labels[name], len(series), series.days[0], series.days[-1], series.values[-1]))
        return preview(("Factor", "Quotes", "First", "Last", "Last value"), rows, len(quotes))
