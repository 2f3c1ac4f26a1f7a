"""Which of a day's inputs have arrived."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db.models import Max, Q

from capital.engine.book.supplied import WHOLE_ENTITY
from capital.engine.core.findings import listed
from capital.engine.market.quotes import NO_QUOTES, Series
from capital.governance.models import LegalEntity
from capital.marketdata.selectors import quotes_in, version_digests
from capital.portfolios.selectors import stored_snapshots
from capital.runs.results import factor_names


@dataclass(frozen=True)
class Check:
    """One line of a day's checklist."""

    label: str
    state: str
    """`done`, `partial` or `missing`."""
    text: str
    link: str = ""


def _check(label: str, *, has_any: bool, lacking: set[str], if_whole: str, if_lacking: str) -> Check:
    if not has_any:
        return Check(label, "missing", "None has arrived for this day.")
    if lacking:
        return Check(label, "partial", f"{if_lacking} {listed(sorted(lacking), 3)}.")
    return Check(label, "done", if_whole)


def _is_quoted_on(series: Series, day: date) -> bool:
    days = np.array([day], "datetime64[D]")
    _, quoted_on = series.last_quotes(days)
    return bool(quoted_on[0] == days[0])


def _market(entity: LegalEntity, day: date) -> Check:
    """The factors that the last close used are expected. Before the first close, all that have quotes are."""
    quotes = quotes_in(version_digests(entity))
    last_result = entity.results.filter(day__lte=day).first()
    in_use = factor_names(last_result.factors_id) if last_result else quotes
    fixings = entity.factors.filter(kind="fixing").values_list("name", flat=True)
    expected = set(in_use) - set(fixings)
    if not expected and (last_result or not entity.factors.exists()):
        return Check("Market data", "done", "None is needed.")
    arrived = {name for name in expected if _is_quoted_on(quotes.get(name, NO_QUOTES), day)}
    return _check(
        "Market data",
        has_any=bool(arrived),
        lacking=expected - arrived,
        if_whole=f"All {len(expected):,} factors in use are quoted.",
        if_lacking="No quote for",
    )


def _positions(entity: LegalEntity, day: date) -> Check:
    snapshots = stored_snapshots(entity.pk).filter(day__lte=day).order_by()
    # A portfolio may have positions and vectors, which come from different systems.
    latest_days = {}
    for portfolio, kind, latest in snapshots.values_list("portfolio__name", "kind").annotate(Max("day")):
        latest_days[portfolio, kind] = latest
    still_held = snapshots.filter(Q(runs_off=None) | Q(runs_off__gt=day), day__in=set(latest_days.values()))
    carried = set()
    for portfolio, kind, snapshot_day in still_held.values_list("portfolio__name", "kind", "day"):
        if snapshot_day == latest_days[portfolio, kind] and snapshot_day < day:
            carried.add(portfolio)
    return _check(
        "Positions",
        has_any=day in latest_days.values(),
        lacking=carried,
        if_whole="Every portfolio has that day's.",
        if_lacking="Carried from an earlier day:",
    )


def _actual_pnl(entity: LegalEntity, day: date) -> Check:
    """The portfolios that had an actual P&L on the last day with any are expected again."""
    rows = entity.supplied.filter(item="actual", table__in=("pnl", "history"), amount__isnull=False).order_by()
    day_before = rows.filter(day__lt=day).aggregate(day=Max("day"))["day"] or date.min
    arrived = set(rows.filter(day=day).values_list("portfolio", flat=True))
    expected = set(rows.filter(day=day_before).values_list("portfolio", flat=True))
    if not (arrived or expected):
        return Check("Actual P&L", "done", "The bank supplies none.")
    lacking = set() if WHOLE_ENTITY in arrived else expected - {WHOLE_ENTITY} - arrived
    return _check(
        "Actual P&L", has_any=bool(arrived), lacking=lacking, if_whole="It has arrived.", if_lacking="None for"
    )


def inputs_of(entity: LegalEntity, day: date) -> list[Check]:
    """The checks of market data, positions and actual P&L, in that order."""
    return [_market(entity, day), _positions(entity, day), _actual_pnl(entity, day)]


def has_quotes_from(entity: LegalEntity, day: date) -> bool:
    """Whether any factor is quoted on the day or later. A later quote shows that the day's will not come."""
    quotes = quotes_in(version_digests(entity))
    return any(len(series) and series.days[-1].item() >= day for series in quotes.values())
