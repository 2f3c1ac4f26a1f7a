import gzip
import json
import shutil
import sqlite3
import subprocess
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from reports.services.backups import MANIFEST
from tests.journeys.conftest import new_database

RELEASES = sorted(path for path in (Path(__file__).parents[1] / "releases").iterdir() if path.name[0].isdigit())


def opened(installation, release):
    shutil.copytree(release / "keys", installation.home / "keys", dirs_exist_ok=True)
    (installation.home / "atrisk.sqlite3").write_bytes(gzip.decompress((release / "atrisk.sqlite3.gz").read_bytes()))
    return installation


def refusal(installation, *words):
    return subprocess.run([*installation.command, *words], env=installation.env, capture_output=True, text=True).stderr


def contents(backup):
    with zipfile.ZipFile(backup) as archive:
        parts = {name: list(map(json.loads, archive.open(name))) for name in archive.namelist() if name != MANIFEST}
        return parts | json.loads(archive.read(MANIFEST))


def assert_whole(installation, release, folder):
    """The chain holds, and the filed pack comes out as the very bytes that were filed."""
    assert installation.run("audit", "--head", (release / "head.txt").read_text())["intact"]
    installation.run("export", "--entity", "test-bank", "--date", "2018-12-28", "--out", folder)
    assert next(folder.glob("*evidence.zip")).read_bytes() == (release / "market_risk.zip").read_bytes()
    assert installation.run("verify", release / "market_risk.zip", "--trust", folder / "certificate.pem")["verified"]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_released_database_opens_and_goes_on(release, embedded, tmp_path):
    assert_whole(opened(embedded, release), release, tmp_path / "out")
    assert embedded.run("close", "--entity", "test-bank", "--date", "2018-12-31")["observations"] == 250


@pytest.mark.postgresql
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_released_backup_moves_to_postgresql_and_back(release, embedded, tmp_path):
    shutil.copytree(release / "keys", embedded.home / "keys")
    with new_database() as embedded.env["DATABASE_URL"]:
        head = embedded.run("restore", release / "backup.zip")["head"]
        assert_whole(embedded, release, tmp_path / "on postgresql")
        closed = embedded.run("close", "--entity", "test-bank", "--date", "2018-12-31")
        rows = embedded.run("backup", tmp_path / "backup.zip")["rows"]
    embedded.env["DATABASE_URL"] = ""
    (tmp_path / "cut.zip").write_bytes((tmp_path / "backup.zip").read_bytes()[:-200])

    assert "damaged" in refusal(embedded, "restore", tmp_path / "cut.zip")
    assert embedded.run("restore", tmp_path / "backup.zip")["rows"] == rows
    assert "in use" in refusal(embedded, "restore", tmp_path / "backup.zip")
    assert embedded.run("audit", "--head", head)["intact"]
    assert embedded.run("close", "--entity", "test-bank", "--date", "2018-12-31")["hash"] == closed["hash"]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_backup_before_an_upgrade_is_that_of_the_earlier_release(release, embedded, tmp_path):
    opened(embedded, release).run("backup", tmp_path / "backup.zip")
    assert contents(tmp_path / "backup.zip") == contents(release / "backup.zip")
    with closing(sqlite3.connect(embedded.home / "atrisk.sqlite3")) as database, database:
        database.execute("INSERT INTO django_migrations (app, name, applied) VALUES ('runs', 'later', '2040-01-01')")
    assert "later release" in refusal(embedded, "backup", tmp_path / "backup.zip")
