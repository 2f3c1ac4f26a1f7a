"""Builds the common fixtures once in each process, and afterwards only puts their rows back.

Loading the test bank and closing a day take over a second, and hundreds of tests start from them.
"""

import json

from django.apps import apps
from django.db import connection

_ROWS_WRITTEN = {}


def _tables():
    """Each table's primary key column."""
    models = apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model._meta.pk.column for model in models if not model._meta.proxy}


def _all_rows(cursor):
    """Every row as JSON text, by its table and its primary key."""
    selects = [
        f"""SELECT '{table}', "{key}"::text, to_json(stored)::text FROM "{table}" stored"""
        for table, key in _tables().items()
        if not table.startswith(("auth_permission", "django_content_type"))
    ]
    cursor.execute(" UNION ALL ".join(selects))
    return {(table, key): row for table, key, row in cursor.fetchall()}


def _put_back(cursor, written, present):
    added = {}
    for (table, key), row in written.items():
        if (table, key) not in present:
            added.setdefault(table, []).append(row)
            continue
        columns = ", ".join(f'"{column}"' for column in json.loads(row))
        values = f'SELECT {columns} FROM json_populate_record(NULL::"{table}", %s)'
        where = f'"{_tables()[table]}"::text = %s'
        cursor.execute(f'UPDATE "{table}" SET ({columns}) = ({values}) WHERE {where}', [row, key])
    for table, rows in added.items():
        insert = f'INSERT INTO "{table}" SELECT * FROM json_populate_recordset(NULL::"{table}", %s)'
        cursor.execute(insert, [f"[{','.join(rows)}]"])


def once(name, write):
    """Calls `write`, or replays the rows that it wrote when it last started from exactly this database.

    It needs PostgreSQL, and a test that is rolled back, so that no new row is given a key that a replayed one has.
    """
    if connection.vendor != "postgresql" or not connection.in_atomic_block:
        write()
        return
    with connection.cursor() as cursor:
        before = _all_rows(cursor)
        start = (name, hash(frozenset(before.items())))
        if start in _ROWS_WRITTEN:
            _put_back(cursor, _ROWS_WRITTEN[start], before)
            return
        write()
        after = _all_rows(cursor)
    if before.keys() <= after.keys():
        _ROWS_WRITTEN[start] = {key: row for key, row in after.items() if before.get(key) != row}
