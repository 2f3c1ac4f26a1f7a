"""A helper for the tests of stored statements."""

from reports.models import Statement


def reloaded(statement):
    return Statement.objects.get(pk=statement.pk)
