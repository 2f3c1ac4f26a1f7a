"""Brings the database's tables up to date before they are used."""

import sqlite3
from contextlib import closing

from django.conf import settings
from django.core.management import call_command
from django.db import connection

from capital.engine.core.errors import InputError
from reports.selectors.schema_version import pending_migrations

LOCK_TIMEOUT_SECONDS = 600


def create_home() -> None:
    """Creates the folder of the embedded database, which only its owner may read."""
    settings.ATRISK_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)


def prepare_database() -> None:
    """Creates and migrates the embedded database. A database server is only set up while it is empty."""
    if settings.EMBEDDED_DATABASE:
        _migrate_embedded_database()
    elif pending_migrations():
        if connection.introspection.table_names():
            raise InputError("The database is from an earlier release. Run `atrisk backup`, then `atrisk migrate`.")
        call_command("migrate", verbosity=0)


def _migrate_embedded_database() -> None:
    create_home()
    # Two commands may start at once. A SQLite transaction is a lock that works on every platform.
    with closing(sqlite3.connect(settings.ATRISK_HOME / "migrate.lock", timeout=LOCK_TIMEOUT_SECONDS)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        if pending_migrations():
            call_command("migrate", verbosity=0)
