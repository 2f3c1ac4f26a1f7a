"""Backs the database up and restores it.

A backup is a zip file with a manifest, and for each table a file with every row as a line of JSON. It restores on
either kind of database, and in any later release. The models here are those that the migrations describe, so that a
table is read and filled as the backup's release had it.
"""

import base64
import datetime
import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, TypedDict

from django.core.management import call_command
from django.core.management.color import no_style
from django.db import IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

from capital.engine.core.errors import InputError
from capital.governance import guards
from capital.governance.models import AuditEntry, User

BACKUP_FORMAT = 1
MANIFEST = "manifest.json"
# The first three are made again by `migrate`, and the others are sessions and failed sign-ins.
APPS_LEFT_OUT = ("auth", "contenttypes", "admin", "sessions", "axes")
ROWS_AT_ONCE = 1000
BINARY_ROWS_AT_ONCE = 4

Migration = tuple[str, str]
"""An app's label, and the name of one of its migrations."""


class Manifest(TypedDict):
    """What a backup holds."""

    format: int
    migrations: list[Migration]
    """The last migration that each app had applied."""
    rows: dict[str, int]
    """The number of rows of each model, by its label."""


def back_up(path: Path) -> dict[str, int]:
    """Writes all rows as of one moment, and returns their number by model. The file appears only once it is whole."""
    loader = MigrationLoader(connection)
    migrations = _last_applied_migrations(loader)
    partial = path.with_name(f"{path.name}.part")
    partial.touch(0o600)
    with transaction.atomic(), zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        if connection.vendor == "postgresql":
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        counts = {}
        for label, model in _models_after(loader, migrations).items():
            counts[label] = _write_rows(archive, label, model)
        manifest = Manifest(format=BACKUP_FORMAT, migrations=migrations, rows=counts)
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    partial.replace(path)
    return counts


def restore(path: Path) -> dict[str, int]:
    """Fills an empty database from a backup, migrates it to this release, and returns the number of rows by model."""
    if _is_in_use():
        raise InputError(
            "This database is in use. A backup is restored into an empty one: set another DATABASE_URL or ATRISK_HOME."
        )
    try:
        with zipfile.ZipFile(path) as archive:
            manifest: Manifest = json.loads(archive.read(MANIFEST))
            models = _create_tables(manifest)
            _fill_tables(archive, manifest, models)
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, IntegrityError) as error:
        raise InputError(f"{path} is damaged, or is no backup ({error}). Nothing was restored.") from None
    call_command("migrate", verbosity=0)
    return manifest["rows"]


def _models_after(loader: MigrationLoader, migrations: list[Migration]) -> dict[str, type[Model]]:
    """The models that a backup holds, by label, as they were after these migrations."""
    models = {}
    for model in loader.project_state(migrations).apps.get_models():
        if not model._meta.proxy and model._meta.app_label not in APPS_LEFT_OUT:
            models[model._meta.label_lower] = model
    return models


def _batch_size(model: type[Model]) -> int:
    has_blobs = any(field.get_internal_type() == "BinaryField" for field in model._meta.concrete_fields)
    return BINARY_ROWS_AT_ONCE if has_blobs else ROWS_AT_ONCE


def _last_applied_migrations(loader: MigrationLoader) -> list[Migration]:
    """Each app's last applied migration. There may be later ones, since a backup is made before an upgrade."""
    graph = loader.graph
    applied = loader.applied_migrations
    if not applied:
        raise InputError("The database is empty. Check DATABASE_URL or ATRISK_HOME.")
    for app, name in applied:
        if app in loader.migrated_apps and (app, name) not in graph.nodes:
            raise InputError(
                "The database is from a later release, and this one would miss parts of it. Upgrade AtRisk."
            )
    last_applied = {}
    for leaf in graph.leaf_nodes():
        leaf_app, _ = leaf
        for app, name in graph.forwards_plan(leaf):
            if app == leaf_app and (app, name) in applied:
                last_applied[app] = name
    return list(last_applied.items())


def _as_text(value: datetime.date | datetime.time | bytes | memoryview) -> str:
    """The values that JSON lacks. Django's own encoder drops microseconds, which the audit log's MACs cover."""
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return base64.b64encode(value).decode()


def _write_rows(archive: zipfile.ZipFile, label: str, model: type[Model]) -> int:
    """Writes one table, and returns its number of rows."""
    count = 0
    with archive.open(f"{label}.jsonl", "w", force_zip64=True) as file:
        for row in model._base_manager.order_by("pk").values().iterator(_batch_size(model)):
            file.write(json.dumps(row, default=_as_text).encode() + b"\n")
            count += 1
    return count


def _is_in_use() -> bool:
    tables = connection.introspection.table_names()
    return any(model._meta.db_table in tables and model._default_manager.exists() for model in (User, AuditEntry))


def _create_tables(manifest: Manifest) -> dict[str, type[Model]]:
    """Creates the tables as the backup's release had them, and returns their models."""
    executor = MigrationExecutor(connection)
    migrations = [(app, name) for app, name in manifest["migrations"]]
    is_known = all(migration in executor.loader.graph.nodes for migration in migrations)
    if manifest["format"] != BACKUP_FORMAT or not is_known:
        raise InputError("The backup is from a later release. Upgrade AtRisk.")
    guards.remove()
    executor.migrate(migrations)
    return _models_after(executor.loader, migrations)


def _read_rows(archive: zipfile.ZipFile, label: str, model: type[Model]) -> Iterator[Model]:
    fields: dict[str, Any] = {field.attname: field for field in model._meta.concrete_fields}
    # Stored times must stay as they were. These are the migrations' copies of the fields, so nothing else is affected.
    for field in fields.values():
        field.auto_now = False
        field.auto_now_add = False
    with io.TextIOWrapper(archive.open(f"{label}.jsonl")) as file:
        for line in file:
            values = {}
            for name, value in json.loads(line).items():
                values[name] = None if value is None else fields[name].to_python(value)
            yield model(**values)


def _fill_tables(archive: zipfile.ZipFile, manifest: Manifest, models: dict[str, type[Model]]) -> None:
    with transaction.atomic():
        for label, count in manifest["rows"].items():
            model = models[label]
            rows = _read_rows(archive, label, model)
            batch_size = _batch_size(model)
            while batch := list(islice(rows, batch_size)):
                model._base_manager.bulk_create(batch)
            if model._base_manager.count() != count:
                raise ValueError(f"{label} lacks rows")
        # New rows must be numbered after the restored ones.
        for sql in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            connection.cursor().execute(sql)
