"""Whoever loaded an input cannot approve a statement that uses it, until someone else has approved one that does.

The audit log says who loaded which rows. A statement uses what was stored before it was drafted and is dated up to
its own day, and all that has no date, such as the factors' definitions.
"""

from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from django.apps import apps
from django.db.models import Max, Min, QuerySet

from capital.governance.models import AuditEntry, Decision, Event, User, Verb
from capital.governance.row_seals import Seal
from reports.kinds.registry import daily_reports, var_kinds

if TYPE_CHECKING:
    from reports.models.statements import Statement


class _DayColumns(NamedTuple):
    """The columns that hold the first and the last day of a row."""

    first: str
    last: str


DATED_INPUTS = {
    "backtesting.suppliedfigure": _DayColumns("day", "day"),
    "marketdata.marketdataversion": _DayColumns("first_day", "last_day"),
    "portfolios.placement": _DayColumns("effective", "effective"),
    "portfolios.positionsnapshot": _DayColumns("day", "day"),
}


class _Signed(NamedTuple):
    """An approved statement: its day, and the number of the audit entry of its drafting."""

    day: date
    drafted: int


class _Days(NamedTuple):
    """The first and the last of a load's days that a statement uses."""

    first: date
    last: date


def _signed_statements(statement: "Statement") -> list[_Signed]:
    """The entity's other approved statements of the same kind, the latest first."""
    same_kind = type(statement).objects.in_force().filter(entity=statement.entity_id, kind=statement.kind)
    drafts = same_kind.exclude(pk=statement.pk).filter(approval__decisions__verb=Verb.DRAFT)
    return sorted(map(_Signed._make, drafts.values_list("day", "approval__decisions__entry")), reverse=True)


def _loads_before(statement: "Statement") -> QuerySet[AuditEntry]:
    """The audit entries of what people loaded or edited before the statement was drafted."""
    events = [Event.INPUTS_LOADED, Event.DEFINITION_CHANGED]
    if statement.kind not in var_kinds():
        # A VaR statement reads none of the tables that people edit by row.
        events.append(Event.TABLE_EDITED)
    drafted = Decision.objects.filter(approval=statement.approval_id, verb=Verb.DRAFT).values("entry")
    entries = AuditEntry.objects.filter(entity=statement.entity_id, event__in=events, sequence__lt=drafted[:1])
    return entries.exclude(actor="")


def _rows_up_to(label: str, day: date) -> QuerySet:
    return apps.get_model(label)._default_manager.filter(**{f"{DATED_INPUTS[label].first}__lte": day})


def _days_used(seals: list[Seal], day: date) -> _Days | None:
    """Which days of these rows the statement for `day` uses. It is None if they are all for later days."""
    firsts = []
    lasts = []
    for seal in seals:
        columns = DATED_INPUTS[seal["model"]]
        rows = _rows_up_to(seal["model"], day).filter(pk__range=(seal["first"], seal["last"]))
        span = rows.aggregate(first=Min(columns.first), last=Max(columns.last))
        if span["first"] is not None:
            firsts.append(span["first"])
            lasts.append(min(span["last"], day))
    return _Days(min(firsts), max(lasts)) if firsts else None


def _uses_all(signed: _Signed, days: _Days, statement: "Statement") -> bool:
    """Whether the approved statement uses all that `statement` uses of a load for these days."""
    if signed.day <= statement.day:
        return signed.day >= days.last
    # The statement of a later day may no longer reach back to the load's first day.
    report = daily_reports().get(statement.kind)
    if report is None:
        return False
    return report.regime.first_day_used(statement.entity.business_days, signed.day) <= days.first


def _is_unchecked(load: AuditEntry, seals: list[Seal], statement: "Statement", signed: list[_Signed]) -> bool:
    """Whether the statement uses something of the load that no approved statement does."""
    signed_since = [other for other in signed if other.drafted > load.sequence]
    if not seals:
        return not signed_since
    days = _days_used(seals, statement.day)
    if days is None:
        return False
    return not any(_uses_all(other, days, statement) for other in signed_since)


class _LastSigned:
    """The latest approved statement up to a day. It settles nearly all earlier loads, with no query for each."""

    def __init__(self, signed: _Signed, day: date) -> None:
        self._drafted = signed.drafted
        self._first_later_row: dict[str, int | None] = {}
        for label, columns in DATED_INPUTS.items():
            later_rows = _rows_up_to(label, day).filter(**{f"{columns.last}__gt": signed.day})
            self._first_later_row[label] = later_rows.aggregate(id=Min("pk"))["id"]

    def settles(self, load: AuditEntry, seals: list[Seal]) -> bool:
        """Whether it was drafted after the load, which has no row for the days since."""
        if load.sequence > self._drafted:
            return False
        for seal in seals:
            first_later_row = self._first_later_row[seal["model"]]
            if first_later_row is not None and seal["last"] >= first_later_row:
                return False
        return True


def unchecked_loaders(statement: "Statement") -> list[int]:
    """The ids of those who loaded or edited an input that this statement uses, and that no approved one does."""
    loads = list(_loads_before(statement))
    if not loads:
        return []
    signed = _signed_statements(statement)
    earlier = [other for other in signed if other.day <= statement.day]
    last_signed = _LastSigned(earlier[0], statement.day) if earlier else None
    usernames = set()
    for load in loads:
        if load.actor in usernames:
            continue
        seals = [seal for seal in load.details.get("rows", []) if seal["model"] in DATED_INPUTS]
        if last_signed and last_signed.settles(load, seals):
            continue
        if _is_unchecked(load, seals, statement, signed):
            usernames.add(load.actor)
    return sorted(User.objects.filter(username__in=usernames).values_list("pk", flat=True))
