import pytest

from reports.services.loading import load_book
from tests import books
from tests.reports.web.visiting import signed_in


@pytest.fixture
def auditor(people):
    """The browser of someone who may read every page of the bank."""
    return signed_in(people["auditor"])


@pytest.fixture
def other_bank(db):
    """An entity in which none of `people` has a role."""
    return load_book(books.bank(book_toml=books.SETTINGS.replace("Test", "Other"))).entity
