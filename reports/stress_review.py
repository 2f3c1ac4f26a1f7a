"""The review of the stress window: a new search, whose result someone else must approve."""

from dataclasses import replace
from datetime import date

from capital.engine.basel.rules import rules_on
from capital.engine.errors import InputError
from capital.engine.measurement import Measurement
from capital.engine.parameters import SEARCH
from capital.engine.pieces import holdings_within_memory
from capital.governance import audit, rights, workflow
from capital.governance.models import LegalEntity, Status, User
from capital.runs import steps
from capital.runs.models import Run, Step, StressWindow
from capital.runs.pinning import book_of, current_pin
from capital.runs.selectors import first_open_day, last_closed_day
from capital.runs.steps import Outcome, Work, action


def create_review(*, entity: LegalEntity, user: User, queued: bool) -> Run:
    rights.require(user, rights.Right.PREPARE, entity)
    day = last_closed_day(entity)
    if day is None:
        raise InputError("There is no stress window to review yet. The first close finds one.")
    work = Work("Search all history for the worst window", review_stress_window, {"day": day.isoformat()})
    return steps.create_run(
        entity=entity, title=f"Review of the stress window on {day}", first=work, user=user, queued=queued, is_long=True
    )


@action
def review_stress_window(step: Step) -> Outcome:
    entity, day = step.run.entity, date.fromisoformat(step.arguments["day"])
    with audit.audited():
        pin = current_pin(entity)
    holdings, rules = holdings_within_memory(book_of(pin), day), rules_on(day)
    parameters, texts = holdings.book.parameters_on(day), []
    for its_parameters in (parameters, replace(parameters, stress_start=SEARCH)):
        stress = Measurement(holdings, its_parameters, rules.var_confidence).stress
        var = stress.over(rules.holding_days).var(rules.var_confidence)[0]
        texts.append(f"{stress.first_day} to {stress.last_day}, with a stressed VaR of {var:,.0f} {entity.currency}")
    reason = (
        f"Review on the positions of {day}. The window in use is {texts[0]}. The worst in all history is {texts[1]}."
    )
    with audit.audited():
        # The step may be delivered twice, or the review started twice.
        window = StressWindow.objects.filter(entity=entity, reason=reason, approval__status=Status.SUBMITTED).first()
        if window is None:
            window = StressWindow(
                entity=entity, effective=first_open_day(entity), start=stress.first_day, reason=reason
            )
            workflow.propose(window, user=step.run.started_by)
        return steps.conclude(
            step.run, Outcome(message=f"{reason} It is submitted for approval.", link=window.get_absolute_url())
        )
