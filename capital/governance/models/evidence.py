"""Stored content and the audit log."""

import json
from typing import Any, ClassVar

from django.db import models

from capital.governance.models.people import LegalEntity


class AppendOnly(models.Model):
    """A table whose rows database triggers keep from being deleted or changed."""

    REFUSE_UPDATE_WHEN: ClassVar[str] = "1 = 1"
    """The updates to refuse, as an SQL condition on OLD and NEW that both SQLite and PostgreSQL understand."""
    CHANGING_FIELDS: ClassVar[tuple[str, ...]] = ()
    """The fields that may change, and so are left out of the row's hash in the audit log."""

    class Meta:
        abstract = True


class Blob(AppendOnly):
    """Bulk content, such as quotes, positions or a document. `capital.governance.blobs` stores and reads it."""

    digest = models.CharField(primary_key=True, max_length=64, help_text="SHA-256 of the content before compression.")
    compressed = models.BinaryField()

    def __str__(self) -> str:
        return self.digest


class Event(models.TextChoices):
    """The kinds of action that the audit log records."""

    RECORD_SAVED = "record.saved", "Saved a record"
    RECORD_DELETED = "record.deleted", "Deleted a record"
    INPUTS_LOADED = "inputs.loaded", "Loaded inputs"
    TABLE_EDITED = "table.edited", "Edited a table of inputs"
    RUN_STARTED = "run.started", "Started a run"
    RUN_CANCELLED = "run.cancelled", "Cancelled a run"
    ALARM = "alarm", "Raised an alarm"
    ACCOUNT_CHANGED = "account.changed", "Changed how an account signs in"
    RESULTS_STORED = "results.stored", "Stored results"
    DECISION = "decision", "Workflow step"
    ROLE_REVOKED = "role.revoked", "Revoked a role"
    PASSWORD_SET = "password.set", "Set a password"
    DOCUMENT_SEALED = "document.sealed", "Sealed a document"
    DOCUMENT_DOWNLOADED = "document.downloaded", "Downloaded a document"
    STATEMENT_OUTDATED = "statement.outdated", "Marked a statement as outdated"
    BREACH_REVIEWED = "breach.reviewed", "Reviewed a limit breach"
    TOKEN_CHANGED = "token.changed", "Made or revoked an API token"
    EXCEPTION_NOTED = "exception.noted", "Explained an exception"
    WARNING_ACCEPTED = "warning.accepted", "Accepted a warning"
    EFFECT_MEASURED = "effect.measured", "Measured the effect of a change"
    CHANGE_NOTED = "change.noted", "Noted a change for the next statement"
    DEFINITION_CHANGED = "definition.changed", "Changed something that figures rest on"
    ROWS_SEALED = "rows.sealed", "Sealed changed rows"
    ROWS_ADOPTED = "rows.adopted", "Took the present rows as the starting point"
    SIGNED_IN = "account.signed_in", "Signed in"
    LOCKED_OUT = "account.locked_out", "Locked an account"


class AuditEntry(AppendOnly):
    """One action in the audit log. `capital.governance.audit` writes it."""

    sequence = models.PositiveBigIntegerField(primary_key=True)
    time = models.DateTimeField()
    actor = models.CharField(max_length=150, help_text="A username; empty for the command line and the system.")
    entity = models.ForeignKey(LegalEntity, models.PROTECT, null=True, related_name="+")
    event = models.CharField(max_length=40, choices=Event)
    summary = models.TextField()
    details_json = models.TextField(
        help_text="Text rather than JSON, so that the bytes under the MAC stay as they are."
    )
    key_id = models.CharField(max_length=16)
    mac = models.CharField(max_length=64, help_text="HMAC-SHA256 of this entry and of the previous entry's MAC.")

    class Meta:
        ordering = ["-sequence"]
        verbose_name_plural = "audit entries"

    def __str__(self) -> str:
        return f"Audit entry {self.sequence}"

    @property
    def details(self) -> dict[str, Any]:
        """What was recorded besides the summary. The keys depend on the event."""
        return json.loads(self.details_json)

    @property
    def head(self) -> str:
        """The text that identifies the whole log up to this entry, as documents print it."""
        return f"{self.sequence}:{self.mac}"


class ChainHead(models.Model):
    """The one row that says where the log ends. Without it, entries could be cut off the end unnoticed."""

    sequence = models.PositiveBigIntegerField()
    mac = models.CharField(max_length=64)
    seal = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"{self.sequence}:{self.mac}"
