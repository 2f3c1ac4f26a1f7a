from collections.abc import Mapping

from backtesting.models import ExceptionNote, SuppliedFigure
from backtesting.selectors import KEY_FIELDS
from capital.engine.book.supplied import SuppliedKey
from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.governance import audit, rights
from capital.governance.models import Event, LegalEntity


def _require_one_kind_of_pnl(figures: Mapping[SuppliedKey, float | None]) -> None:
    given = [key for key, amount in figures.items() if key.table == "pnl" and amount is not None]
    whole = {(key.item, key.day) for key in given if not key.portfolio}
    if both := sorted({key.day for key in given if key.portfolio and (key.item, key.day) in whole}):
        raise InputError(
            f"The P&L of {listed(both)} is given both by portfolio and, in a row without one, for the whole entity. "
            "Keep one kind. To withdraw a stored figure, load it with the value none."
        )


def store_supplied(*, entity: LegalEntity, supplied: Mapping[SuppliedKey, float | None]) -> list[SuppliedFigure]:
    """Adds the figures that are new or differ. None withdraws one."""
    if not supplied:
        return []
    days = [key.day for key in supplied]
    rows = entity.supplied.filter(day__range=(min(days), max(days))).order_by("pk")
    stored = {SuppliedKey(*row[:4]): row[4] for row in rows.values_list(*KEY_FIELDS, "amount")}
    _require_one_kind_of_pnl({**stored, **supplied})
    news = [(key, amount) for key, amount in sorted(supplied.items()) if stored.get(key) != amount]
    added = [SuppliedFigure(entity=entity, amount=amount, **key._asdict()) for key, amount in news]
    return SuppliedFigure.objects.bulk_create(added, batch_size=2000)


def explain_exception(note: ExceptionNote) -> None:
    rights.require(note.author, rights.Right.PREPARE, note.entity)
    with audit.audited():
        note.save()
        audit.record(Event.EXCEPTION_NOTED, str(note), user=note.author, entity=note.entity, rows=[note])
