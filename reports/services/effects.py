"""Measures, in runs, what a change does to the latest figures: before its approval, or once it has taken effect."""

import json
import logging
from collections.abc import Callable
from datetime import date

from django.db import InterfaceError, OperationalError

from capital.engine.core.errors import InputError
from capital.engine.risk.daily import DaySummary
from capital.governance import audit, blobs
from capital.governance.models import Approval, Event, Governed, LegalEntity, Status
from capital.governance.trials import as_if_in_force
from capital.portfolios.selectors import last_snapshot_id
from capital.runs import steps
from capital.runs.measuring import measured_outputs
from capital.runs.models import DataAdjustment, Run, Step
from capital.runs.results import from_step_output
from capital.runs.steps import Outcome, Work, action
from capital.runs.tasks import enqueue
from reports.kinds.controls import StoredEffect
from reports.models import Effect
from reports.selectors.effects import (
    FIRST_DAY_FIELDS,
    can_move_figures,
    current_basis,
    has_statements,
    latest_day,
    latest_effect,
    pin_latest_figures,
    unmeasured_changes,
)
from reports.services.deliveries import reading_ahead
from reports.services.effect_measuring import (
    LatestInputs,
    MeasuredDay,
    gather,
    measure_effect,
    with_new_snapshots_in_memory,
    without_figures,
)

logger = logging.getLogger(__name__)

LONGEST_NAME_IN_TITLE = 150
OPEN_STATUSES = (Status.DRAFT, Status.SUBMITTED)


def is_effect_due(approval: Approval) -> bool:
    """Whether the record can move a figure, and its effect is unknown or was measured on earlier figures."""
    if not (can_move_figures(approval.record) and has_statements(approval.entity)):
        return False
    if approval.in_force:
        return unmeasured_changes(approval.entity).filter(approval=approval).exists()
    if approval.status not in OPEN_STATUSES:
        return False
    effect = latest_effect(approval)
    return effect is None or effect.basis != current_basis(approval.entity)


def request_effect(approval: Approval, *, queued: bool = True) -> Run | None:
    """Starts the run that measures a governed record's effect, if that is due and is not under way."""
    if not is_effect_due(approval):
        return None
    title = f"Effect of: {approval.title[:LONGEST_NAME_IN_TITLE]}"
    work = Work("Measure the latest figures with and without it", measure_proposal, {"approval": approval.pk})
    run = steps.create_run(entity=approval.entity, title=title, first=work, user=None, queued=queued, is_long=True)
    if queued:
        enqueue(run)
    return run


def last_run_for(approval: Approval) -> Run | None:
    """The latest run that was started to measure the record's effect."""
    runs = approval.entity.runs.filter(steps__action=measure_proposal.__name__, steps__arguments__approval=approval.pk)
    return runs.first()


def effects_owed(entity: LegalEntity, book_digest: str = "") -> list[Work]:
    """The steps that measure the effects which the next statement must list, and which are not known yet.

    If the run has measured days on a book, its hash lets the steps use those.
    """
    return [
        Work("Measure the effect of a change", measure_taken_change, {"change": change.pk, "measured_on": book_digest})
        for change in unmeasured_changes(entity)
    ]


def _brought_forward(record: Governed, day: date) -> tuple[Governed, str]:
    """A record that starts after the latest day is tried as if it started on it. The text says so."""
    for name in FIRST_DAY_FIELDS:
        first_day = getattr(record, name, None)
        if first_day is not None and first_day > day:
            values = {field.attname: getattr(record, field.attname) for field in record._meta.concrete_fields}
            twin = type(record)(**values | {name: day, "id": None})
            return twin, f"It applies from {first_day}. These figures show it as if it applied on {day}."
    return record, ""


def _before_and_after(record: Governed) -> tuple[LatestInputs, LatestInputs]:
    """Call it in an audited transaction, so that nothing else changes between the two."""
    entity = record.entity
    before = gather(entity, pin_latest_figures(entity))
    last_snapshot = last_snapshot_id(entity)
    with as_if_in_force(record):
        changed_entity = LegalEntity.objects.get(pk=entity.pk)
        after = gather(changed_entity, pin_latest_figures(changed_entity))
        if last_snapshot_id(entity) != last_snapshot:
            after = with_new_snapshots_in_memory(after, before)
    return before, after


def _effect_or_why_not(measure: Callable[[], StoredEffect]) -> StoredEffect:
    """An effect that cannot be measured says so. It must not stop the close that is to list the change."""
    try:
        return measure()
    except InputError as error:
        return without_figures(f"The figures cannot be worked out with this change. {error}")
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        logger.exception("An effect could not be measured")
        return without_figures("It could not be measured, because of an unexpected fault.")


def _store(effect: Effect, entity: LegalEntity) -> None:
    with audit.audited():
        effect.save()
        audit.record(Event.EFFECT_MEASURED, str(effect), user=None, entity=entity, rows=[effect])


@action
def measure_proposal(step: Step) -> Outcome:
    """Tries a governed record as if it were approved, and stores its effect with its approval."""
    entity = step.run.entity
    approval = Approval.objects.get(pk=step.arguments["approval"])
    basis = current_basis(entity)

    def measure() -> StoredEffect:
        day = latest_day(entity) or date.max
        if isinstance(approval.record, DataAdjustment) and approval.record.first_day > day:
            # Another day's trades and quotes would say nothing true of it.
            return without_figures(
                f"It applies from {approval.record.first_day}, after the latest statement."
                " The statement of that day shows its figures before and after."
            )
        record, remark = _brought_forward(approval.record, day)
        with reading_ahead(record), audit.audited():
            change = entity.taken_changes.filter(approval=approval).first()
            if change is None:
                before, after = _before_and_after(record)
            else:
                # It was approved meanwhile, so a trial would find nothing left to change.
                before, after = _around(entity, change.before_id, change.after_id)
                remark = ""
        effect = measure_effect(before, after)
        if effect["figures"]:
            effect["note"] = f"{remark} {effect['note']}".strip()
        return effect

    _store(Effect(approval=approval, basis=basis, content=_effect_or_why_not(measure)), entity)
    return Outcome(message="The effect has been measured.", link=approval.get_absolute_url())


def _around(entity: LegalEntity, before: str | None, after: str | None) -> tuple[LatestInputs, LatestInputs]:
    """The inputs that were pinned just before and just after a change took effect."""
    return gather(entity, blobs.read_json(str(before))), gather(entity, blobs.read_json(str(after)))


def _days_measured_by(run: Run, book_digest: str) -> list[MeasuredDay]:
    days = []
    for output in measured_outputs(run, book_digest):
        for parts in from_step_output(output).values():
            summary = DaySummary.from_json(json.loads(parts["summary"]))
            days.append(MeasuredDay(summary, json.loads(parts["factors"]), json.loads(parts["details"])))
    return days


@action
def measure_taken_change(step: Step) -> Outcome:
    """Measures a change that has taken effect, unless another run has done so."""
    entity = step.run.entity
    change = unmeasured_changes(entity).filter(pk=step.arguments["change"]).first()
    if change is None:
        return Outcome()

    def measure() -> StoredEffect:
        known = _days_measured_by(step.run, step.arguments["measured_on"])
        return measure_effect(*_around(entity, change.before_id, change.after_id), known)

    _store(Effect(approval=change.approval, change=change, content=_effect_or_why_not(measure)), entity)
    return Outcome()
