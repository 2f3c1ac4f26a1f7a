import gc
import os
import shutil

import pytest
from django.conf import settings
from django.db import connection

from capital.governance import accounts, guards
from capital.governance.models import LegalEntity, Role, User
from reports.documents.archives import zipped
from reports.selectors.statements import statements_of
from reports.services.loading import load_book
from tests import books
from tests.actions import PASSWORD, close
from tests.replaying import once

# With all of Django and SciPy loaded, collecting at the default rate is slow.
gc.set_threshold(50_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("django_db") or {"db", "transactional_db"} & set(item.fixturenames):
            item.add_marker("database")


def pytest_collection_finish():
    gc.freeze()  # What is imported stays, so the collector need not walk it after every long step.


def pytest_runtest_setup(item):
    if item.get_closest_marker("postgresql") and not settings.HAS_POSTGRES:
        pytest.skip("needs a PostgreSQL server at ATRISK_TEST_POSTGRES")
    if item.get_closest_marker("postgresql") and connection.vendor != "postgresql":
        pytest.skip("ATRISK_TEST_SQLITE is set")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"In CI a skip is a failure: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def program():
    """Finds one of the named programs, or skips the test."""

    def find(*names):
        return next(filter(None, map(shutil.which, names)), None) or pytest.skip(f"needs {names[0]} on the PATH")

    return find


@pytest.fixture(scope="session")
def pango():
    try:
        import weasyprint  # noqa: F401
    except OSError:
        pytest.skip("needs the Pango library")


@pytest.fixture
def committing_db(transactional_db):
    """For threads, which need real commits. The guards come off before the tables are emptied."""
    guards.install()
    yield
    guards.remove()


@pytest.fixture
def bank(db):
    once("bank", lambda: load_book(books.bank()))
    return LegalEntity.objects.get(code="test-bank")


@pytest.fixture
def people(bank):
    """One user for each role, and a second risk officer."""
    roles = {role.value: role for role in Role} | {"second_officer": Role.RISK_OFFICER}

    def add_people():
        for name, role in roles.items():
            user = User.objects.create_user(name, f"{name}@example.com", PASSWORD)
            accounts.grant_at_once(user, bank, [role], "For a test.")

    once(f"people of {bank.code}", add_people)
    users = User.objects.in_bulk(roles, field_name="username")
    return {name: users[name] for name in roles}


@pytest.fixture
def plain_documents(monkeypatch):
    """Packs with one workbook in place of all ten documents, which take seconds to draw."""
    monkeypatch.setattr(
        "reports.services.files.document_files",
        lambda slugs: ["multiplier.xlsx" if "multiplier" in slugs else "capital.xlsx"],
    )


@pytest.fixture
def statement(bank, people):
    """A draft with a full history, prepared by the preparer."""
    once(f"statement of {bank.code}", lambda: close(bank, books.DAY, user=people["preparer"]))
    return statements_of(bank).filter(day=books.DAY).first()


@pytest.fixture
def saved(tmp_path):
    def save(content, name="pack.zip"):
        (tmp_path / name).write_bytes(zipped(content) if isinstance(content, dict) else content)
        return tmp_path / name

    return save
