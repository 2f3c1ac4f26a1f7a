"""Loads that wait for approval, the changes that have taken effect, and what each did to the figures."""

from typing import Any

from django.db import models
from django.dispatch import Signal

from capital.engine.core.findings import Finding, listed
from capital.governance.models import AppendOnly, Approval, Blob, Change, Governed, LegalEntity, User

LONGEST_REASON = 4000
MOST_FILES_IN_TITLE = 3

held_load_approved = Signal()
"""Sent with the `held` load in the transaction of its approval. The loading service stores its data."""


class Route(models.TextChoices):
    """The ways by which files come in."""

    PAGE = "page", "the upload page"
    COMMAND = "command", "the command line"
    API = "api", "the API"
    DROP_FOLDER = "drop_folder", "the drop folder"


class HeldLoad(Governed):
    """Files that would change what an approved statement rests on. None of their data count until it is approved."""

    table = models.CharField(max_length=50, blank=True, help_text="Empty for a book folder.")
    files = models.JSONField(help_text="The hash of each file's stored content, by its name.")
    readings = models.JSONField(help_text="Pairs of a pattern of file names and the options to read those with.")
    route = models.CharField(max_length=20, choices=Route)
    loaded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    reason = models.TextField(blank=True)
    values = models.JSONField(help_text="What it changes behind approved statements, with old and new values.")
    summary = models.TextField(help_text="All that it stores, in counts.")
    replaces = models.JSONField(help_text="The notices of all that it replaces, whether approved or not.")
    warnings = models.JSONField(help_text="The warnings from reading the files.")

    def __str__(self) -> str:
        if not self.table:
            return "Correction by a book folder"
        return f"Correction by {listed(sorted(self.files), MOST_FILES_IN_TITLE)}"

    def content(self) -> dict[str, Any]:
        return {
            "entity": self.entity.code,
            "table": self.table,
            "files": self.files,
            "readings": self.readings,
            "route": str(self.route),
            "loaded_by": self.loaded_by_id,
            "reason": self.reason,
            "values": self.values,
            "summary": self.summary,
            "replaces": self.replaces,
            "warnings": self.warnings,
        }

    def describe(self) -> list[tuple[str, str]]:
        rows = [
            ("Files", listed(sorted(self.files))),
            ("Came in by", self.get_route_display()),
            ("All that it stores", self.summary),
        ]
        if self.replaces:
            rows.append(("All that it replaces", "\n".join(self.replaces)))
        return [*rows, ("Reason", self.reason or "None was given.")]

    def changes(self) -> list[Change]:
        changes = []
        for value in self.values:
            what = f"{value['what']} ({value['day']})" if value["day"] else value["what"]
            changes.append(Change(what, value["old"], value["new"]))
        return changes

    def findings(self) -> list[Finding]:
        return [Finding(**warning) for warning in self.warnings]

    def interested_parties(self) -> dict[int, str]:
        return {self.loaded_by_id: "you loaded it"} if self.loaded_by_id else {}

    def take_effect(self) -> None:
        held_load_approved.send(type(self), held=self)


class TakenChange(AppendOnly):
    """A governed change that took effect, or a correction that a program loaded. The next statement lists it."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="taken_changes")
    approval = models.OneToOneField(Approval, models.PROTECT, null=True, related_name="+")
    title = models.TextField()
    is_correction = models.BooleanField(help_text="It changed something that an approved statement rests on.")
    values = models.JSONField(help_text="What changed, each with its day and its old and new value.")
    made_by = models.TextField()
    approved_by = models.TextField(blank=True)
    reason = models.TextField(blank=True)
    before = models.ForeignKey(
        Blob, models.PROTECT, null=True, related_name="+", help_text="Pins the inputs. Empty if it moves no figure."
    )
    after = models.ForeignKey(Blob, models.PROTECT, null=True, related_name="+")
    taken = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.title


class Effect(AppendOnly):
    """The latest headline figures before and after a change. It is of an approval, or of a change that had none."""

    approval = models.ForeignKey(Approval, models.PROTECT, null=True, related_name="+")
    change = models.ForeignKey(TakenChange, models.PROTECT, null=True, related_name="effects")
    basis = models.CharField(max_length=64, blank=True, help_text="Tells whether the latest figures have moved on.")
    content = models.JSONField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Effect of: {self.approval or self.change}"
