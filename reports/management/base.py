"""What every command shares: plain errors, a ready database, and an answer as text or as JSON."""

import json
import sys
from argparse import SUPPRESS
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from datetime import date
from typing import Any, NoReturn

from django.core.exceptions import PermissionDenied
from django.core.management import BaseCommand, CommandParser
from django.db import OperationalError
from rich.console import Console
from rich.progress import Progress

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from reports.documents.blocks import Column, Row, Table
from reports.documents.terminal import text_table
from reports.services.database import prepare_database

JSON_SCHEMA = 1

Options = Mapping[str, Any]
"""A command's parsed arguments, by name."""


def finding_line(finding: Finding) -> str:
    return f"{finding.severity}: {finding.message}"


class Command(BaseCommand):
    """The base of every command. A subclass adds its arguments, and implements `run`."""

    needs_database = True
    """Whether the database is created and migrated before the command runs."""
    answers_in_json = True
    """Whether its help offers --json."""
    requires_system_checks: Any = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, allow_abbrev=False, **kwargs)
        parser.add_argument("--json", action="store_true", help="print only JSON" if self.answers_in_json else SUPPRESS)
        return parser

    def run(self, options: Options) -> None:
        """Does the command's work. It raises InputError to refuse."""
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        """Runs the command, and turns the errors that a user can mend into a message without a traceback."""
        self.as_json = options["json"]
        try:
            if self.needs_database:
                prepare_database()
            self.run(options)
        except (InputError, PermissionDenied) as error:
            self.fail(str(error))
        except OperationalError as error:
            self.fail(f"The database cannot be used: {error}\nCheck DATABASE_URL or ATRISK_HOME.")
        except OSError as error:
            self.fail(f"{error.filename or 'A file'} cannot be used: {error.strerror}.")
        except KeyboardInterrupt:
            self.fail("Interrupted.")

    def fail(self, message: str) -> NoReturn:
        self.stderr.write(message)
        sys.exit(1)

    @contextmanager
    def progress(self, title: str) -> Iterator[Callable[[int, int], None]]:
        """Shows a progress bar on standard error. It gives a function that takes how much is done, and of how much."""
        with Progress(console=Console(stderr=True, markup=False), transient=True) as bar:
            self.stderr.write(f"{title} ...", style_func=str)
            task = bar.add_task("", total=None)

            def show_progress(done: int, total: int) -> None:
                bar.update(task, completed=done, total=total)

            yield show_progress

    def print_table(self, headers: Sequence[str], rows: Iterable[Sequence[str]], *, numeric: bool = True) -> None:
        """Prints nothing under --json. In a numeric table, the columns after the first are aligned to the right."""
        if self.as_json:
            return
        columns = [Column(headers[0])]
        columns += [Column(header, "amount" if numeric else "text") for header in headers[1:]]
        self.stdout.write(text_table(Table(columns, [Row(row) for row in rows], has_header=any(headers))))

    def answer(self, result: Mapping[str, object], findings: Iterable[Finding] = (), text: str = "") -> None:
        """Prints the result under --json, and otherwise the text. The findings come with either."""
        if self.as_json:
            document = {"schema": JSON_SCHEMA, **result, "findings": [asdict(finding) for finding in findings]}
            self.stdout.write(json.dumps(document, indent=2, allow_nan=False, default=date.isoformat))
            return
        lines = [text] if text else []
        lines += [finding_line(finding) for finding in findings]
        if lines:
            self.stdout.write("\n".join(lines))
