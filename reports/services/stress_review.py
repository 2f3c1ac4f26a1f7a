"""The review of a stress window: a new search, whose result someone else must approve."""

from datetime import date

from capital.engine.core.errors import InputError
from capital.engine.regimes.regime import StressWindowRule
from capital.engine.regimes.registry import REGIMES, regimes_of
from capital.engine.risk.partitions import holdings_within_memory
from capital.governance import audit, rights, workflow
from capital.governance.models import LegalEntity, Status, User
from capital.runs import steps
from capital.runs.models import Run, Step, StressWindow
from capital.runs.pinning import book_of, current_pin
from capital.runs.selectors import first_open_day, last_closed_day, parameters_in_force
from capital.runs.steps import Outcome, Work, action


def _require_reviewable(entity: LegalEntity, rule: StressWindowRule, day: date) -> None:
    in_use = [regime.stress_window for regime in regimes_of(parameters_in_force(entity, day))]
    if rule not in in_use:
        labels = " or the ".join(regime.label for regime in REGIMES.values() if regime.stress_window is rule)
        raise InputError(f"The close of {day} did not run the {labels}, so it has no stress window to review.")
    if obstacle := rule.obstacle_to_review(parameters_in_force(entity)):
        raise InputError(obstacle)


def create_review(*, entity: LegalEntity, user: User, queued: bool, is_frtb: bool = False) -> Run:
    """Creates the run that searches all history again, on the positions of the last close."""
    rights.require(user, rights.Right.PREPARE, entity)
    day = last_closed_day(entity)
    if day is None:
        raise InputError("There is no stress window to review yet. The first close finds one.")
    _require_reviewable(entity, StressWindow.rule_for(is_frtb=is_frtb), day)
    arguments = {"day": day.isoformat(), "is_frtb": is_frtb}
    work = Work("Search all history for the worst window", review_stress_window, arguments)
    title = f"Review of the stress window on {day}"
    return steps.create_run(entity=entity, title=title, first=work, user=user, queued=queued, is_long=True)


@action
def review_stress_window(step: Step) -> Outcome:
    """Searches for the worst window, and submits it for approval."""
    entity = step.run.entity
    day = date.fromisoformat(step.arguments["day"])
    rule = StressWindow.rule_for(is_frtb=step.arguments["is_frtb"])
    with audit.audited():
        pin = current_pin(entity)
    start, comparison = rule.review(holdings_within_memory(book_of(pin), day))
    reason = f"Review on the positions of {day}. {comparison}"
    with audit.audited():
        # The step may be delivered twice, or the review started twice.
        window = StressWindow.objects.filter(entity=entity, reason=reason, approval__status=Status.SUBMITTED).first()
        if window is None:
            window = StressWindow(
                entity=entity,
                effective=first_open_day(entity),
                start=start,
                reason=reason,
                **StressWindow.fields_for(rule),
            )
            workflow.propose(window, user=step.run.started_by)
        outcome = Outcome(message=f"{reason} It is submitted for approval.", link=window.get_absolute_url())
        return steps.conclude(step.run, outcome)
