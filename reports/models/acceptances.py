"""Warnings that an approver has accepted until a date."""

from django.db import models
from django.db.models import Exists, OuterRef

from capital.governance.models import AppendOnly, Decision, LegalEntity, Verb
from capital.governance.models.approvals import IN_FORCE


class AcceptanceQuerySet(models.QuerySet):
    """Queries of acceptances."""

    def in_force(self) -> "AcceptanceQuerySet":
        """Those given with an approval that held: the statement passed all its stages without being sent back."""
        sent_back_later = Decision.objects.filter(
            approval=OuterRef("decision__approval"),
            revision__gt=OuterRef("decision__revision"),
            verb__in=(Verb.REJECT, Verb.WITHDRAW),
        )
        return self.filter(~Exists(sent_back_later), decision__approval__status__in=IN_FORCE)


class Acceptance(AppendOnly):
    """An approver's word, given with the approval of a statement, that one of its warnings may stand until a date.

    A later acceptance of the same warning takes its place, and so can end it early.
    """

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="+")
    decision = models.ForeignKey(Decision, models.PROTECT, related_name="+")
    code = models.CharField(max_length=100)
    subject = models.TextField(help_text="With the code, this is the warning's identity.")
    first_day = models.DateField(help_text="The day of the statement on which it was accepted.")
    last_day = models.DateField(help_text="The day of the last statement that it covers.")
    reason = models.TextField()

    objects = AcceptanceQuerySet.as_manager()

    @property
    def description(self) -> str:
        """The warning in a few words, such as "Carried snapshot (Energy)"."""
        return f"{self.code.replace('_', ' ').capitalize()} ({self.subject})"

    def __str__(self) -> str:
        return f"Acceptance of {self.code} until {self.last_day}"
