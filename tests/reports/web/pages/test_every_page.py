"""What holds for all of an entity's pages."""

import re
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from capital.portfolios.models import Limit
from reports.services.loading import load_book
from tests import books
from tests.actions import close, govern, sign
from tests.reports.web.visiting import BANK, signed_in

pytestmark = pytest.mark.slow

DESK_PAGES = [f"{BANK}/{page}/" for page in ("explain", "outlook", "what-if")]
LISTS = [f"{BANK}/{page}/" for page in ("limits", "exceptions", "statements", "changes", "runs", "models")]
PAGES = [f"{BANK}/", f"{BANK}/risk/", *DESK_PAGES, *LISTS]
MOST_QUERIES = 50


def test_every_page_opens_before_the_first_close(people):
    preparer = signed_in(people["preparer"])
    assert {preparer.get(page, follow=True).status_code for page in PAGES} == {200}


def test_pages_that_rest_on_an_outdated_statement_say_so(statement, auditor):
    def pages_that_say_so():
        return [page for page in DESK_PAGES if "an outdated statement" in auditor.get(page).text]

    assert pages_that_say_so() == []
    load_book(books.bank(positions_csv=books.POSITIONS.replace("20000", "20001")))
    assert pages_that_say_so() == DESK_PAGES


def grow(bank, people, desks, last_day):
    """Adds desks, each with as many trades and a breached limit, and signs each day until that one of December."""
    first = date(2018, 12, 3)
    names = [f"Desk {number}" for number in range(desks)]
    portfolios = books.PORTFOLIOS
    positions = books.POSITIONS
    for name in names:
        portfolios += f"{name},Desks/{name}\n"
        for number in range(desks):
            positions += f"{first},{name},T{number},spot,{number + 1},,ACME,,,,,\n"
    load_book(books.bank(portfolios_csv=portfolios, positions_csv=positions))
    for name in names:
        portfolio = bank.portfolios.get(name=name)
        govern(Limit(entity=bank, portfolio=portfolio, amount=1, effective=first, reason="R"), people)
    statements = [sign(close(bank, first.replace(day=day)), people) for day in range(first.day, last_day + 1)]
    return statements[-1]


def query_counts(client, statement):
    counts = {}
    for page in (*PAGES, "/inbox/", statement.get_absolute_url()):
        client.get(page)  # The first visit fills the caches.
        with CaptureQueriesContext(connection) as queries:
            assert client.get(page).status_code == 200
        counts[re.sub(r"\d+", "", page)] = len(queries)
    return counts


def test_query_counts_do_not_grow_with_the_book(bank, people):
    officer = signed_in(people["risk_officer"])
    small = query_counts(officer, grow(bank, people, desks=2, last_day=4))
    large = query_counts(officer, grow(bank, people, desks=7, last_day=7))
    assert small == large
    assert max(small.values()) <= MOST_QUERIES
