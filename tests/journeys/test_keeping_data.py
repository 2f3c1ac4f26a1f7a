"""What each release stored opens whole: its database, its backup and its filed pack."""

import gzip
import json
import shutil
import sqlite3
import zipfile
from contextlib import closing

import pytest

from reports.services.backups import MANIFEST
from tests.journeys.conftest import ROOT, new_database

pytestmark = pytest.mark.slow

RELEASES = sorted((ROOT / "tests" / "releases").glob("[0-9]*"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder of what one release stored."""
    return request.param


@pytest.fixture
def with_keys(embedded, release):
    """An installation with the release's keys, and no database yet."""
    shutil.copytree(release / "keys", embedded.home / "keys")
    return embedded


@pytest.fixture
def with_database(with_keys, release):
    """An installation with the release's keys and its database."""
    database = gzip.decompress((release / "atrisk.sqlite3.gz").read_bytes())
    (with_keys.home / "atrisk.sqlite3").write_bytes(database)
    return with_keys


def contents(backup):
    with zipfile.ZipFile(backup) as archive:
        parts = json.loads(archive.read(MANIFEST))
        for name in archive.namelist():
            if name != MANIFEST:
                parts[name] = [json.loads(line) for line in archive.open(name)]
    return parts


def close_the_next_day(installation):
    return installation.run("close", "--entity", "test-bank", "--date", "2018-12-31")


def assert_whole(installation, release, folder):
    """The chain holds, and the filed pack comes out as the very bytes that were filed."""
    assert installation.run("audit", "--head", (release / "head.txt").read_text())["intact"]
    installation.run("export", "--entity", "test-bank", "--date", "2018-12-28", "--out", folder)
    assert next(folder.glob("*evidence.zip")).read_bytes() == (release / "market_risk.zip").read_bytes()
    assert installation.run("verify", release / "market_risk.zip", "--trust", folder / "certificate.pem")["verified"]


def test_a_released_database_opens_and_goes_on(with_database, release, tmp_path):
    assert_whole(with_database, release, tmp_path / "out")
    assert close_the_next_day(with_database)["observations"] == 250


@pytest.mark.postgresql
def test_a_released_backup_moves_to_postgresql_and_back(with_keys, release, tmp_path):
    installation = with_keys
    with new_database() as database_url:
        installation.env["DATABASE_URL"] = database_url
        head = installation.run("restore", release / "backup.zip")["head"]
        assert_whole(installation, release, tmp_path / "on postgresql")
        closed = close_the_next_day(installation)
        rows = installation.run("backup", tmp_path / "backup.zip")["rows"]
    installation.env["DATABASE_URL"] = ""
    assert installation.run("restore", tmp_path / "backup.zip")["rows"] == rows
    assert installation.run("audit", "--head", head)["intact"]
    assert close_the_next_day(installation)["hash"] == closed["hash"]


def test_a_damaged_backup_is_refused_and_does_not_block_a_sound_one(with_keys, release, tmp_path):
    (tmp_path / "cut.zip").write_bytes((release / "backup.zip").read_bytes()[:-200])
    assert "damaged" in with_keys.refusal("restore", tmp_path / "cut.zip")
    assert with_keys.run("restore", release / "backup.zip")["rows"]


def test_a_backup_is_not_restored_over_a_database_in_use(with_database, release):
    assert "in use" in with_database.refusal("restore", release / "backup.zip")


def test_a_backup_before_an_upgrade_is_that_of_the_earlier_release(with_database, release, tmp_path):
    with_database.run("backup", tmp_path / "backup.zip")
    assert contents(tmp_path / "backup.zip") == contents(release / "backup.zip")


def test_a_later_releases_database_is_not_backed_up(with_database, tmp_path):
    with closing(sqlite3.connect(with_database.home / "atrisk.sqlite3")) as database:
        database.execute("INSERT INTO django_migrations (app, name, applied) VALUES ('runs', 'later', '2040-01-01')")
        database.commit()
    assert "later release" in with_database.refusal("backup", tmp_path / "backup.zip")
