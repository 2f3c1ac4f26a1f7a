from argparse import ArgumentParser
from pathlib import Path

from reports.management import base
from reports.services.backups import back_up


class Command(base.Command):
    help = "Writes the whole database to one file. The keys are not in it."
    needs_database = False  # A backup is of the database as it is, before any migration.

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="the .zip file to write")

    def run(self, options: base.Options) -> None:
        with self.progress(f"Writing {options['file']}"):
            rows_by_model = back_up(options["file"])
        rows = sum(rows_by_model.values())
        self.answer({"rows": rows}, text=f"Wrote {rows:,} rows. Keep the keys too, and keep them elsewhere.")
