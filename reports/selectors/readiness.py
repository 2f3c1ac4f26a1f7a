"""Which of a day's inputs have arrived."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db.models import Max, Q

from capital.engine.core.findings import listed
from capital.engine.market.quotes import NO_QUOTES
from capital.governance.models import LegalEntity
from capital.marketdata.selectors import quotes_in, version_digests
from capital.portfolios.selectors import stored_snapshots
from capital.runs.results import factor_names


@dataclass(frozen=True)
class Check:
    label: str
    state: str
    """`done`, `partial` or `missing`."""
    text: str
    link: str = ""


def _of(label: str, lacking: set[str], has_any: bool, whole: str, partly: str) -> Check:
    if not has_any:
        return Check(label, "missing", "None has arrived for this day.")
    return (
        Check(label, "partial", f"{partly} {listed(sorted(lacking), 3)}.") if lacking else Check(label, "done", whole)
    )


def _market(entity: LegalEntity, day: date) -> Check:
    quotes, last = quotes_in(version_digests(entity)), entity.results.filter(day__lte=day).first()
    fixings = set(entity.factors.filter(kind="fixing").values_list("name", flat=True))
    expected, on = set(factor_names(last.factors_id) if last else quotes) - fixings, np.array([day], "datetime64[D]")
    arrived = {name for name in expected if quotes.get(name, NO_QUOTES).last_quotes(on)[1][0] == on[0]}
    if not expected and (last or not entity.factors.exists()):
        return Check("Market data", "done", "None is needed.")
    whole = f"All {len(expected):,} factors in use are quoted."
    return _of("Market data", expected - arrived, bool(arrived), whole, "No quote for")


def _positions(entity: LegalEntity, day: date) -> Check:
    snapshots = stored_snapshots(entity.pk).filter(day__lte=day).order_by()
    # A portfolio may have positions and vectors, which come from different systems.
    latest = {row[:2]: row[2] for row in snapshots.values_list("portfolio__name", "kind").annotate(Max("day"))}
    of_those_days = snapshots.filter(Q(runs_off=None) | Q(runs_off__gt=day), day__in=set(latest.values()))
    rows = of_those_days.values_list("portfolio__name", "kind", "day")
    carried = {name for name, kind, its_day in rows if latest[name, kind] == its_day < day}
    has_any = day in latest.values()
    return _of("Positions", carried, has_any, "Every portfolio has that day's.", "Carried from an earlier day:")


def _pnl(entity: LegalEntity, day: date) -> Check:
    rows = entity.supplied.filter(item="actual", table__in=("pnl", "history"), amount__isnull=False).order_by()
    before = rows.filter(day__lt=day).aggregate(day=Max("day"))["day"]
    arrived, expected = (
        set(rows.filter(day=each or date.min).values_list("portfolio", flat=True)) for each in (day, before)
    )
    if not (arrived or expected):
        return Check("Actual P&L", "done", "The bank supplies none.")
    lacking = set() if "" in arrived else expected - {""} - arrived
    return _of("Actual P&L", lacking, bool(arrived), "It has arrived.", "None for")


def inputs_of(entity: LegalEntity, day: date) -> list[Check]:
    return [_market(entity, day), _positions(entity, day), _pnl(entity, day)]


def has_quotes_from(entity: LegalEntity, day: date) -> bool:
    """On the day or later. A later quote shows that the day's will not come."""
    quotes = quotes_in(version_digests(entity)).values()
    return any(len(series) and series.days[-1].item() >= day for series in quotes)
