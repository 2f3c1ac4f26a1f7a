"""What someone with direct access to the test database can do."""

from django.db import connection

from capital.governance import guards


def run_sql(*statements):
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def drop_guards():
    # PostgreSQL alters no table that has deferred checks pending.
    connection.check_constraints()
    guards.remove()
