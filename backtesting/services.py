"""Stores supplied figures and the explanations of exceptions."""

from collections.abc import Mapping

from backtesting.models import ExceptionNote, SuppliedFigure
from backtesting.selectors import latest_amounts
from capital.engine.book.supplied import WHOLE_ENTITY, SuppliedKey
from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.governance import audit, rights
from capital.governance.models import Event, LegalEntity

ROWS_PER_INSERT = 2000


def _require_one_kind_of_pnl(figures: Mapping[SuppliedKey, float | None]) -> None:
    """Refuses a day's P&L that is there both by portfolio and for the whole entity."""
    pnl_keys = [key for key, amount in figures.items() if key.table == "pnl" and amount is not None]
    for_entity = {(key.item, key.day) for key in pnl_keys if key.portfolio == WHOLE_ENTITY}
    by_portfolio = {(key.item, key.day) for key in pnl_keys if key.portfolio != WHOLE_ENTITY}
    days = sorted({day for _item, day in for_entity & by_portfolio})
    if days:
        raise InputError(
            f"The P&L of {listed(days)} is given both by portfolio and, in a row without one, for the whole entity. "
            "Keep one kind. To withdraw a stored figure, load it with the value none."
        )


def store_supplied(*, entity: LegalEntity, supplied: Mapping[SuppliedKey, float | None]) -> list[SuppliedFigure]:
    """Adds the figures that are new or differ, and returns their rows. An amount of None withdraws a figure."""
    if not supplied:
        return []
    days = [key.day for key in supplied]
    stored = latest_amounts(entity.supplied.filter(day__range=(min(days), max(days))))
    _require_one_kind_of_pnl({**stored, **supplied})
    added = []
    for key, amount in sorted(supplied.items()):
        if stored.get(key) != amount:
            added.append(SuppliedFigure(entity=entity, amount=amount, **key._asdict()))
    return SuppliedFigure.objects.bulk_create(added, batch_size=ROWS_PER_INSERT)


def explain_exception(note: ExceptionNote) -> None:
    """Stores a new note and logs it, if its author may prepare statements."""
    rights.require(note.author, rights.Right.PREPARE, note.entity)
    with audit.audited():
        note.save()
        audit.record(Event.EXCEPTION_NOTED, str(note), user=note.author, entity=note.entity, rows=[note])
