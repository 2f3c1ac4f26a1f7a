from backtesting.models import ExceptionNote, SuppliedFigure
from backtesting.selectors import KEY_FIELDS
from capital.engine.supplied import Supplied, SuppliedKey
from capital.governance import audit, rights
from capital.governance.models import Event, LegalEntity


def store_supplied(*, entity: LegalEntity, supplied: Supplied) -> list[SuppliedFigure]:
    """Adds the figures that are new or differ."""
    if not supplied:
        return []
    days = [key.day for key in supplied]
    rows = entity.supplied.filter(day__range=(min(days), max(days))).order_by("pk")
    stored = {SuppliedKey(*row[:4]): row[4] for row in rows.values_list(*KEY_FIELDS, "amount")}
    news = [(key, amount) for key, amount in sorted(supplied.items()) if stored.get(key) != amount]
    added = [SuppliedFigure(entity=entity, amount=amount, **key._asdict()) for key, amount in news]
    return SuppliedFigure.objects.bulk_create(added, batch_size=2000)


def explain_exception(note: ExceptionNote) -> None:
    rights.require(note.author, rights.Right.PREPARE, note.entity)
    with audit.audited():
        note.save()
        audit.record(Event.EXCEPTION_NOTED, str(note), user=note.author, entity=note.entity, rows=[note])
