from argparse import ArgumentParser
from pathlib import Path

from django.conf import settings

from capital.engine.core.errors import InputError
from capital.governance.inspection import inspect
from reports.management import base
from reports.services.backups import restore
from reports.services.database import create_home


class Command(base.Command):
    help = "Restores a backup into an empty database of either kind, and audits it."
    needs_database = False  # The backup says which migrations to start from.

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a file that `backup` wrote")

    def run(self, options: base.Options) -> None:
        if settings.EMBEDDED_DATABASE:
            create_home()
        with self.progress(f"Restoring {options['file']}"):
            rows_by_model = restore(options["file"])
            inspection = inspect([])
        if inspection.problems:
            raise InputError(
                "It is restored, and fails its audit. If the audit key is not the backup's, set that one and run"
                " `atrisk audit`.",
                *inspection.problems,
            )
        rows = sum(rows_by_model.values())
        text = f"Restored {rows:,} rows. The audit chain is intact up to {inspection.head}."
        self.answer({"rows": rows, "head": inspection.head}, text=text)
