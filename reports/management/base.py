"""What the commands share: plain errors, the database, and output as a table or as JSON."""

import json
import math
import sqlite3
import sys
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.core.management import BaseCommand, call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from rich.console import Console
from rich.progress import Progress

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.governance.models import LegalEntity
from reports.documents.blocks import Column, Document, Row, Section, Table
from reports.documents.renderers import RENDERERS
from reports.documents.terminal import render_text, text_table
from reports.kinds.registry import REPORTS
from reports.kinds.sections.common import findings_section
from reports.models import Statement
from reports.selectors.statements import statements_of, usual_kind

JSON_SCHEMA = 1


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not a date. Write it like 2018-12-31.") from None


def finite(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return float(text)


def _document_path(text: str) -> Path:
    if Path(text).suffix.lower()[1:] not in RENDERERS:
        raise ArgumentTypeError(f"'{text}' must end in .xlsx or .pdf.")
    return Path(text)


def add_out_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--out", type=_document_path, metavar="FILE", help="also write the result as .xlsx or .pdf")


@dataclass(frozen=True)
class Heading:
    title: str
    subject: str
    day: date | None = None
    currency: str = ""


def pending_migrations() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def prepare_database() -> None:
    """Creates and migrates the embedded database. A server's is only set up while it is empty."""
    if settings.EMBEDDED_DATABASE:
        settings.ATRISK_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
        # A lock that works on every platform, in case two commands start at once.
        with closing(sqlite3.connect(settings.ATRISK_HOME / "migrate.lock", timeout=600)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            if pending_migrations():
                call_command("migrate", verbosity=0)
    elif pending_migrations():
        if connection.introspection.table_names():
            raise InputError("The database is from an earlier release. Run `atrisk backup`, then `atrisk migrate`.")
        call_command("migrate", verbosity=0)


def chosen_entity(code: str | None) -> LegalEntity:
    entities = {entity.code: entity for entity in LegalEntity.objects.all()}
    if not entities:
        raise InputError("No book has been loaded. Run `atrisk load BOOK`, or `atrisk demo`.")
    if code is None and len(entities) == 1:
        return entities.popitem()[1]
    if code not in entities:
        problem = f"There is no entity '{code}'." if code else "There are several entities."
        raise InputError(f"{problem} Choose one with --entity: {listed(entities, 30)}.")
    return entities[code]


def add_statement_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--date", type=iso_date, required=True, help="the statement's day")
    parser.add_argument("--entity", help="the entity's code, where there are several")
    parser.add_argument(
        "--report", choices=REPORTS, help="by default that of the entity's regime, or solvency for an insurer"
    )


def chosen_kind(entity: LegalEntity, options: dict[str, Any]) -> str:
    return options["report"] or usual_kind(entity, options["date"])


def chosen_statement(options: dict[str, Any]) -> Statement:
    entity, day = chosen_entity(options["entity"]), options["date"]
    statement = statements_of(entity, chosen_kind(entity, options)).filter(day=day).first()
    if statement is None:
        which = f" --report {options['report']}" * bool(options["report"])
        raise InputError(f"{entity} has no statement for {day}. Run `atrisk close --date {day}{which}` first.")
    return statement


class Command(BaseCommand):
    needs_database = True
    answers_in_json = True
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

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> Any:
        parser = super().create_parser(prog_name, subcommand, allow_abbrev=False, **kwargs)
        parser.add_argument("--json", action="store_true", help="print only JSON" if self.answers_in_json else SUPPRESS)
        return parser

    def run(self, options: dict[str, Any]) -> None:
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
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

    def fail(self, message: str) -> None:
        self.stderr.write(message)
        sys.exit(1)

    @contextmanager
    def progress(self, title: str) -> Iterator[Any]:
        """Gives a function that takes how much is done, and of how much."""
        with Progress(console=Console(stderr=True, markup=False), transient=True) as bar:
            self.stderr.write(f"{title} ...", style_func=str)
            task = bar.add_task("", total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)

    def table(self, headers: Sequence[str], rows: Iterable[Sequence[str]], *, numeric: bool = True) -> None:
        columns = [Column(label, "amount" if numeric and place else "text") for place, label in enumerate(headers)]
        if not self.as_json:
            self.stdout.write(text_table(Table(columns, [Row(row) for row in rows], has_header=any(headers))))

    def present(
        self,
        result: dict[str, Any],
        findings: list[Finding],
        sections: list[Section],
        heading: Heading,
        out: Path | None,
    ) -> None:
        """Answers with the sections as text, and writes them to a file if that is asked for."""
        if out:
            entity = {"name": heading.subject, "currency": heading.currency, "notice": ""}
            listed_findings = findings_section(map(asdict, findings), "Findings", "always")
            document = Document(
                heading.title,
                "For information",
                entity,
                heading.day,
                "No official figure",
                False,
                "",
                [*sections, listed_findings],
            )
            out.write_bytes(RENDERERS[out.suffix.lower()[1:]](document))
        self.answer(result, findings, "" if self.as_json else render_text(sections))

    def answer(self, result: dict[str, Any], findings: Iterable[Finding] = (), text: str = "") -> None:
        if self.as_json:
            result = {"schema": JSON_SCHEMA, **result, "findings": [asdict(finding) for finding in findings]}
            self.stdout.write(json.dumps(result, indent=2, allow_nan=False, default=date.isoformat))
        elif lines := [*filter(None, [text]), *(f"{each.severity}: {each.message}" for each in findings)]:
            self.stdout.write("\n".join(lines))
