from datetime import datetime, time

import pytest

from capital.runs.steps import execute_here
from reports.selectors.statements import latest_versions
from reports.services.nightly.drop import take_files
from reports.services.nightly.schedule import advance
from tests import books
from tests.actions import close


@pytest.fixture
def drop_folder(bank, settings, tmp_path):
    """The bank's drop folder, in which a file counts as complete when it is seen unchanged for the second time."""
    settings.DROP_FOLDER = tmp_path
    settings.LEASE_SECONDS = 0
    return tmp_path / bank.code


@pytest.fixture
def drop(drop_folder):
    """Puts a file into the drop folder."""

    def drop(name, content):
        books.write(drop_folder, {name: content if isinstance(content, bytes) else content.encode()})

    return drop


@pytest.fixture
def take(bank, people, drop_folder, django_capture_on_commit_callbacks):
    """Takes the files from the drop folder, sends the mail about them, and says whether all were taken."""

    def take(meanwhile=None):
        with django_capture_on_commit_callbacks(execute=True):
            take_files(bank)
            if meanwhile:
                meanwhile()
            return take_files(bank)

    return take


@pytest.fixture
def tick(bank, take, django_capture_on_commit_callbacks, monkeypatch):
    """Ticks at a time in New York, does the runs that this starts, and gives the days with statements, latest first."""
    monkeypatch.setattr("reports.services.nightly.schedule.enqueue", lambda run: None)
    bank.time_zone = "America/New_York"
    bank.nightly_start = time(19)
    bank.nightly_deadline = time(6)
    bank.save()
    close(bank, books.DAY)

    def tick(moment, meanwhile=None):
        files_are_in = take(meanwhile)
        with django_capture_on_commit_callbacks(execute=True):
            advance(bank, datetime.fromisoformat(f"{moment}-05:00"), files_are_in=files_are_in)
        for run in bank.runs.filter(progress="waiting"):
            execute_here(run)
        return [statement.day for statement in latest_versions(bank)]

    return tick


@pytest.fixture
def subjects(mailoutbox):
    """The subjects of the mail that one person got."""

    def subjects(username="preparer"):
        return [mail.subject for mail in mailoutbox if mail.to == [f"{username}@example.com"]]

    return subjects
