"""Database triggers that refuse to change or delete the rows of append-only tables."""

from typing import NamedTuple

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.base.base import BaseDatabaseWrapper

from capital.governance.models import AppendOnly

REFUSAL = "AtRisk keeps this record as it is"
POSTGRESQL_FUNCTION = f"""
    CREATE OR REPLACE FUNCTION atrisk_refuse() RETURNS trigger LANGUAGE plpgsql AS
    $$ BEGIN RAISE EXCEPTION '{REFUSAL}' USING ERRCODE = 'integrity_constraint_violation'; END $$
"""


class _Trigger(NamedTuple):
    name: str
    table: str
    definition: str


def _triggers_of(model: type[AppendOnly], vendor: str) -> list[_Trigger]:
    table = model._meta.db_table
    scopes = {"UPDATE": f"FOR EACH ROW WHEN ({model.REFUSE_UPDATE_WHEN})", "DELETE": "FOR EACH ROW"}
    if vendor == "postgresql":
        scopes["TRUNCATE"] = "FOR EACH STATEMENT"
        action = "EXECUTE FUNCTION atrisk_refuse()"
    else:
        action = f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
    triggers = []
    for event, scope in scopes.items():
        name = f"{table}_no_{event.lower()}"
        triggers.append(_Trigger(name, table, f"CREATE TRIGGER {name} BEFORE {event} ON {table} {scope} {action}"))
    return triggers


def _triggers(connection: BaseDatabaseWrapper) -> list[_Trigger]:
    """The triggers that the database should have, on those append-only tables that exist so far."""
    tables = connection.introspection.table_names()
    triggers = []
    for model in apps.get_models():
        if issubclass(model, AppendOnly) and model._meta.db_table in tables:
            triggers += _triggers_of(model, connection.vendor)
    return triggers


def remove(using: str = DEFAULT_DB_ALIAS, **_: object) -> None:
    """Drops the triggers, as a migration needs."""
    connection = connections[using]
    with connection.cursor() as cursor:
        for trigger in _triggers(connection):
            if connection.vendor == "postgresql":
                cursor.execute(f"DROP TRIGGER IF EXISTS {trigger.name} ON {trigger.table}")
            else:
                cursor.execute(f"DROP TRIGGER IF EXISTS {trigger.name}")


def install(using: str = DEFAULT_DB_ALIAS, **_: object) -> None:
    """Creates the triggers, in place of any that are there."""
    remove(using)
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(POSTGRESQL_FUNCTION)
        for trigger in _triggers(connection):
            cursor.execute(trigger.definition)


def missing() -> list[str]:
    """The names of the triggers that are absent or switched off."""
    connection = connections[DEFAULT_DB_ALIAS]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # O and A are the states in which a trigger fires in an ordinary session.
            cursor.execute("SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A')")
        else:
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        present = {name for (name,) in cursor.fetchall()}
    return [trigger.name for trigger in _triggers(connection) if trigger.name not in present]
