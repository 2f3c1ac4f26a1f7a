from argparse import ArgumentParser
from typing import Any

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.governance.inspection import inspect
from reports.management import base


class Command(base.Command):
    help = "Checks the audit chain and the stored hashes, and fails if anything was altered."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--head", action="append", default=[], help="a chain head from an approved document; may repeat"
        )

    def run(self, options: dict[str, Any]) -> None:
        with self.progress("Checking the audit log and the stored content"):
            found = inspect(options["head"])
        result = {"intact": not found.problems, "entries": found.entries, "blobs": found.blobs, "head": found.head}
        if self.as_json or not found.problems:
            text = (
                f"Intact: {found.entries:,} audit entries and {found.blobs:,} stored contents.\nChain head {found.head}"
            )
            self.answer(result, [Finding("altered", "warning", problem) for problem in found.problems], text)
        if found.problems:
            raise InputError(*found.problems)
