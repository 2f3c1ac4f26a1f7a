"""Receives a file, tries it out, and stores it in a run."""

import re
import zlib
from contextlib import suppress
from dataclasses import asdict, replace
from datetime import timedelta
from pathlib import PurePosixPath
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.utils import timezone

from capital.engine.core.encoding import digest_json
from capital.engine.core.errors import InputError, Problems
from capital.governance import audit, rights
from capital.governance.blobs import COMPRESSION_LEVEL
from capital.governance.models import LegalEntity, User
from capital.readers.book import MARKET
from capital.readers.options import Reading
from capital.readers.preview import describe_column, describe_file
from capital.readers.table import Table
from capital.runs import steps
from capital.runs.models import Run, Step
from capital.runs.models.runs import UNFINISHED
from capital.runs.steps import Outcome, Work, action
from reports.models import RememberedReading, Upload
from reports.services.loading import Loaded, load_table

KEPT_FOR = timedelta(days=7)
MOST_COLUMNS_SHOWN, MOST_PROBLEMS_LISTED = 200, 500
# What differs between two downloads of one series: a date or time, and the browser's "(2)".
DOWNLOAD_MARKS = re.compile(r"(?:19|20)\d\d[-_.]?\d\d(?:[-_.]?\d\d)*|\d\d[-_.]\d\d[-_.]\d{4}| ?\(\d+\)")


def _shape(table: str, file_name: str, content: bytes) -> str:
    """A vendor's files for two shares have the same columns, so for market data the file's name counts too."""
    headers = []
    with suppress(InputError):
        headers = [column.written.lower() for column in Table.read(file_name, content).columns]
    name = DOWNLOAD_MARKS.sub("", PurePosixPath(file_name).stem.lower())
    return digest_json([table, headers, name if table == MARKET or not headers else ""])


def remembered_reading(entity: LegalEntity, table: str, name: str, content: bytes) -> Reading:
    """How the last file of this shape was read on the page."""
    known = RememberedReading.objects.filter(entity=entity)
    remembered = known.filter(shape=_shape(table, name, content)).first() if known.exists() else None
    return Reading.parse(remembered.reading if remembered else {})


def _load(upload: Upload, content: bytes, *, trial: bool) -> Loaded:
    files, readings = {upload.name: content}, [("*", Reading.parse(upload.reading))]
    return load_table(
        entity=upload.entity, table=upload.table, files=files, user=upload.owner, readings=readings, trial=trial
    )


def _outcome(loaded: Loaded) -> dict[str, Any]:
    changes = [[name.replace("_", " ").capitalize(), count] for name, count in loaded.changes.items() if count]
    findings = sorted(loaded.findings, key=lambda finding: finding.severity != "warning")
    return {"changes": changes, "findings": list(map(asdict, findings))}


def _preview(upload: Upload, content: bytes) -> dict[str, Any]:
    # If a mapping makes the file unreadable, the columns stay on the page so that it can be mended.
    preview: dict[str, Any] = {"columns": upload.preview.get("columns", [])}
    problems = Problems()
    with problems.gathering():
        table = Table.read(upload.name, content, Reading.parse(upload.reading))
        preview["columns"] = [describe_column(table, column) for column in table.columns[:MOST_COLUMNS_SHOWN]]
        preview |= {"file": describe_file(table), "hidden_columns": len(table.columns[MOST_COLUMNS_SHOWN:])}
        del table  # The trial reads the file again, and both copies need not be held.
        preview |= _outcome(_load(upload, content, trial=True))
    return preview | {"problems": problems.found[:MOST_PROBLEMS_LISTED], "problem_count": len(problems.found)}


def receive(*, entity: LegalEntity, table: str, name: str, content: bytes, user: User) -> Upload:
    rights.require(user, rights.Right.LOAD, entity)
    Upload.objects.filter(~Q(run__progress__in=UNFINISHED), received__lt=timezone.now() - KEPT_FOR).only("pk").delete()
    upload = Upload(entity=entity, owner=user, table=table, name=name)
    upload.reading = remembered_reading(entity, table, name, content).to_json()
    upload.is_remembered = bool(upload.reading)
    upload.preview, upload.compressed = _preview(upload, content), zlib.compress(content, COMPRESSION_LEVEL)
    upload.save()
    return upload


def _require_open(upload: Upload) -> None:
    """Call it in an audited transaction. Of two clicks, the second finds the first one's run."""
    now = Upload.objects.defer("compressed").filter(pk=upload.pk).first()
    if now is None or not now.is_open or now.reading != upload.reading:
        raise InputError(f"{upload} was stored, changed or discarded in the meantime. Open this page again.")


def preview_again(upload: Upload, reading: Reading) -> None:
    with audit.audited():
        _require_open(upload)
        content = zlib.decompress(upload.compressed)
    tried = Upload(entity=upload.entity, owner=upload.owner, table=upload.table, name=upload.name)
    tried.reading, tried.preview = reading.to_json(), upload.preview
    preview = _preview(tried, content)
    with audit.audited():
        _require_open(upload)
        Upload.objects.filter(pk=upload.pk).update(reading=tried.reading, preview=preview, is_remembered=False)


def discard(upload: Upload) -> None:
    with audit.audited():
        _require_open(upload)
        upload.delete()


def create_load(upload: Upload, *, queued: bool) -> Run:
    rights.require(upload.owner, rights.Right.LOAD, upload.entity)
    if upload.preview["problems"]:
        raise InputError("The file has problems, so nothing was stored. Mend them first.")
    with audit.audited():
        _require_open(upload)
        first = Work("Read and check the file", check_upload, {})
        title = f"Load of {upload.name[:150]}"
        run = steps.create_run(entity=upload.entity, title=title, first=first, user=upload.owner, queued=queued)
        Upload.objects.filter(pk=upload.pk).update(run=run)
    return run


def _load_in_run(upload: Upload, content: bytes, *, trial: bool) -> Loaded:
    try:
        return _load(upload, content, trial=trial)
    except PermissionDenied as error:
        raise InputError(str(error)) from None


@action
def check_upload(step: Step) -> Outcome:
    """Others may have loaded data since the preview, and then its owner has not seen what the file would do."""
    upload = step.run.upload
    outcome = _outcome(_load_in_run(upload, zlib.decompress(upload.compressed), trial=True))
    if outcome["changes"] != upload.preview["changes"]:
        Upload.objects.filter(pk=upload.pk).update(preview=upload.preview | outcome)
        raise InputError("The stored data have changed since the preview. Look at what the file would change now.")
    return Outcome(then=[[Work("Store the file", store_upload, {})]])


@action
def store_upload(step: Step) -> Outcome:
    upload = step.run.upload
    # From here on it cannot be cancelled, since the load is a transaction of its own.
    steps.conclude(step.run, Outcome(link=upload.get_absolute_url()))
    if not upload.is_stored:
        content = zlib.decompress(upload.compressed)
        # Row numbers belong to one file: the next may be longer.
        reading, shape = (
            replace(Reading.parse(upload.reading), last_row=0).to_json(),
            _shape(upload.table, upload.name, content),
        )
        loaded = _load_in_run(upload, content, trial=False)
        upload.preview |= _outcome(loaded) | {"stored": True, "summary": loaded.summary}
        with audit.audited():
            RememberedReading.objects.filter(entity=upload.entity, shape=shape).delete()
            if reading:
                RememberedReading.objects.create(entity=upload.entity, shape=shape, reading=reading)
            Upload.objects.filter(pk=upload.pk).update(preview=upload.preview, compressed=b"")
    return Outcome(message=upload.preview["summary"], link=upload.get_absolute_url())
