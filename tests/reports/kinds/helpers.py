"""What the tests of several kinds of statement share."""

import pytest

from reports.documents.formatting import shown
from reports.services.files import StatementFiles
from reports.services.loading import load_book
from tests import books
from tests.actions import close, join
from tests.books import DAY
from tests.pdfs import pdf_text
from tests.spreadsheets import assert_recalculates, named, opened, recalculated

ENTITY_PAGES = ("", "statements/", "explain/", "outlook/", "what-if/", "risk/", "regimes/")


def closed(first=None, **files):
    """The statement of the test bank, with these files in place of its usual ones."""
    return close(load_book(books.bank(**files)).entity, DAY, first)


def other_bank(files, people):
    """Loads a book as a second entity, in which the people have their usual roles."""
    settings = files["book.toml"].replace(b"Test Bank", b"Other Bank")
    return join(load_book(files | {"book.toml": settings}).entity, people)


def recalculated_workbooks(statement, slugs, soffice, folder):
    """Recalculates these documents' workbooks, and checks that each formula gives the value that was written."""
    contents = [StatementFiles(statement).content(f"{slug}.xlsx") for slug in slugs]
    results = recalculated(soffice, folder, [opened(content) for content in contents])
    for content, result in zip(contents, results, strict=True):
        assert_recalculates(content, result)
    return results


def assert_documents_agree(statement, client, soffice, folder):
    """Checks that the workbook, the PDF and the page all have the statement's own funds."""
    own_funds = statement.headline["own_funds"]
    workbooks = recalculated_workbooks(statement, statement.report.documents, soffice, folder)
    assert named(workbooks[0], "own_funds").value == pytest.approx(own_funds)
    assert shown(own_funds) in pdf_text(StatementFiles(statement).content("capital.pdf"))
    pages = [client.get(f"/statements/{statement.pk}/{slug}/") for slug in statement.report.documents]
    assert {page.status_code for page in pages} == {200}
    assert shown(own_funds) in pages[0].text


def assert_entity_pages_open(entity, client):
    for page in ENTITY_PAGES:
        assert client.get(f"/entities/{entity.code}/{page}").status_code == 200, page
