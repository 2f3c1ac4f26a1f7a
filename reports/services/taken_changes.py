"""Notes each correction and each governed change as it takes effect, for the next statement to list."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from capital.engine.core.dated import ALWAYS
from capital.governance import audit, blobs
from capital.governance.models import Approval, Event, Governed, LegalEntity, RoleGrant, RowChange, User, Verb
from capital.governance.models.approvals import PREPARING_VERBS
from reports.kinds.controls import ChangedValue
from reports.models import HeldLoad, Route, Statement, TakenChange
from reports.selectors.effects import PinnedFigures, can_move_figures, first_day_of, has_statements, pin_latest_figures


def maker_in_words(route: Route, user: User | None) -> str:
    """Who loaded files, as far as that is known."""
    return f"{user} through {route.label}" if user else str(route.label)


def note_change(change: TakenChange, before: PinnedFigures | None) -> None:
    """Stores the change. `before` was pinned just before it took effect, if it can move a figure."""
    if before is not None:
        entity = LegalEntity.objects.get(pk=change.entity_id)
        change.before_id = blobs.store_json(before)
        change.after_id = blobs.store_json(pin_latest_figures(entity))
    change.save()
    summary = f"Noted for the next statement: {change}"
    audit.record(Event.CHANGE_NOTED, summary, user=None, entity=change.entity, rows=[change])


def _values_of(record: Governed) -> list[ChangedValue]:
    if isinstance(record, HeldLoad):
        return record.values
    first_day = first_day_of(record)
    day = first_day.isoformat() if first_day and first_day > ALWAYS else ""
    return [ChangedValue(day=day, what=change.what, old=change.old, new=change.new) for change in record.changes()]


def _reaches_an_approved_statement(record: Governed) -> bool:
    first_day = date.min if isinstance(record, HeldLoad) else first_day_of(record) or date.max
    approved = Statement.objects.in_force().filter(entity=record.entity, day__gte=first_day)
    return can_move_figures(record) and approved.exists()


def _people(approval: Approval) -> tuple[str, str]:
    """Who made the change, and who approved it in the round that held."""
    makers: list[str] = []
    approvers: list[str] = []
    for decision in approval.decisions.all():
        if decision.verb in PREPARING_VERBS:
            approvers.clear()
            if decision.user_id is not None and decision.signed_as not in makers:
                makers.append(decision.signed_as)
        elif decision.verb == Verb.APPROVE:
            approvers.append(decision.signed_as)
    return " and ".join(makers), " and ".join(approvers)


def _belongs_on_a_statement(record: Governed) -> bool:
    """People's roles and accounts are for the audit log, and not for a filed document."""
    if isinstance(record, RowChange):
        return record.row_model != User._meta.label_lower
    return not isinstance(record, Statement | RoleGrant)


@contextmanager
def noting_approval(approval: Approval) -> Iterator[None]:
    """Surrounds the last stage of an approval. Until an entity has a statement, there is nothing to change under."""
    if not (_belongs_on_a_statement(approval.record) and has_statements(approval.entity)):
        yield
        return
    record = approval.record
    values = _values_of(record)
    before = pin_latest_figures(approval.entity) if can_move_figures(record) else None
    yield
    made_by, approved_by = _people(approval)
    if isinstance(record, HeldLoad):
        made_by = maker_in_words(Route(record.route), record.loaded_by)
    change = TakenChange(
        entity=approval.entity,
        approval=approval,
        title=approval.title,
        is_correction=_reaches_an_approved_statement(record),
        values=values,
        made_by=made_by,
        approved_by=approved_by,
        reason=record.reason,
    )
    note_change(change, before)
