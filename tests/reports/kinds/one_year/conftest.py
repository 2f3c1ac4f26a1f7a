"""A bank and an insurer, each with a drafted statement of the one-year simulation."""

import pytest

from reports.kinds.economic.report import ECONOMIC_REPORT
from reports.kinds.solvency.report import SOLVENCY_REPORT
from reports.services.loading import load_book
from tests import year_books
from tests.actions import join, simulate
from tests.books import DAY


@pytest.fixture
def bank(db):
    return load_book(year_books.bank_with_other_risks()).entity


@pytest.fixture
def economic(bank, people):
    return simulate(bank, ECONOMIC_REPORT.kind, DAY, people["preparer"])


@pytest.fixture
def solvency(people):
    insurer = load_book(year_books.insurer()).entity
    return simulate(join(insurer, people), SOLVENCY_REPORT.kind, DAY, people["preparer"])
