"""Finds the quotes that count as checked on a day's statement."""

from datetime import date

from capital.engine.book.book import Book
from capital.engine.market.quotes import NO_QUOTES
from capital.governance.models import LegalEntity
from capital.marketdata.checks import quote_subject
from reports.models import CheckedQuote, Statement
from reports.models.checked_quotes import quote_on


def checked_quotes(entity: LegalEntity, kind: str, day: date, book: Book) -> set[str]:
    """The subjects of the marked quotes that still have the value which was checked.

    A day that is approved keeps the marks that it had, so that a later one does not restate it.
    """
    marks = CheckedQuote.objects.in_force().filter(entity=entity).select_related("factor")
    first_approved = Statement.objects.in_force().filter(entity=entity, kind=kind, day=day).last()
    if first_approved is not None:
        later_changes = entity.taken_changes.filter(pk__gt=first_approved.sources.get("last_change", 0))
        marks = marks.exclude(approval__in=later_changes.exclude(approval=None).values("approval"))
    subjects = set()
    for mark in marks:
        if quote_on(book.quotes.get(mark.factor.name, NO_QUOTES), mark.day) == mark.value:
            subjects.add(quote_subject(mark.factor.name, mark.day))
    return subjects
