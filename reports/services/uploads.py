"""Receives a file from the page, previews what it would change, and stores it in a run."""

import zlib
from datetime import timedelta
from typing import TypedDict

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from capital.engine.core.errors import InputError, Problems
from capital.engine.risk.daily import StoredFinding
from capital.governance import audit, rights
from capital.governance.blobs import COMPRESSION_LEVEL
from capital.governance.models import LegalEntity, User
from capital.readers.cells.table import Table
from capital.readers.options import Reading
from capital.readers.preview import ColumnDescription, FileDescription, describe_column, describe_file
from capital.runs import steps
from capital.runs.models import Run, Step
from capital.runs.models.runs import UNFINISHED
from capital.runs.steps import Outcome, Work, action
from reports.kinds.controls import ChangedValue, DayOnDay
from reports.kinds.schema import warnings_first
from reports.models import Route, Upload
from reports.services.effects import request_effect
from reports.services.loading import EVERY_FILE, REASON_NEEDED, Loaded, load_table
from reports.services.remembered_readings import remember_reading, remembered_reading, shape_of

KEPT_FOR = timedelta(days=7)
MOST_COLUMNS_SHOWN = 200
MOST_PROBLEMS_LISTED = 500
LONGEST_NAME_IN_TITLE = 150


class Preview(TypedDict, total=False):
    """What the page shows of an upload. It is stored as JSON, and lacks the parts that a problem cut short."""

    file: FileDescription
    columns: list[ColumnDescription]
    hidden_columns: int
    changes: list[list[str | int]]
    """Pairs of a label and a count."""
    findings: list[StoredFinding]
    corrections: list[ChangedValue]
    """What it changes behind approved statements. With any, it needs a reason and a second person."""
    day_on_day: DayOnDay | None
    reason: str
    approval: str
    """The address of the request for approval, once a correction has been submitted."""
    problems: list[str]
    problem_count: int
    stored: bool
    summary: str


def receive(*, entity: LegalEntity, table: str, name: str, content: bytes, user: User) -> Upload:
    """Keeps the file with a preview of what it would change. None of its data are stored yet."""
    rights.require(user, rights.Right.LOAD, entity)
    _delete_old_uploads()
    reading = remembered_reading(entity, table, name, content)
    upload = Upload(entity=entity, owner=user, table=table, name=name, reading=reading.to_json())
    upload.is_remembered = bool(upload.reading)
    upload.preview = _preview(upload, content, Reading.parse(upload.reading))
    upload.compressed = zlib.compress(content, COMPRESSION_LEVEL)
    upload.save()
    return upload


def preview_again(upload: Upload, reading: Reading) -> None:
    """Gives the upload another reading, and the preview that follows from it."""
    with audit.audited():
        _require_open(upload)
        content = zlib.decompress(upload.compressed)
    # This is the slow part, so it happens without the lock. The reading is tried in the form in which it is kept.
    options = reading.to_json()
    preview = _preview(upload, content, Reading.parse(options))
    with audit.audited():
        _require_open(upload)
        Upload.objects.filter(pk=upload.pk).update(reading=options, preview=preview, is_remembered=False)


def discard(upload: Upload) -> None:
    """Deletes an upload that has not been stored."""
    with audit.audited():
        _require_open(upload)
        upload.delete()


def create_load(upload: Upload, *, queued: bool, reason: str = "") -> Run:
    """Creates the run that checks the upload once more, and then stores it or, if it is a correction, submits it."""
    rights.require(upload.owner, rights.Right.LOAD, upload.entity)
    if upload.preview["problems"]:
        raise InputError("The file has problems, so nothing was stored. Mend them first.")
    if upload.preview.get("corrections") and not reason.strip():
        raise InputError(REASON_NEEDED)
    with audit.audited():
        _require_open(upload)
        check = Work("Read and check the file", check_upload, {})
        title = f"Load of {upload.name[:LONGEST_NAME_IN_TITLE]}"
        run = steps.create_run(entity=upload.entity, title=title, first=check, user=upload.owner, queued=queued)
        Upload.objects.filter(pk=upload.pk).update(run=run, preview=upload.preview | Preview(reason=reason))
    return run


@action
def check_upload(step: Step) -> Outcome:
    """Tries the load again. If others loaded data since the preview, its owner has not seen what the file would do."""
    upload = step.run.upload
    effects = _effects(_load_in_run(upload, zlib.decompress(upload.compressed), trial=True))
    has_same_corrections = effects["corrections"] == upload.preview.get("corrections", [])
    if effects["changes"] != upload.preview["changes"] or not has_same_corrections:
        Upload.objects.filter(pk=upload.pk).update(preview=upload.preview | effects)
        raise InputError("The stored data have changed since the preview. Look at what the file would change now.")
    return Outcome(then=[[Work("Store the file", store_upload, {})]])


@action
def store_upload(step: Step) -> Outcome:
    """Loads the file, unless an earlier attempt at this step has done so."""
    upload = step.run.upload
    # From here on the run cannot be cancelled, since the load is a transaction of its own.
    steps.conclude(step.run, Outcome(link=upload.get_absolute_url()))
    if not upload.is_stored:
        _store(upload)
    return Outcome(message=upload.preview["summary"], link=upload.preview.get("approval", upload.get_absolute_url()))


def _store(upload: Upload) -> None:
    """Loads the file, remembers how it was read, and lets go of its bytes."""
    content = zlib.decompress(upload.compressed)
    shape = shape_of(upload.table, upload.name, content)
    loaded = _load_in_run(upload, content, trial=False)
    upload.preview |= _effects(loaded)
    upload.preview |= Preview(stored=True, summary=loaded.summary)
    if loaded.held:
        upload.preview |= Preview(approval=loaded.held.get_absolute_url())
        request_effect(loaded.held.approval)
    with audit.audited():
        # The drop folder follows a remembered reading at once, so that of a correction waits for its approval.
        if not loaded.held:
            remember_reading(entity=upload.entity, shape=shape, reading=Reading.parse(upload.reading))
        Upload.objects.filter(pk=upload.pk).update(preview=upload.preview, compressed=b"")


def _delete_old_uploads() -> None:
    old = Upload.objects.filter(received__lt=timezone.now() - KEPT_FOR).exclude(run__progress__in=UNFINISHED)
    old.only("pk").delete()


def _require_open(upload: Upload) -> None:
    """Refuses an upload that has moved on. Call it in an audited transaction, so that of two clicks one wins."""
    current = Upload.objects.defer("compressed").filter(pk=upload.pk).first()
    if current is None or not current.is_open or current.reading != upload.reading:
        raise InputError(f"{upload} was stored, changed or discarded in the meantime. Open this page again.")


def _load(upload: Upload, content: bytes, reading: Reading, *, trial: bool) -> Loaded:
    return load_table(
        entity=upload.entity,
        table=upload.table,
        files={upload.name: content},
        user=upload.owner,
        readings=[(EVERY_FILE, reading)],
        trial=trial,
        route=Route.PAGE,
        reason=upload.preview.get("reason", ""),
    )


def _load_in_run(upload: Upload, content: bytes, *, trial: bool) -> Loaded:
    """If the owner has lost the right to load in the meantime, the run fails and says so."""
    try:
        return _load(upload, content, Reading.parse(upload.reading), trial=trial)
    except PermissionDenied as error:
        raise InputError(str(error)) from None


def _effects(loaded: Loaded) -> Preview:
    """The part of a preview that says what a load changes, and what it found."""
    changes: list[list[str | int]] = []
    for name, count in loaded.changes.items():
        if count:
            changes.append([name.replace("_", " ").capitalize(), count])
    findings = warnings_first(loaded.findings)
    return Preview(changes=changes, findings=findings, corrections=loaded.corrections, day_on_day=loaded.day_on_day)


def _layout(table: Table) -> Preview:
    """The part of a preview that says how the file is understood."""
    return Preview(
        columns=[describe_column(table, column) for column in table.columns[:MOST_COLUMNS_SHOWN]],
        file=describe_file(table),
        hidden_columns=len(table.columns[MOST_COLUMNS_SHOWN:]),
    )


def _preview(upload: Upload, content: bytes, reading: Reading) -> Preview:
    # If a mapping makes the file unreadable, the earlier columns stay on the page so that it can be mended.
    preview = Preview(columns=upload.preview.get("columns", []))
    problems = Problems()
    with problems.gathering():
        preview.update(_layout(Table.read(upload.name, content, reading)))
        preview.update(_effects(_load(upload, content, reading, trial=True)))
    preview["problems"] = problems.found[:MOST_PROBLEMS_LISTED]
    preview["problem_count"] = len(problems.found)
    return preview
