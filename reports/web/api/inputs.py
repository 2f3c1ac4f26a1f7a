"""Entities, and loading their tables."""

from typing import Any, BinaryIO, cast

from django.db.models import QuerySet
from django.http import HttpRequest
from ninja import File, Form, Router, Schema, UploadedFile
from ninja.pagination import paginate
from pydantic import Field, Json

from capital.engine.core.errors import InputError
from capital.engine.risk.daily import stored_findings
from capital.governance.admin_base import user_of
from capital.governance.models import LegalEntity
from capital.governance.rights import Right, entities_for
from capital.readers import limits
from capital.readers.formats.files import read_within_limits
from capital.readers.options import Reading
from reports.services.loading import EVERY_FILE, load_table
from reports.services.upload_tables import TABLE_KINDS
from reports.web.access import entity_or_404

router = Router(tags=["Inputs"])


class Entity(Schema):
    """A legal entity. Other routes name it by its code."""

    code: str
    name: str
    currency: str
    calendar: str


class Finding(Schema):
    """Something about the data or the figures that a reader should know."""

    code: str
    severity: str
    message: str


class Loaded(Schema):
    """What a load changed, or what it would change if it was a trial."""

    stored: bool
    changes: dict[str, int]
    findings: list[Finding]
    approval: int | None = Field(None, description="The request for approval, if the entity holds corrections.")


class HowToRead(Schema):
    """The reading options of a file, and why it is sent. Options that are left out are worked out from the file."""

    reading: Json[dict[str, Any]] | None = None
    reason: str = Field("", description="If the file corrects an approved day, the next statement prints this.")


@router.get("/entities", response=list[Entity])
@paginate
def list_entities(request: HttpRequest) -> QuerySet[LegalEntity]:
    """The entities in which the token's owner has a role."""
    return entities_for(user_of(request), Right.READ_FILED)


@router.post("/entities/{code}/tables/{table}", response=Loaded)
def load(
    request: HttpRequest, code: str, table: str, file: File[UploadedFile], how: Form[HowToRead], trial: bool = False
) -> dict[str, object]:
    """Loads one table, all or nothing. `reading` is a JSON object of reading options. A trial stores nothing."""
    entity = entity_or_404(request, code, Right.LOAD)
    if table not in TABLE_KINDS:
        raise InputError(f"'{table}' is not a table. They are {', '.join(TABLE_KINDS)}.")
    file_name = file.name or table
    limits.require_size(file_name, file.size or 0)
    reading = Reading.parse(how.reading or {})
    loaded = load_table(
        entity=entity,
        table=table,
        files={file_name: read_within_limits(file_name, cast(BinaryIO, file))},
        user=user_of(request),
        readings=[(EVERY_FILE, reading)],
        trial=trial,
        reason=how.reason,
    )
    return {
        "stored": not trial and loaded.held is None,
        "changes": loaded.changes,
        "findings": stored_findings(loaded.findings),
        "approval": loaded.held.approval_id if loaded.held else None,
    }
