"""Database triggers that refuse to change or delete the rows of append-only tables."""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.base.base import BaseDatabaseWrapper

from capital.governance.models import AppendOnly

REFUSAL = "AtRisk keeps this record as it is"
POSTGRESQL_FUNCTION = f"""
    CREATE OR REPLACE FUNCTION atrisk_refuse() RETURNS trigger LANGUAGE plpgsql AS
    $$ BEGIN RAISE EXCEPTION '{REFUSAL}' USING ERRCODE = 'integrity_constraint_violation'; END $$
"""


def _triggers(connection: BaseDatabaseWrapper) -> Iterator[tuple[str, str, str]]:
    """Each trigger's name, table and definition."""
    existing = connection.introspection.table_names()
    for model in apps.get_models():
        table = model._meta.db_table
        if not issubclass(model, AppendOnly) or table not in existing:
            continue
        events = {"UPDATE": f"FOR EACH ROW WHEN ({model.REFUSE_UPDATE_WHEN})", "DELETE": "FOR EACH ROW"}
        action = f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
        if connection.vendor == "postgresql":
            events["TRUNCATE"], action = "FOR EACH STATEMENT", "EXECUTE FUNCTION atrisk_refuse()"
        for event, scope in events.items():
            name = f"{table}_no_{event.lower()}"
            yield name, table, f"CREATE TRIGGER {name} BEFORE {event} ON {table} {scope} {action}"


def remove(using: str = DEFAULT_DB_ALIAS, **_: Any) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        for name, table, _definition in _triggers(connection):
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}" + (f" ON {table}" * (connection.vendor == "postgresql")))


def install(using: str = DEFAULT_DB_ALIAS, **_: Any) -> None:
    remove(using)
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(POSTGRESQL_FUNCTION)
        for _name, _table, definition in _triggers(connection):
            cursor.execute(definition)


def missing() -> list[str]:
    connection = connections[DEFAULT_DB_ALIAS]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A')")
        else:
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        present = {name for (name,) in cursor.fetchall()}
    return [name for name, _table, _definition in _triggers(connection) if name not in present]
