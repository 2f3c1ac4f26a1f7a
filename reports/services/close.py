"""The daily close as a run: plan, measure the days, then store everything and draft the statement."""

import json
from datetime import date
from functools import partial
from itertools import chain

from backtesting.statistics.ledger import first_basis_day
from capital.engine.book.parameters import FRTB
from capital.engine.core.encoding import digest_json, encode_json
from capital.engine.core.errors import InputError
from capital.engine.core.findings import counted
from capital.governance import audit, blobs, rights, workflow
from capital.governance.models import Event, LegalEntity, User
from capital.runs import results, steps
from capital.runs.measuring import measured, measuring_stages, surveys_of
from capital.runs.models import DayResult, Run, Step, StressWindow
from capital.runs.pinning import book_of, current_pin, pinned_book
from capital.runs.selectors import results_between
from capital.runs.steps import Outcome, Work, action
from reports.kinds.daily.bridges import bridges_needed, walk
from reports.services.corrections import mark_outdated
from reports.services.drafting import draft_statements
from reports.services.monitoring import monitor_close


def _planning(first: str, last: str) -> Work:
    return Work("Check the inputs", plan_close, {"first": first, "last": last})


def create_close(*, entity: LegalEntity, day: date, first: date | None = None, user: User | None, queued: bool) -> Run:
    if user:
        rights.require(user, rights.Right.PREPARE, entity)
    entity.business_days.require_business_day(day)
    first = first or day
    if first > day:
        raise InputError(f"The first day, {first}, is after the last, {day}. Swap them.")
    title = f"Close of {day}" if first == day else f"Closes from {first} to {day}"
    work = _planning(first.isoformat(), day.isoformat())
    return steps.create_run(entity=entity, title=title, first=work, user=user, queued=queued)


@action
def plan_close(step: Step) -> Outcome:
    entity = step.run.entity
    first, last = (date.fromisoformat(step.arguments[name]) for name in ("first", "last"))
    with audit.audited():
        pin = current_pin(entity)
    book = book_of(pin)
    asked = set(book.calendar.between(first, last).tolist())
    regimes = book.parameters_on(last).regimes
    reach = {regime: first_basis_day(book.calendar, last, regime) for regime in regimes}
    # Earlier closes whose inputs were corrected are measured again, so the statement rests on one set of inputs.
    stored = results_between(entity, min(first, *reach.values()), last)
    windows = results.search_missing_windows(book, sorted(asked | stored.keys()))
    digest = blobs.store_json(pin | {name: pin[name] + found for name, found in windows.items()})

    days = results.days_to_measure(digest, asked, stored)
    stages = measuring_stages(digest, days, last)
    computed = {day: result.figures.stressed_var_10d is not None for day, result in stored.items()} | days
    walks = (
        bridges_needed(book.calendar, last, {day: computed[day] for day in computed if day >= reach[regime]})
        for regime in regimes
        if regime != FRTB
    )
    for name in dict.fromkeys(chain.from_iterable(walks)):
        stages[1].insert(0, Work("Explain the change", explain_change, {"book": digest, "walk": name}))
    planned = step.arguments | {"planned_on": digest_json(pin), "book": digest, "windows": windows}
    return Outcome(then=[*stages, [Work("Backtest and draft the statement", publish_close, planned)]])


@action
def explain_change(step: Step) -> Outcome:
    name = step.arguments["walk"]
    walked = walk(pinned_book(step.arguments["book"]), name, partial(surveys_of, step))
    return Outcome(output=encode_json({name: walked}))


@action
def publish_close(step: Step) -> Outcome:
    run, planned = step.run, step.arguments
    entity, user = run.entity, run.started_by
    with audit.audited():
        if digest_json(current_pin(entity)) != planned["planned_on"]:
            # Inputs arrived while the days were measured.
            return Outcome(then=[[_planning(planned["first"], planned["last"])]])
        for name, found in planned["windows"].items():
            for day, start in found:
                window = StressWindow(entity=entity, effective=date.fromisoformat(day), start=date.fromisoformat(start))
                window.is_frtb = name.startswith(FRTB)
                window.reason = (
                    f"The window with the highest {'ES' if window.is_frtb else 'VaR'} for the positions of {day}."
                )
                workflow.adopt(window, reason="Found by the search at the first close.")
        first = date.fromisoformat(planned["first"])
        if added := results.store_results(run, planned["book"], measured(run, planned["book"])):
            days = [row.day if isinstance(row, DayResult) else row.result.day for row in added]
            summary = f"Stored the results of {counted(len(set(days)), 'day')}"
            audit.record(Event.RESULTS_STORED, summary, user=user, entity=entity, rows=added, run=run.pk)
            mark_outdated(entity=entity, since=min(days))
            # A day that was measured again has its limits checked again.
            first = min(first, *days)
        outputs = steps.outputs(run, explain_change, book=planned["book"])
        walks = {name: walked for output in outputs for name, walked in json.loads(output).items()}
        statement, outcome = draft_statements(
            entity=entity, day=date.fromisoformat(planned["last"]), walks=walks, user=user
        )
        steps.conclude(run, outcome)
    arguments = {"statement": statement.pk, "first": first.isoformat(), "book": planned["book"]}
    return Outcome(then=[[Work("Check the limits, and split the exceptions", monitor_close, arguments)]])
