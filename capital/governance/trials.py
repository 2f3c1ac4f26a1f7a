"""Tries a governed record as if it were in force, so that its effect can be shown before anyone approves it."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from capital.engine.core.errors import InputError
from capital.governance import audit, workflow
from capital.governance.models import Approval, Governed, Status
from capital.governance.signals import inputs_changed


def _stored_copy(record: Governed) -> Governed:
    """A stored twin of the record, so that the trial leaves the caller's object as it was."""
    model = type(record)
    if record.pk is not None:
        return model._default_manager.get(pk=record.pk)
    values = {field.attname: getattr(record, field.attname) for field in model._meta.concrete_fields}
    return workflow.draft(model(**values), user=None)


def _put_in_force(record: Governed) -> None:
    approval = record.approval
    if approval.in_force:
        return
    if approval.status == Status.REPLACED:
        raise InputError(f"'{approval}' was replaced by a later version, so it can have no effect.")
    approval.status = Status.APPROVED
    approval.revision += 1
    Approval.objects.filter(pk=approval.pk).update(status=approval.status, revision=approval.revision)
    with inputs_changed.muted():
        record.take_effect()


@contextmanager
def as_if_in_force(record: Governed) -> Iterator[None]:
    """Inside the block, the database is as it would be after the record's approval. All of it is then taken back.

    The record may be unsaved. No statement is marked as outdated, and no mail is sent. The block holds the write
    lock, so read what is needed inside it, and do long calculations afterwards.
    """
    with audit.audited():
        _put_in_force(_stored_copy(record))
        yield
        transaction.set_rollback(True)
