from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from reports.management import base
from reports.services.backups import back_up


class Command(base.Command):
    help = "Writes the whole database to one file. The keys are not in it."
    needs_database = False  # That would migrate it first.

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="the .zip file to write")

    def run(self, options: dict[str, Any]) -> None:
        with self.progress(f"Writing {options['file']}"):
            rows = sum(back_up(options["file"]).values())
        self.answer({"rows": rows}, text=f"Wrote {rows:,} rows. Keep the keys too, and keep them elsewhere.")
