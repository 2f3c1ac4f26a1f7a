"""The daily close as a run: plan, measure the days, then store everything and draft the statement."""

import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from capital.engine.book.book import Book
from capital.engine.core.encoding import digest_json, encode_json
from capital.engine.core.errors import InputError
from capital.engine.core.findings import counted
from capital.engine.regimes.registry import needs_var, regimes_of, stress_window_named
from capital.governance import audit, blobs, rights, workflow
from capital.governance.models import Event, LegalEntity, User
from capital.runs import steps
from capital.runs.measuring import measured_outputs, measuring_stages, surveys_of
from capital.runs.models import DayResult, Run, Step, StressWindow
from capital.runs.pinning import Pin, book_of, current_pin, pinned_book
from capital.runs.planning import FoundWindows, days_to_measure, search_missing_windows
from capital.runs.results import store_results
from capital.runs.selectors import results_between
from capital.runs.steps import Outcome, Work, action
from reports.kinds.control_findings import missed_days_finding
from reports.kinds.daily.bridges import measure_bridge
from reports.kinds.registry import daily_reports
from reports.models import Statement
from reports.selectors.missed_days import missed_days
from reports.selectors.statements import last_signed_day
from reports.services.adjusted_statements import measure_as_loaded, unadjusted_work
from reports.services.corrections import mark_outdated
from reports.services.drafting import draft_statements
from reports.services.effects import effects_owed
from reports.services.monitoring import check_limits, monitor_close, stress_for_limits


def _planning(first: str, last: str) -> Work:
    return Work("Check the inputs", plan_close, {"first": first, "last": last})


def create_close(*, entity: LegalEntity, day: date, first: date | None = None, user: User | None, queued: bool) -> Run:
    """Creates the run that closes each business day from `first` to `day`, and drafts the statements of `day`."""
    if user:
        rights.require(user, rights.Right.PREPARE, entity)
    entity.business_days.require_business_day(day)
    first = first or day
    if first > day:
        raise InputError(f"The first day, {first}, is after the last, {day}. Swap them.")
    title = f"Close of {day}" if first == day else f"Closes from {first} to {day}"
    work = _planning(first.isoformat(), day.isoformat())
    return steps.create_run(entity=entity, title=title, first=work, user=user, queued=queued)


def _with_windows(pin: Pin, found: FoundWindows) -> dict[str, Any]:
    extended: dict[str, Any] = dict(pin)
    for name, windows in found.items():
        extended[name] = extended[name] + windows
    return extended


def _bridges_needed(
    book: Book, last: date, stored: Mapping[date, DayResult], to_measure: Mapping[date, bool]
) -> list[str]:
    """The names of the bridges by which the last day's statements explain their change."""
    has_stressed_var = {day: result.closed.has_stressed_var for day, result in stored.items() if result.has_var}
    for day, stressed in to_measure.items():
        if needs_var(book.parameters_on(day)):
            has_stressed_var[day] = stressed
    names = []
    for regime in regimes_of(book.parameters_on(last)):
        first_read = regime.first_day_read(book.calendar, last)
        days_read = {day: stressed for day, stressed in has_stressed_var.items() if day >= first_read}
        names += daily_reports()[regime.report].bridges_needed(book.calendar, last, days_read)
    return list(dict.fromkeys(names))


@action
def plan_close(step: Step) -> Outcome:
    """Pins the inputs, searches for any stress window that is missing, and plans the rest of the run."""
    entity = step.run.entity
    first = date.fromisoformat(step.arguments["first"])
    last = date.fromisoformat(step.arguments["last"])
    with audit.audited():
        pin = current_pin(entity)
    book = book_of(pin)
    asked = set(book.calendar.between(first, last).tolist())

    # Earlier closes whose inputs were corrected are measured again, so the statement rests on one set of inputs.
    first_read = min(regime.first_day_read(book.calendar, last) for regime in regimes_of(book.parameters_on(last)))
    stored = results_between(entity, min(first, first_read), last)
    windows = search_missing_windows(book, sorted(asked | stored.keys()))
    book_digest = blobs.store_json(_with_windows(pin, windows))
    to_measure = days_to_measure(book_digest, asked, stored, last_signed_day(entity))

    stages = measuring_stages(book_digest, to_measure, last)
    for name in _bridges_needed(book, last, stored, to_measure):
        # A bridge is the longest step, and so it starts first.
        stages.pricing.insert(0, Work("Explain the change", explain_change, {"book": book_digest, "walk": name}))
    is_stressed = to_measure[last] if last in to_measure else stored[last].closed.has_stressed_var
    stages.pricing.extend(unadjusted_work(book_digest, last, stressed=is_stressed))
    planned = step.arguments | {"planned_on": digest_json(pin), "book": book_digest, "windows": windows}
    return Outcome(then=[*stages.in_order(), [Work("Backtest and draft the statement", publish_close, planned)]])


@action
def explain_change(step: Step) -> Outcome:
    """Works out one bridge between two days' VaR or stressed VaR."""
    name = step.arguments["walk"]
    bridge = measure_bridge(pinned_book(step.arguments["book"]), name, partial(surveys_of, step))
    return Outcome(output=encode_json({name: bridge}))


def _adopt_windows(entity: LegalEntity, found: FoundWindows) -> None:
    for name, windows in found.items():
        rule = stress_window_named(name)
        for day, start in windows:
            window = StressWindow(
                entity=entity,
                effective=date.fromisoformat(day),
                start=date.fromisoformat(start),
                reason=f"The window with the highest {rule.measure} for the positions of {day}.",
                **StressWindow.fields_for(rule),
            )
            workflow.adopt(window, reason="Found by the search at the first close.")


def _store_measured_days(run: Run, book_digest: str) -> set[date]:
    """Stores what the run measured, marks what that outdates, and gives the days that have something new."""
    rows = store_results(run, book_digest, measured_outputs(run, book_digest))
    days = {row.day if isinstance(row, DayResult) else row.result.day for row in rows}
    if days:
        summary = f"Stored the results of {counted(len(days), 'day')}"
        audit.record(Event.RESULTS_STORED, summary, user=run.started_by, entity=run.entity, rows=rows, run=run.pk)
        mark_outdated(entity=run.entity, since=min(days))
    return days


def _telling_of_missed_nights(outcome: Outcome, statement: Statement) -> Outcome:
    """The run's outcome is what the page, the command and the API show of a close."""
    missed = missed_days(statement.entity, statement.day)
    if missed is None or not missed["is_nightly"]:
        return outcome
    return replace(outcome, message=f"{outcome.message} {missed_days_finding(missed).message}")


@action
def publish_close(step: Step) -> Outcome:
    """Stores the windows, the results and the statements in one transaction."""
    run = step.run
    planned = step.arguments
    last = date.fromisoformat(planned["last"])
    # This may take long, and so it is done before the lock is taken.
    stress = stress_for_limits(run.entity, pinned_book(planned["book"]), last)
    with audit.audited():
        if digest_json(current_pin(run.entity)) != planned["planned_on"]:
            # Inputs arrived while the days were measured.
            return Outcome(then=[[_planning(planned["first"], planned["last"])]])
        owed = effects_owed(run.entity, planned["book"])
        if owed:
            # The statement lists each change with its effect.
            return Outcome(then=[owed, [Work(step.title, publish_close, planned)]])
        _adopt_windows(run.entity, planned["windows"])
        stored_days = _store_measured_days(run, planned["book"])
        check_limits(run.entity, last, stress)
        bridges = {}
        for output in steps.outputs(run, explain_change, book=planned["book"]):
            bridges.update(json.loads(output))
        unadjusted = next(map(json.loads, steps.outputs(run, measure_as_loaded, book=planned["book"])), None)
        statement, outcome = draft_statements(
            entity=run.entity, day=last, bridges=bridges, unadjusted=unadjusted, user=run.started_by
        )
        steps.conclude(run, _telling_of_missed_nights(outcome, statement))
    # A day that was measured again has its limits checked again.
    first = min([date.fromisoformat(planned["first"]), *stored_days])
    arguments = {"statement": statement.pk, "first": first.isoformat(), "book": planned["book"]}
    return Outcome(then=[[Work("Check the limits, and split the exceptions", monitor_close, arguments)]])
