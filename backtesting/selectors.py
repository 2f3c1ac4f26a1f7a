"""Reads supplied figures, exclusions and the explanations of exceptions."""

from datetime import date

from django.db.models import Max, Min, QuerySet

from backtesting.models import ExceptionNote, Exclusion, ExclusionContent, NoteContent, SuppliedFigure
from capital.engine.book.supplied import SuppliedKey
from capital.governance.models import LegalEntity

KEY_FIELDS = ("table", "item", "day", "portfolio")
"""The columns that make up a `SuppliedKey`, in its order."""


def last_supplied_id(entity: LegalEntity) -> int:
    """The id of the entity's newest supplied figure, or 0. A run pins the supplied figures by it."""
    return entity.supplied.aggregate(last=Max("pk"))["last"] or 0


def latest_amounts(rows: QuerySet[SuppliedFigure]) -> dict[SuppliedKey, float | None]:
    """The amount in the newest of these rows for each key. It is None where that row withdraws the figure."""
    amounts = {}
    for table, item, day, portfolio, amount in rows.order_by("pk").values_list(*KEY_FIELDS, "amount"):
        amounts[SuppliedKey(table, item, day, portfolio)] = amount
    return amounts


def _without_withdrawn(rows: QuerySet[SuppliedFigure]) -> QuerySet[SuppliedFigure]:
    """Leaves out each withdrawal, and the earlier rows that it withdraws."""
    last_withdrawals = {}
    for *key, row_id in rows.filter(amount=None).order_by("pk").values_list(*KEY_FIELDS, "pk"):
        last_withdrawals[SuppliedKey(*key)] = row_id
    affected_days = {key.day for key in last_withdrawals}
    withdrawn_ids = []
    for *key, row_id in rows.filter(day__in=affected_days).values_list(*KEY_FIELDS, "pk"):
        if row_id <= last_withdrawals.get(SuppliedKey(*key), 0):
            withdrawn_ids.append(row_id)
    return rows.exclude(pk__in=withdrawn_ids)


def _ends_of_series(rows: QuerySet[SuppliedFigure]) -> set[SuppliedKey]:
    """The keys of the first and the last figure of each series in these rows."""
    spans = rows.order_by().values("table", "item", "portfolio").annotate(oldest=Min("day"), newest=Max("day"))
    ends = set()
    for span in spans:
        for day in (span["oldest"], span["newest"]):
            ends.add(SuppliedKey(span["table"], span["item"], day, span["portfolio"]))
    return ends


def supplied_between(entity: LegalEntity, first: date, last: date, last_id: int) -> dict[SuppliedKey, float]:
    """The figures in a period, and each series' first and last one before it, as stored up to `last_id`.

    Those two tell a series that has stopped, whose gaps count, from one that never began.
    """
    rows = _without_withdrawn(entity.supplied.filter(pk__lte=last_id))
    earlier_ends = _ends_of_series(rows.filter(day__lt=first))
    wanted = rows.filter(day__range=(first, last)) | rows.filter(day__in={key.day for key in earlier_ends})
    figures = {}
    for key, amount in latest_amounts(wanted).items():
        if amount is not None and (key.day >= first or key in earlier_ends):
            figures[key] = amount
    return figures


def exclusions_between(entity: LegalEntity, first: date, last: date) -> list[ExclusionContent]:
    """The exclusions that stand in the period: each day's latest approved one, unless it undoes the others."""
    approved = Exclusion.objects.in_force().filter(entity=entity, day__range=(first, last))
    latest_by_day = {}
    for exclusion in approved.select_related("entity", "approval").order_by("day", "pk"):
        latest_by_day[exclusion.day] = exclusion
    return [exclusion.content() for exclusion in latest_by_day.values() if exclusion.series != Exclusion.Scope.NONE]


def notes_between(entity: LegalEntity, first: date, last: date) -> list[NoteContent]:
    """Each day's latest explanation in the period."""
    notes = ExceptionNote.objects.filter(entity=entity, day__range=(first, last)).order_by("day", "pk")
    latest_by_day = {note.day: note for note in notes}
    return [note.content() for note in latest_by_day.values()]
