"""Entities, and loading their tables."""

from dataclasses import asdict
from typing import Any

from django.http import HttpRequest
from ninja import File, Form, Router, Schema, UploadedFile
from ninja.pagination import paginate
from pydantic import Json

from capital.engine.core.errors import InputError
from capital.governance.admin_base import user_of
from capital.governance.rights import Right, entities_for
from capital.readers import limits
from capital.readers.options import Reading
from reports.services.loading import load_table
from reports.services.upload_tables import TABLE_KINDS
from reports.web.pages.access import entity_or_404

router = Router(tags=["Inputs"])


class Entity(Schema):
    code: str
    name: str
    currency: str
    calendar: str


class Finding(Schema):
    code: str
    severity: str
    message: str


class Loaded(Schema):
    stored: bool
    changes: dict[str, int]
    findings: list[Finding]


class HowToRead(Schema):
    reading: Json[dict[str, Any]] | None = None


@router.get("/entities", response=list[Entity])
@paginate
def list_entities(request: HttpRequest) -> Any:
    return entities_for(user_of(request), Right.READ_FILED)


@router.post("/entities/{code}/tables/{table}", response=Loaded)
def load(
    request: HttpRequest, code: str, table: str, file: File[UploadedFile], how: Form[HowToRead], trial: bool = False
) -> Any:
    """Loads one table, all or nothing. `reading` is a JSON object of reading options. A trial stores nothing."""
    entity, name = entity_or_404(request, code, Right.LOAD), file.name or table
    if table not in TABLE_KINDS:
        raise InputError(f"'{table}' is not a table. They are {', '.join(TABLE_KINDS)}.")
    limits.require_size(name, file.size or 0)
    reading = Reading.parse(how.reading or {})
    loaded = load_table(
        entity=entity,
        table=table,
        files={name: file.read()},
        user=user_of(request),
        readings=[("*", reading)],
        trial=trial,
    )
    return {"stored": not trial, "changes": loaded.changes, "findings": list(map(asdict, loaded.findings))}
