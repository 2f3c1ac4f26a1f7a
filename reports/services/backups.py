"""A backup is a zip file with every row as a line of JSON. It restores on either database, and in any later release."""

import base64
import datetime
import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.color import no_style
from django.db import IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from capital.engine.core.errors import InputError
from capital.governance import guards
from capital.governance.models import AuditEntry, User

BACKUP_FORMAT, MANIFEST = 1, "manifest.json"
# The first three are made again by `migrate`, and the others are sessions and failed sign-ins.
LEFT_OUT = ("auth", "contenttypes", "admin", "sessions", "axes")
ROWS_AT_ONCE, BINARY_ROWS_AT_ONCE = 1000, 4


def _models(registry: Any) -> dict[str, Any]:
    kept = (model for model in registry.get_models() if not model._meta.proxy and model._meta.app_label not in LEFT_OUT)
    return {model._meta.label_lower: model for model in kept}


def _batch_size(model: Any) -> int:
    is_binary = any(field.get_internal_type() == "BinaryField" for field in model._meta.concrete_fields)
    return BINARY_ROWS_AT_ONCE if is_binary else ROWS_AT_ONCE


def _as_text(value: Any) -> str:
    # Django's own encoder drops microseconds, which the audit log's MACs cover.
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else base64.b64encode(value).decode()


def _last_migrations(loader: MigrationLoader) -> list[tuple[str, str]]:
    """Of those applied, so that a database can be backed up before an upgrade changes it."""
    graph, applied = loader.graph, loader.applied_migrations
    if not applied:
        raise InputError("The database is empty. Check DATABASE_URL or ATRISK_HOME.")
    if any(node not in graph.nodes for node in applied if node[0] in loader.migrated_apps):
        raise InputError("The database is from a later release, and this one would miss parts of it. Upgrade AtRisk.")
    in_order = [node for leaf in graph.leaf_nodes() for node in graph.forwards_plan(leaf) if node[0] == leaf[0]]
    return list({node[0]: node for node in in_order if node in applied}.values())


def back_up(path: Path) -> dict[str, int]:
    """All rows as of one moment. The file appears only once it is whole."""
    loader = MigrationLoader(connection)
    migrations = _last_migrations(loader)
    counts, draft = {}, path.with_name(f"{path.name}.part")
    draft.touch(0o600)
    with transaction.atomic(), zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        if connection.vendor == "postgresql":
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        for label, model in _models(loader.project_state(migrations).apps).items():
            counts[label] = 0
            with archive.open(f"{label}.jsonl", "w", force_zip64=True) as file:
                for row in model._base_manager.order_by("pk").values().iterator(_batch_size(model)):
                    file.write(json.dumps(row, default=_as_text).encode() + b"\n")
                    counts[label] += 1
        archive.writestr(
            MANIFEST, json.dumps({"format": BACKUP_FORMAT, "migrations": migrations, "rows": counts}, indent=1)
        )
    draft.replace(path)
    return counts


def _records(archive: zipfile.ZipFile, label: str, model: Any) -> Iterator[Any]:
    fields = {field.attname: field for field in model._meta.concrete_fields}
    for field in fields.values():
        field.auto_now = field.auto_now_add = False  # These are the migrations' copies of the fields.
    with io.TextIOWrapper(archive.open(f"{label}.jsonl")) as file:
        for row in map(json.loads, file):
            yield model(
                **{name: None if value is None else fields[name].to_python(value) for name, value in row.items()}
            )


def _fill(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> None:
    """Into the tables as the backup's release had them. Migrations then bring them up to date."""
    executor = MigrationExecutor(connection)
    known, targets = executor.loader.graph.nodes, [tuple(node) for node in manifest["migrations"]]
    if manifest["format"] != BACKUP_FORMAT or any(target not in known for target in targets):
        raise InputError("The backup is from a later release. Upgrade AtRisk.")
    guards.remove()
    executor.migrate(targets)
    models = _models(executor.loader.project_state(targets).apps)
    with transaction.atomic():
        for label, count in manifest["rows"].items():
            records, size = _records(archive, label, models[label]), _batch_size(models[label])
            while batch := list(islice(records, size)):
                models[label]._base_manager.bulk_create(batch)
            if models[label]._base_manager.count() != count:
                raise ValueError(f"{label} lacks rows")
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            connection.cursor().execute(statement)


def restore(path: Path) -> dict[str, int]:
    tables = connection.introspection.table_names()
    if any(model._meta.db_table in tables and model._default_manager.exists() for model in (User, AuditEntry)):
        raise InputError(
            "This database is in use. A backup is restored into an empty one: set another DATABASE_URL or ATRISK_HOME."
        )
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            _fill(archive, manifest)
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, IntegrityError) as error:
        raise InputError(f"{path} is damaged, or is no backup ({error}). Nothing was restored.") from None
    call_command("migrate", verbosity=0)
    return manifest["rows"]
