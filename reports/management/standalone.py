"""What the commands share that calculate straight from files, with no database."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from capital.engine.core.findings import Finding
from capital.engine.risk.daily import stored_findings
from reports.documents.blocks import Document, Section
from reports.documents.renderers import RENDERERS
from reports.documents.terminal import render_text
from reports.kinds.sections.common import findings_section
from reports.management import base


@dataclass(frozen=True)
class Heading:
    """What stands at the top of the document that --out writes."""

    title: str
    subject: str
    """The entity's name, or the file's."""
    day: date | None = None
    currency: str = ""


def _format_of(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def _document_path(text: str) -> Path:
    path = Path(text)
    if _format_of(path) not in RENDERERS:
        raise ArgumentTypeError(f"'{text}' must end in .xlsx or .pdf.")
    return path


def add_out_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--out", type=_document_path, metavar="FILE", help="also write the result as .xlsx or .pdf")


def _unofficial_document(heading: Heading, sections: list[Section], findings: list[Finding]) -> Document:
    return Document(
        title=heading.title,
        basis="For information",
        entity={"name": heading.subject, "currency": heading.currency, "notice": ""},
        day=heading.day,
        status="No official figure",
        is_draft=False,
        footer="",
        sections=[*sections, findings_section(stored_findings(findings), "Findings", "always")],
    )


class StandaloneCommand(base.Command):
    """A command whose result can be printed as text, given as JSON, and written as a workbook or a PDF."""

    needs_database = False

    def present(
        self,
        result: Mapping[str, object],
        findings: list[Finding],
        sections: list[Section],
        heading: Heading,
        out: Path | None,
    ) -> None:
        """Answers with the sections as text, and also writes them to `out` if there is one."""
        if out:
            render = RENDERERS[_format_of(out)]
            out.write_bytes(render(_unofficial_document(heading, sections, findings)))
        self.answer(result, findings, "" if self.as_json else render_text(sections))
