"""Long lists are shown a page at a time."""

from collections.abc import Sequence
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

PAGE_SIZE = 40
RECENT_STATEMENTS = 8
"""How many statements a page lists that is not their own list."""


def page_of(request: HttpRequest, lines: QuerySet[Any] | Sequence[Any], size: int = PAGE_SIZE) -> Page[Any]:
    """The page that the address asks for, or else the nearest one that exists."""
    return Paginator(lines, size).get_page(request.GET.get("page"))
