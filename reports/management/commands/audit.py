from argparse import ArgumentParser
from contextlib import suppress

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.governance.coverage import take_starting_point
from capital.governance.inspection import inspect
from reports.management import base


class Command(base.Command):
    help = "Checks the audit chain and the stored hashes, and fails if anything was altered."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--head", action="append", default=[], help="a chain head from an approved document; may repeat"
        )

    def run(self, options: base.Options) -> None:
        # An upgrade takes it, unless the audit key was wrong then. If it still is, the inspection says so.
        with suppress(InputError):
            take_starting_point()
        with self.progress("Checking the audit log and the stored content"):
            inspection = inspect(options["head"])
        result = {
            "intact": not inspection.problems,
            "entries": inspection.entries,
            "blobs": inspection.blobs,
            "head": inspection.head,
        }
        if inspection.problems:
            # A program gets its JSON as well as the failure.
            if self.as_json:
                self.answer(result, [Finding("altered", "warning", problem) for problem in inspection.problems])
            raise InputError(*inspection.problems)
        checked = f"{inspection.entries:,} audit entries and {inspection.blobs:,} stored contents"
        self.answer(result, text=f"Intact: {checked}.\nChain head {inspection.head}")
