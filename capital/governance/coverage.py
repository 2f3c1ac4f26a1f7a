"""Which tables the audit log vouches for, and the point from which it does so."""

import logging
from collections.abc import Iterable
from typing import Any

from django.apps import apps
from django.db import connection, models
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Q, signals

from capital.engine.core.errors import InputError
from capital.governance import audit, row_states
from capital.governance.models import AppendOnly, AuditEntry, Event

logger = logging.getLogger(__name__)

_NO_PERMISSIONS = "Rights come from roles alone, and Django's permissions are never asked."
_NO_ADDRESSES = "Accounts sign in by name, and mail goes to the address in the user's own row."
_ATTEMPTS = "It counts wrong passwords for a quarter of an hour. The audit log has the sign-ins and lock-outs."
_PROGRESS = "It says how far work has come. The results are stored apart, and sealed."
HARMLESS = {
    "account.emailaddress": _NO_ADDRESSES,
    "account.emailconfirmation": _NO_ADDRESSES,
    "admin.logentry": "It is Django's own history, which the audit log repeats.",
    "auth.group": _NO_PERMISSIONS,
    "auth.permission": _NO_PERMISSIONS,
    "axes.accessattempt": _ATTEMPTS,
    "axes.accessattemptexpiration": _ATTEMPTS,
    "axes.accessfailurelog": _ATTEMPTS,
    "axes.accesslog": _ATTEMPTS,
    "contenttypes.contenttype": "It lists the models, and is made again by each migration.",
    "governance.chainhead": "It carries a seal of its own.",
    "governance.unsentmail": "It tells of what is stored elsewhere.",
    "reports.night": "It keeps a night's close from being started twice.",
    "reports.upload": "The file counts only once it is loaded, and the load logs its hash.",
    "runs.challenger": "No official figure uses these parameters.",
    "runs.requestkey": _PROGRESS,
    "runs.run": _PROGRESS,
    "runs.step": _PROGRESS,
    "sessions.session": "Each session is signed with the secret key, which the database never holds.",
    "socialaccount.socialtoken": "The identity provider's tokens are not stored.",
}
"""The models that need no cover, each with the reason. A model may also state its own, as `HARMLESS_BECAUSE`."""


def uncovered(candidates: Iterable[type[models.Model]]) -> list[str]:
    """The labels of those models that are neither append-only, nor watched, nor known to be harmless."""
    accounted_for = {*row_states.watched_labels(), *HARMLESS}
    labels = []
    for model in candidates:
        if model._meta.proxy or issubclass(model, AppendOnly) or hasattr(model, "HARMLESS_BECAUSE"):
            continue
        if model._meta.label_lower not in accounted_for:
            labels.append(model._meta.label_lower)
    return labels


def _models_without_starting_point() -> list[str]:
    started = set()
    for entry in AuditEntry.objects.filter(Q(sequence=1) | Q(event=Event.ROWS_ADOPTED)):
        started.update(entry.details.get("watched", []))
    return [label for label in row_states.watched_labels() if label not in started]


def take_starting_point() -> None:
    """Logs the present rows of the tables that an earlier release did not watch. It does so once for each table."""
    with audit.audited():
        labels = _models_without_starting_point()
        if not labels:
            return
        nothing_yet = {}
        for label in labels:
            ids = apps.get_model(label)._base_manager.values_list("pk", flat=True)
            nothing_yet[label] = dict.fromkeys(ids, row_states.ABSENT)
        states = row_states.transitions_from(nothing_yet)
        if not states and not AuditEntry.objects.exists():
            return  # A new database stays empty, so that a backup can be restored into it.
        summary = f"Took the present rows as the starting point: {', '.join(labels)}"
        audit.record(Event.ROWS_ADOPTED, summary, user=None, entity=None, watched=labels, states=states)


def take_starting_point_after_migrating(**_: Any) -> None:
    """Takes the starting point once the tables are this release's. A wrong audit key does not fail the migration."""
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return
    try:
        take_starting_point()
    except InputError:
        logger.warning("The audit log does not verify with this audit key. Restore the key, then run `atrisk audit`.")


def _remember_hash(sender: type[models.Model], instance: Any, **_: Any) -> None:
    instance._earlier_hashes = row_states.hashes_of(sender, [instance.pk] if instance.pk else [])


def _log_write(sender: type[models.Model], instance: Any, **_: Any) -> None:
    with audit.audited():
        row_states.note_earlier(sender, {instance.pk: row_states.ABSENT} | instance._earlier_hashes)


def watch_other_packages() -> None:
    """Watches, through Django's signals, the models of other packages, which cannot subclass `Watched`."""
    for label in row_states.WATCHED_IN_OTHER_PACKAGES:
        model = apps.get_model(label)
        for signal in (signals.pre_save, signals.pre_delete):
            signal.connect(_remember_hash, sender=model)
        for signal in (signals.post_save, signals.post_delete):
            signal.connect(_log_write, sender=model)
