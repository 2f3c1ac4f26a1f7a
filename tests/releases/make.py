"""Writes what this release stores, for every later one to open: python -m tests.releases.make VERSION

All of it is simulated, and its keys sign nothing else.
"""

import gzip
import os
import shutil
import sys
from pathlib import Path

os.environ |= {"DJANGO_SETTINGS_MODULE": "tests.settings", "ATRISK_TEST_SQLITE": "1"}

import django

django.setup()

from django.conf import settings
from django.db import connection

from capital.governance import accounts
from capital.governance.models import ChainHead, Role, User
from reports.selectors.statements import statements_of
from reports.services.backups import back_up
from reports.services.database import prepare_database
from reports.services.files import EVIDENCE, StatementFiles, trusted_certificates
from reports.services.loading import load_book
from tests import frtb_books, year_books
from tests.actions import close, sign, simulate
from tests.books import DAY


def main(folder):
    folder.mkdir()
    prepare_database()
    bank, insurer = (load_book(files).entity for files in (year_books.bank_with_other_risks(), year_books.insurer()))
    settings_of_third = frtb_books.settings("us", 'parallel_regime = "frtb"').replace("Test Bank", "Third Bank")
    third = load_book(frtb_books.files(book_toml=settings_of_third)).entity
    people = {role.value: User.objects.create_user(role.value) for role in Role}
    for entity in (bank, insurer, third):
        for role, user in people.items():
            accounts.grant_at_once(user, entity, [role], "For a test.")
    filed = sign(close(bank, DAY, DAY.replace(day=26)), people, file=True)
    others = [simulate(bank, "economic_capital", DAY), simulate(insurer, "solvency", DAY), close(third, DAY)]
    others = [sign(each, people) for each in (*others, statements_of(third, "frtb").get())]

    def write_pack(statement):
        (folder / f"{statement.kind}.zip").write_bytes(StatementFiles(statement).content(EVIDENCE))

    write_pack(filed)
    (folder / "certificate.pem").write_bytes(trusted_certificates())
    (folder / "head.txt").write_text(str(ChainHead.objects.get()))
    back_up(folder / "backup.zip")
    connection.cursor().execute("VACUUM")
    connection.close()
    (folder / "atrisk.sqlite3.gz").write_bytes(gzip.compress((settings.ATRISK_HOME / "atrisk.sqlite3").read_bytes()))
    (folder / "keys").mkdir()
    shutil.copy(settings.ATRISK_HOME / "keys" / "audit.key", folder / "keys")
    # Last, so that the database does not hold their files too.
    for statement in others:
        write_pack(statement)


if __name__ == "__main__":
    main(Path(__file__).parent / sys.argv[1])
