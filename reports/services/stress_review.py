"""The review of the stress window: a new search, whose result someone else must approve."""

from dataclasses import replace
from datetime import date

from capital.engine.book.parameters import FRTB, SEARCH
from capital.engine.core.errors import InputError
from capital.engine.regimes.frtb.runs import PartialRuns
from capital.engine.regimes.rules import rules_on
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement
from capital.engine.risk.partitions import holdings_within_memory
from capital.governance import audit, rights, workflow
from capital.governance.models import LegalEntity, Status, User
from capital.runs import steps
from capital.runs.models import Run, Step, StressWindow
from capital.runs.pinning import book_of, current_pin
from capital.runs.selectors import first_open_day, last_closed_day, parameters_in_force
from capital.runs.steps import Outcome, Work, action


def create_review(*, entity: LegalEntity, user: User, queued: bool, is_frtb: bool = False) -> Run:
    rights.require(user, rights.Right.PREPARE, entity)
    day = last_closed_day(entity)
    if day is None:
        raise InputError("There is no stress window to review yet. The first close finds one.")
    if is_frtb and FRTB not in parameters_in_force(entity, day).regimes:
        raise InputError(f"The close of {day} did not run the FRTB, so it has no stress window to review.")
    if is_frtb and parameters_in_force(entity).frtb_stress_start != SEARCH:
        raise InputError("The parameters pin the FRTB's stress window. Set frtb_stress_start to search first.")
    work = Work(
        "Search all history for the worst window", review_stress_window, {"day": day.isoformat(), "is_frtb": is_frtb}
    )
    return steps.create_run(
        entity=entity, title=f"Review of the stress window on {day}", first=work, user=user, queued=queued, is_long=True
    )


def _worst_for_var(holdings: Holdings) -> tuple[date, str]:
    rules, parameters, texts = rules_on(holdings.day), holdings.book.parameters_on(holdings.day), []
    for its_parameters in (parameters, replace(parameters, stress_start=SEARCH)):
        stress = Measurement(holdings, its_parameters, rules.var_confidence).stress
        var = stress.over(rules.holding_days).var(rules.var_confidence)[0]
        texts.append(
            f"{stress.first_day} to {stress.last_day}, with a stressed VaR of {var:,.0f} {holdings.book.currency}"
        )
    return stress.first_day, f"The window in use is {texts[0]}. The worst in all history is {texts[1]}."


def _worst_for_frtb(holdings: Holdings) -> tuple[date, str]:
    start, in_use = (
        PartialRuns(holdings).worst_stress_start(),
        holdings.book.parameters_on(holdings.day).frtb_stress_start,
    )
    return start, f"The FRTB's window in use starts on {in_use}. The worst for the reduced set starts on {start}."


@action
def review_stress_window(step: Step) -> Outcome:
    entity, day, is_frtb = step.run.entity, date.fromisoformat(step.arguments["day"]), step.arguments["is_frtb"]
    with audit.audited():
        pin = current_pin(entity)
    start, found = (_worst_for_frtb if is_frtb else _worst_for_var)(holdings_within_memory(book_of(pin), day))
    reason = f"Review on the positions of {day}. {found}"
    with audit.audited():
        # The step may be delivered twice, or the review started twice.
        window = StressWindow.objects.filter(entity=entity, reason=reason, approval__status=Status.SUBMITTED).first()
        if window is None:
            window = StressWindow(
                entity=entity, effective=first_open_day(entity), start=start, is_frtb=is_frtb, reason=reason
            )
            workflow.propose(window, user=step.run.started_by)
        return steps.conclude(
            step.run, Outcome(message=f"{reason} It is submitted for approval.", link=window.get_absolute_url())
        )
