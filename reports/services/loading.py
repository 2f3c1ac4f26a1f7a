"""Loads a book, or single tables of one, all or nothing.

A load reads the files, reviews them against what is stored, stores what is new, and marks the statements that this
outdates. The last two share one transaction. A load that changes what an approved statement rests on is a correction.
It is either held until a second person approves it, or counts at once and is noted for the next statement.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from django.db import transaction

from capital.engine.book.supplied import CONTROL_TOTALS
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.engine.risk.calendar_findings import old_calendar_findings
from capital.governance import audit, blobs, rights, workflow
from capital.governance.models import Governed, LegalEntity, Status, User
from capital.governance.signals import inputs_changed
from capital.readers.book import Files
from capital.readers.options import AS_FOUND, Reading, Readings, readings_for_book
from capital.readers.settings import SETTINGS_FILE
from capital.runs.calendars import store_calendar_changes
from capital.runs.records import model_change_waits
from reports.kinds.control_findings import CORRECTED_INPUT, day_on_day_findings, values_in_words
from reports.kinds.controls import ChangedValue, DayOnDay
from reports.kinds.schema import warnings_first
from reports.models import HeldLoad, Outdated, Route, TakenChange
from reports.models.corrections import LONGEST_REASON
from reports.selectors.effects import PinnedFigures, has_statements, pin_latest_figures
from reports.selectors.statements import latest_versions
from reports.services.controls import unseen_control_totals
from reports.services.corrected_values import changed_definitions, corrected_values
from reports.services.day_on_day import day_on_day_of_file
from reports.services.deliveries import Delivery, ReadDelivery, read_book_folder, read_held_load, read_single_table
from reports.services.remembered_readings import remember_reading, shape_of
from reports.services.storing import (
    StoredInputs,
    counts_in_words,
    entity_for,
    record_load,
    store_tables,
    summary_of,
)
from reports.services.taken_changes import maker_in_words, note_change

EVERY_FILE = "*"
"""The pattern of a reading that holds for all the files of a load."""
WHOLE_BOOK = ""
"""Stands for the table of a load that is a book folder."""
LOAD_HELD = "load_held"
REASON_NEEDED = "This file is a correction. Give a reason, for the person who must approve it."


@dataclass(frozen=True)
class Loaded:
    """What a load stored, and what the person who loaded it should know."""

    entity: LegalEntity
    changes: dict[str, int]
    """How many things of each sort were stored or are held, under the names that `load --json` gives them."""
    findings: list[Finding]
    corrections: list[ChangedValue] = field(default_factory=list)
    """What it changes behind approved statements."""
    held: HeldLoad | None = None
    """The request for approval, if nothing was stored until a second person agrees."""
    day_on_day: DayOnDay | None = None
    """In a trial of positions or vectors, the portfolios against the day before."""

    @property
    def summary(self) -> str:
        if self.held:
            return "Nothing is stored yet: it is a correction, and waits for approval."
        return summary_of(self.changes)


def load_book(files: Files, reading: Reading = AS_FOUND, reason: str = "") -> Loaded:
    """Loads the files of a book folder. `reading` holds for every file, where the book does not say otherwise."""
    delivery = Delivery(WHOLE_BOOK, files, readings_for_book(reading), Route.COMMAND, None, _checked(reason))
    return _load(read_book_folder(delivery), trial=False)


def load_table(
    *,
    entity: LegalEntity,
    table: str,
    files: Files,
    user: User | None,
    readings: Readings = (),
    trial: bool = False,
    route: Route = Route.API,
    reason: str = "",
) -> Loaded:
    """Loads one table of a stored entity. A trial does all that a load does, and then takes it back."""
    if user:
        rights.require(user, rights.Right.LOAD, entity)
    read = read_single_table(entity, Delivery(table, files, readings, route, user, _checked(reason)))
    loaded = _load(read, trial=trial)
    compared = day_on_day_of_file(entity, read.tables.snapshots) if trial else None
    if compared is None:
        return loaded
    return replace(loaded, day_on_day=compared, findings=[*loaded.findings, *day_on_day_findings(compared)])


def _checked(reason: str) -> str:
    if len(reason) > LONGEST_REASON or "\0" in reason:
        raise InputError(f"The reason must be plain text of at most {LONGEST_REASON:,} characters.")
    # A command's argument may hold bytes that are no text.
    return reason.encode(errors="replace").decode().strip()


def _store(entity: LegalEntity, read: ReadDelivery) -> tuple[StoredInputs, list[Finding]]:
    """Stores what was read, and warns of the settings in it that wait for an approval of their own."""
    delivery = read.delivery
    calendar_settings = store_calendar_changes(
        entity=entity, changes=read.stated.calendar_changes, is_new_entity=read.is_new_entity, user=delivery.user
    )
    stored = store_tables(entity, read.stated, read.tables, read.models, delivery.user)
    table_files = {name: content for name, content in delivery.files.items() if name != SETTINGS_FILE}
    record_load(entity, stored, table_files, delivery.user, delivery.reason)
    return stored, _waiting_settings([*stored.parameter_sets, *calendar_settings])


def _corrections(
    entity: LegalEntity, stored: StoredInputs, before: PinnedFigures | None, route: Route
) -> list[ChangedValue]:
    if before is None or not any(stored.counts().values()):
        return []
    values = corrected_values(entity, stored, before["sources"])
    if not values and route == Route.PAGE:
        # On the pages one person cannot redefine a factor, even while all statements are drafts.
        return changed_definitions(entity, stored, before["sources"])
    return values


def _mark_outdated(entity: LegalEntity, stored: StoredInputs) -> None:
    first_day = stored.first_day_affected()
    if first_day is not None:
        inputs_changed.send(HeldLoad, entity=entity, since=first_day)


def _load(read: ReadDelivery, *, trial: bool) -> Loaded:
    delivery = read.delivery
    findings = list(read.findings)
    held = None
    with audit.audited():
        entity = entity_for(read.stated)
        earlier_marks = list(Outdated.objects.filter(statement__entity=entity).values_list("pk", flat=True))
        before = pin_latest_figures(entity) if has_statements(entity) else None
        with audit.audited():
            stored, waiting = _store(entity, read)
            corrections = _corrections(entity, stored, before, delivery.route)
            must_wait = bool(corrections) and (delivery.route == Route.PAGE or entity.loads_need_approval)
            is_held = must_wait and not trial
            if not is_held:
                _mark_outdated(entity, stored)
                findings += [*_newly_outdated(entity, earlier_marks), *_late_totals(entity, stored), *waiting]
            if is_held or trial:
                transaction.set_rollback(True)
        if is_held:
            entity.refresh_from_db()
            held = _hold(entity, read, stored, corrections)
        elif corrections and not trial:
            note_change(_as_taken_change(entity, delivery, corrections), before)
        if trial:
            transaction.set_rollback(True)

    if corrections:
        findings.append(_correction_notice(corrections, must_wait=must_wait))
    findings += old_calendar_findings(entity.business_days, date.max)
    if read.tables.records and not trial and model_change_waits(entity):
        message = "The one-year simulation's settings and correlations are not in force until someone else approves."
        findings.append(Finding("model_change_waits", "warning", message))
    return Loaded(entity, stored.counts(), findings, corrections, held)


def _as_taken_change(entity: LegalEntity, delivery: Delivery, corrections: list[ChangedValue]) -> TakenChange:
    return TakenChange(
        entity=entity,
        title=f"Load of {listed(sorted(delivery.files)) if delivery.table else 'a book folder'}",
        is_correction=True,
        values=corrections,
        made_by=maker_in_words(delivery.route, delivery.user),
        reason=delivery.reason,
    )


def _hold(entity: LegalEntity, read: ReadDelivery, stored: StoredInputs, corrections: list[ChangedValue]) -> HeldLoad:
    """Keeps the files, and puts them up for approval. A program that sends them again gets the same request."""
    delivery = read.delivery
    if delivery.route == Route.PAGE and not delivery.reason:
        raise InputError(REASON_NEEDED)
    held = HeldLoad(
        entity=entity,
        table=delivery.table,
        files={name: blobs.store(content) for name, content in delivery.files.items()},
        readings=[[pattern, reading.to_json()] for pattern, reading in delivery.readings],
        route=delivery.route,
        loaded_by=delivery.user,
        reason=delivery.reason,
        values=corrections,
        summary=counts_in_words(stored.counts()).capitalize(),
        replaces=read.replaces,
        warnings=warnings_first(finding for finding in read.findings if finding.severity == "warning"),
    )
    still_open = HeldLoad.objects.filter(entity=entity, approval__status__in=(Status.DRAFT, Status.SUBMITTED))
    for earlier in still_open.select_related("approval"):
        if earlier.content() == held.content():
            return earlier
    return workflow.propose(held, user=delivery.user)


def store_held_load(*, held: HeldLoad, **_: Any) -> None:
    """Stores the files of an approved load, unless they would now change other things than its approver was shown."""
    read = read_held_load(held)
    with audit.audited():
        entity = entity_for(read.stated)
        before = pin_latest_figures(entity)
        stored, _waiting = _store(entity, read)
        if _corrections(entity, stored, before, read.delivery.route) != held.values or read.replaces != held.replaces:
            raise InputError(
                "Other data were stored or approved since these files came in, so the old values shown here are no"
                " longer all that they would replace. Reject this request, and load the files again."
            )
        _mark_outdated(entity, stored)
        if held.route == Route.PAGE:
            _remember_reading_of(entity, read.delivery)


def _remember_reading_of(entity: LegalEntity, upload: Delivery) -> None:
    """An upload is one file, with one reading."""
    for _pattern, reading in upload.readings:
        for name, content in upload.files.items():
            remember_reading(entity=entity, shape=shape_of(upload.table, name, content), reading=reading)


def _correction_notice(corrections: list[ChangedValue], *, must_wait: bool) -> Finding:
    what = f"This is a correction: {values_in_words(corrections)}."
    if must_wait:
        return Finding(LOAD_HELD, "warning", f"{what} Nothing of the load counts until a second person approves it.")
    return Finding(CORRECTED_INPUT, "warning", f"{what} Approved statements rest on it, so the next one will list it.")


def _newly_outdated(entity: LegalEntity, earlier_marks: list[int]) -> list[Finding]:
    """A warning of the statements that were not outdated before this load, if there are any."""
    new_marks = Outdated.objects.filter(statement__entity=entity).exclude(pk__in=earlier_marks)
    days = sorted(new_marks.values_list("statement__day", flat=True))
    if not days:
        return []
    message = f"Statements now outdated: {len(days)}, from {days[0]} to {days[-1]}. Close those days again."
    return [Finding("statements_outdated", "warning", message)]


def _late_totals(entity: LegalEntity, stored: StoredInputs) -> list[Finding]:
    """Warns if the load's control totals do not agree with the last statement that they are for."""
    days = {row.day for row in stored.supplied if row.table == CONTROL_TOTALS}
    statement = latest_versions(entity).filter(day__in=days).first() if days else None
    if statement is None:
        return []
    differences = unseen_control_totals(statement)
    return [replace(finding, message=f"{statement}: {finding.message}") for finding in differences]


def _waiting_settings(settings: Sequence[Governed]) -> list[Finding]:
    findings = []
    for setting in settings:
        if not setting.approval.in_force:
            message = (
                f"'{setting}' is not in force yet. A preparer submits it from the inbox, and someone else approves."
            )
            findings.append(Finding("parameters_waiting", "warning", message))
    return findings
