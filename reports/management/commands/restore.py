from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings

from capital.engine.core.errors import InputError
from capital.governance.inspection import inspect
from reports.management import base
from reports.services.backups import restore


class Command(base.Command):
    help = "Restores a backup into an empty database of either kind, and audits it."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a file that `backup` wrote")

    def run(self, options: dict[str, Any]) -> None:
        if settings.EMBEDDED_DATABASE:
            settings.ATRISK_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
        with self.progress(f"Restoring {options['file']}"):
            rows, found = sum(restore(options["file"]).values()), inspect([])
        if found.problems:
            raise InputError(
                "It is restored, and fails its audit. If the audit key is not the backup's, set that one and run"
                " `atrisk audit`.",
                *found.problems,
            )
        self.answer(
            {"rows": rows, "head": found.head},
            text=f"Restored {rows:,} rows. The audit chain is intact up to {found.head}.",
        )
