"""The tiles at the top of Today: each has a figure, its change and its trend.

The functions take an entity's recent statements of one kind, the newest first.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.urls import reverse

from capital.portfolios.limits import checks_on
from capital.portfolios.models import LimitCheck
from reports.documents.charts import sparkline
from reports.kinds.daily.report import DailyReport
from reports.models import Statement

LIMITS_SHOWN = 5


@dataclass(frozen=True)
class WatchedFigure:
    """A headline amount. Its change is since the statement before, if there is one."""

    label: str
    value: float
    change: float | None
    trend: str
    """The path of a sparkline."""
    link: str


@dataclass(frozen=True)
class BacktestTile:
    """The count of exceptions, and the factor that it leads to."""

    factor: float | None
    exceptions: int
    change: int
    trend: str


@dataclass(frozen=True)
class LimitUse:
    """The limits with the highest use. `before` and `trend` are of the highest, as a share of its amount."""

    checks: Sequence[LimitCheck]
    before: float | None
    trend: str


def _link_of(report: DailyReport[Any], latest: Statement, figure: str) -> str:
    if not report.explains_change:
        return latest.get_absolute_url()
    return reverse("explain" if figure == report.main_figure else "risk", args=[latest.entity.code])


def watched_figures(report: DailyReport[Any], recent: Sequence[Statement]) -> list[WatchedFigure]:
    figures = []
    for name in report.watched_figures:
        amounts = [statement.headline[name] for statement in recent]
        figure = WatchedFigure(
            label=report.figures[name].label,
            value=amounts[0],
            change=amounts[0] - amounts[1] if len(amounts) > 1 else None,
            trend=sparkline(amounts[::-1]),
            link=_link_of(report, recent[0], name),
        )
        figures.append(figure)
    return figures


def backtest_tile(report: DailyReport[Any], recent: Sequence[Statement]) -> BacktestTile | None:
    """None under a regime that has no backtest."""
    counts = []
    for statement in recent:
        count = report.exception_count(statement.headline)
        if count is None:
            return None
        counts.append(count)
    return BacktestTile(
        factor=report.factor(recent[0].headline),
        exceptions=counts[0],
        change=counts[0] - counts[1] if len(counts) > 1 else 0,
        trend=sparkline(counts[::-1]),
    )


def limit_use(recent: Sequence[Statement]) -> LimitUse | None:
    """None if no limit was checked on the latest day."""
    entity = recent[0].entity
    checks = checks_on(entity, recent[0].day)
    if not checks:
        return None
    limit = checks[0].limit
    history = entity.limit_checks.filter(limit=limit, day__in=[statement.day for statement in recent])
    # Where a day was checked again, the later check overwrites the earlier.
    used_on = dict(history.order_by("day", "pk").values_list("day", "used"))
    shares = [used / (limit.amount or 1) for used in used_on.values()]
    return LimitUse(checks[:LIMITS_SHOWN], before=shares[-2] if len(shares) > 1 else None, trend=sparkline(shares))
