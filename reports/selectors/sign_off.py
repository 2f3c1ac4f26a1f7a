"""The steps of a statement's sign-off, as its staff and as its regulator see them."""

from collections.abc import Iterable
from dataclasses import dataclass

from capital.governance.models import Decision, Verb

SENDING_BACK = (Verb.REJECT, Verb.WITHDRAW)


@dataclass(frozen=True)
class ShownDecision:
    """A decision, with as much of its comment as the reader may see."""

    decision: Decision
    comment: str


def all_decisions(decisions: Iterable[Decision]) -> list[ShownDecision]:
    """Every decision with its comment, which is what staff see."""
    return [ShownDecision(decision, decision.comment) for decision in decisions]


def decisions_as_filed(decisions: Iterable[Decision]) -> list[ShownDecision]:
    """The drafting, and the round that ended in approval. Rounds that were sent back are the firm's own affair."""
    shown: list[ShownDecision] = []
    was_sent_back = False
    for decision in decisions:
        if decision.verb in SENDING_BACK:
            shown = [step for step in shown if step.decision.verb == Verb.DRAFT]
            was_sent_back = True
        elif decision.verb == Verb.SUBMIT and was_sent_back:
            # Its comment answers the rejection.
            shown.append(ShownDecision(decision, ""))
        else:
            shown.append(ShownDecision(decision, decision.comment))
    return shown
