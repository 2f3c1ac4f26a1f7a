from datetime import date
from typing import Any

from django.db.models import Max, Min

from backtesting.models import ExceptionNote, Exclusion
from capital.engine.book.supplied import SuppliedKey
from capital.governance.models import LegalEntity

KEY_FIELDS = ("table", "item", "day", "portfolio")


def last_supplied_id(entity: LegalEntity) -> int:
    return entity.supplied.aggregate(last=Max("pk"))["last"] or 0


def supplied_between(entity: LegalEntity, first: date, last: date, last_id: int) -> dict[SuppliedKey, float]:
    """The figures in a period, and each series' first and last one before it.

    Those two tell a series that has stopped, whose gaps count, from one that never began.
    """
    rows = entity.supplied.filter(pk__lte=last_id).order_by("pk")
    withdrawals = {row[:4]: row[4] for row in rows.filter(amount=None).values_list(*KEY_FIELDS, "pk")}
    affected = rows.filter(day__in={key[2] for key in withdrawals}).values_list(*KEY_FIELDS, "pk")
    rows = rows.exclude(pk__in=[row[4] for row in affected if row[4] <= withdrawals.get(row[:4], 0)])
    earlier = rows.filter(day__lt=first).order_by().values("table", "item", "portfolio")
    edges = {
        SuppliedKey(series["table"], series["item"], day, series["portfolio"])
        for series in earlier.annotate(oldest=Min("day"), newest=Max("day"))
        for day in (series["oldest"], series["newest"])
    }
    wanted = rows.filter(day__range=(first, last)) | rows.filter(day__in={key.day for key in edges})
    figures = {SuppliedKey(*row[:4]): row[4] for row in wanted.values_list(*KEY_FIELDS, "amount")}
    return {key: amount for key, amount in figures.items() if key.day >= first or key in edges}


def exclusions_between(entity: LegalEntity, first: date, last: date) -> list[dict[str, Any]]:
    approved = Exclusion.objects.in_force().filter(entity=entity, day__range=(first, last))
    latest = {each.day: each for each in approved.select_related("entity", "approval").order_by("day", "pk")}
    return [each.content() for each in latest.values() if each.series != Exclusion.Scope.NONE]


def notes_between(entity: LegalEntity, first: date, last: date) -> list[dict[str, Any]]:
    notes = ExceptionNote.objects.filter(entity=entity, day__range=(first, last)).order_by("day", "pk")
    return list({note.day: note.content() for note in notes}.values())
