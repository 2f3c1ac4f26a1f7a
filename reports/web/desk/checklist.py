"""Today's checklist: how far a day has got, from its inputs to the approval of its statement."""

from dataclasses import dataclass
from datetime import date

from capital.engine.core.findings import counted
from capital.governance.models import LegalEntity
from capital.runs.models import Progress, Run
from reports.models import Statement
from reports.selectors.readiness import Check, inputs_of
from reports.services.close import plan_close


@dataclass(frozen=True)
class Checklist:
    """The lines of one day's close, in the order in which they get done."""

    day: date
    checks: list[Check]


def latest_close_of(entity: LegalEntity, day: date) -> Run | None:
    """The last run that set out to draft the day's statement, however it ended."""
    return entity.runs.filter(
        steps__stage=0, steps__action=plan_close.__name__, steps__arguments__last=day.isoformat()
    ).first()


def _before_the_run(run: Run | None, reason: str) -> list[Check]:
    """A run that is under way, or that failed, says more than the reason why one is needed."""
    if run and run.progress != Progress.DONE:
        reason = run.outcome if run.is_over else "It is running."
    return [
        Check("Run", "missing", reason, run.get_absolute_url() if run else ""),
        Check("Findings", "missing", "After the run."),
        Check("Approvals", "missing", "After the run."),
    ]


def _findings(statement: Statement, link: str) -> Check:
    count = len(statement.findings_to_acknowledge())
    if not count:
        return Check("Findings", "done", "No warning is new or changed.", link)
    if statement.approval.in_force:
        return Check("Findings", "done", f"The approver acknowledged {counted(count, 'warning')}.", link)
    return Check("Findings", "partial", f"{counted(count, 'warning')} to acknowledge.", link)


def _approvals(statement: Statement, link: str) -> Check:
    approval = statement.approval
    if approval.in_force:
        return Check("Approvals", "done", f"{approval.get_status_display()}.", link)
    if approval.next_role:
        return Check("Approvals", "missing", f"It waits for a {approval.next_role.label.lower()}.", link)
    return Check("Approvals", "missing", "It has to be submitted.", link)


def _after_the_run(statement: Statement) -> list[Check]:
    link = statement.get_absolute_url()
    sign_off = f"{link}#sign-off"
    drafted = Check("Run", "done", f"Version {statement.version} is drafted.", link)
    return [drafted, _findings(statement, sign_off), _approvals(statement, sign_off)]


def checklist_to_close(entity: LegalEntity, day: date, reason: str = "It has not been run.") -> Checklist:
    """The checklist of a day that has no statement, or none that stands."""
    return Checklist(day, [*inputs_of(entity, day), *_before_the_run(latest_close_of(entity, day), reason)])


def checklist_after(latest: Statement) -> Checklist:
    """The checklist of the latest statement's day until that is approved, and then of the next day."""
    entity = latest.entity
    if hasattr(latest, "outdated"):
        return checklist_to_close(entity, latest.day, latest.outdated.reason)
    if latest.approval.in_force:
        return checklist_to_close(entity, entity.business_days.shift(latest.day, 1))
    return Checklist(latest.day, [*inputs_of(entity, latest.day), *_after_the_run(latest)])
