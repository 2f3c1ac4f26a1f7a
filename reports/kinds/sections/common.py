"""The parts that every document of a statement has."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from capital.engine.book.parameters import PARAMETER_FIELDS
from capital.engine.core.findings import listed
from capital.engine.risk.daily import StoredFinding
from reports.documents.blocks import Cell, Column, Document, Row, Section, Table, Text, Value, Visibility, facts
from reports.kinds.schema import StatementContent
from reports.kinds.sections.adjusted import adjusted_sections, before_and_after_row
from reports.kinds.sections.controls import control_sections
from reports.kinds.sections.wording import choice_in_words, input_in_words, without_instructions
from reports.kinds.stamp import Stamp

BASIS_SHEET = "Basis and sign-off"
SEVERITIES = {"warning": "Warning", "info": "Note"}
Facts = Sequence[tuple[str, Cell | Value]]


def day_of(text: str) -> date:
    return date.fromisoformat(text)


def currency_of(content: StatementContent) -> str:
    return content["context"]["entity"]["currency"]


def findings_section(
    findings: Iterable[StoredFinding], sheet: str, shown: Visibility, standings: Mapping[int, str] | None = None
) -> Section:
    """Lists the findings. `sheet` and `shown` are those of `Section`, and `standings` those of `Stamp`."""
    columns = [Column("Severity"), Column("Finding")]
    if standings:
        columns.append(Column("Since the last approval"))
    rows = []
    for index, finding in enumerate(findings):
        cells = [SEVERITIES[finding["severity"]], without_instructions(finding["code"], finding["message"])]
        if standings:
            cells.append(standings.get(index, ""))
        rows.append(Row(cells))
    return Section("Findings", [Table(columns, rows) if rows else Text("There are none.")], sheet, shown)


def parameter_rows(parameters: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The labels and values of model parameters, without the stress window, which documents give by its dates."""
    rows = []
    for name, parameter in PARAMETER_FIELDS.items():
        if name in parameters and name not in ("stress_start", "stress_days"):
            value = str(parameters[name])
            rows.append((parameter.label, choice_in_words(value) if parameter.choices else value))
    return rows


def _restated_days(original: Mapping[str, Any], content: Mapping[str, Any]) -> list[str]:
    """The days whose line differs, in statements that have a daily history."""
    original_lines = {line["date"]: line for line in original.get("days", ())}
    return [line["date"] for line in content.get("days", ()) if original_lines.get(line["date"]) != line]


def _restatement(content: StatementContent, stamp: Stamp) -> list[Section]:
    original = stamp.original
    if original is None:
        return []
    remarks = [f"This restates {stamp.restates[0].lower()}{stamp.restates[1:]}."]
    if inputs := [name for name, digest in content["inputs"].items() if original["inputs"].get(name) != digest]:
        remarks.append(f"Inputs that differ: {listed(map(input_in_words, inputs))}.")
    if days := _restated_days(original, content):
        remarks.append(f"Days whose VaR or P&L differs: {listed(days)}.")
    columns = [
        Column("Figure"),
        Column("Original", "amount", "before"),
        Column("Restated", "amount", "after"),
        Column("Change", "amount"),
    ]
    rows = [before_and_after_row(each.label, each.style, each.before, each.after) for each in stamp.restated_figures]
    table = Table(columns, rows)
    return [Section("Comparison with the original", [Text(" ".join(remarks)), table])]


def _basis(content: StatementContent, model: Facts) -> Section:
    rows = [*model, ("Engine version", content["engine_version"])]
    rows += [
        (f"Hash of {input_in_words(name)}", Cell(digest, "hash")) for name, digest in sorted(content["inputs"].items())
    ]
    return Section("Model and inputs", [facts(*rows)], BASIS_SHEET)


def _sign_off(stamp: Stamp) -> Section:
    rows: list[tuple[str, Cell | Value]] = [("Status", stamp.status), ("Version", str(stamp.version))]
    if stamp.restates:
        rows.append(("Restates", stamp.restates))
    rows.append(("Statement hash (SHA-256)", Cell(stamp.digest, "hash")))
    if stamp.chain_head:
        rows.append(("Audit chain at approval", Cell(stamp.chain_head, "hash")))
    if stamp.certificate:
        rows.append(("This PDF is signed with", stamp.certificate))
    tables = [facts(*rows)]
    if stamp.signatures:
        columns = [Column("Step"), Column("By"), Column("Time (UTC)"), Column("Comment")]
        steps = [Row([signed.step, signed.person, signed.time, signed.comment]) for signed in stamp.signatures]
        tables.insert(0, Table(columns, steps))
    return Section("Sign-off", tables, BASIS_SHEET, "files")


def _status(content: StatementContent, stamp: Stamp) -> str:
    words = [stamp.status]
    if content["provisional"]:
        words.append("provisional")
    if stamp.restates:
        words.append("restatement")
    if content["context"].get("is_parallel"):
        words.append("parallel run")
    return ", ".join(words)


def statement_document(
    content: StatementContent,
    stamp: Stamp,
    title: str,
    basis: str,
    sections: Sequence[Section],
    model: Facts,
    *,
    is_public: bool = False,
) -> Document:
    """Frames a document's own sections: findings, the model and the sign-off follow them, and annexes come last.

    `basis` is the law or template that it answers to, and `model` describes what made its figures. A public document
    leaves out what is between the firm and its supervisor: findings, changes, adjustments and the steps of sign-off.
    """
    body = [section for section in sections if section.shown != "annex"]
    annexes = [section for section in sections if section.shown == "annex"]
    if is_public:
        stamp = replace(stamp, signatures=())
    else:
        body = [
            *body[:1],
            *_restatement(content, stamp),
            *adjusted_sections(content),
            *body[1:],
            *control_sections(content),
            findings_section(content["findings"], BASIS_SHEET, "files", stamp.standings),
        ]
    return Document(
        title=title,
        basis=basis,
        entity=content["context"]["entity"],
        day=day_of(content["date"]),
        status=_status(content, stamp),
        is_draft=not stamp.approved,
        footer=f"Version {stamp.version} \N{MIDDLE DOT} statement {stamp.digest[:16]}",
        sections=[*body, _basis(content, model), _sign_off(stamp), *annexes],
    )
