"""The parts that every document of a statement has."""

from collections.abc import Sequence
from datetime import date

from capital.engine.parameters import PARAMETER_FIELDS
from reports.documents.layout import Cell, Column, Document, Row, Section, Stamp, Table, Text, Value, facts
from reports.statement import Content

BASIS_SHEET = "Basis and sign-off"


def day_of(text: str) -> date:
    return date.fromisoformat(text)


def currency_of(content: Content) -> str:
    return content["context"]["entity"]["currency"]


def _findings(content: Content) -> Section:
    rows = [Row([each["severity"].capitalize(), each["message"]]) for each in content["findings"]]
    listing = Table([Column("Severity"), Column("Finding")], rows) if rows else Text("There are none.")
    return Section("Findings", [listing], BASIS_SHEET, "files")


def _period(window: dict | None) -> str:
    return (
        f"{window['first']} to {window['last']}, {window['scenarios']} scenarios" if window else "Not run on this day"
    )


def _basis(content: Content) -> Section:
    rules, inputs, parameters = content["rules"], content["inputs"], content["parameters"]
    rows: list[tuple[str, Cell | Value]] = [
        ("Confidence and holding period", f"{rules['var_confidence']:.0%}, one-tailed; {rules['holding_days']} days"),
        ("VaR window", _period(content["risk"]["window"])),
        ("Stress window", _period(content["risk"]["stress_window"])),
    ]
    rows += [
        (about.metadata["label"], str(parameters[name]))
        for name, about in PARAMETER_FIELDS.items()
        if name in parameters and name not in ("window", "stress_start", "stress_days")
    ]
    rows.append(("Engine version", content["engine_version"]))
    rows += [
        (f"Hash of {name}", Cell(inputs[name], "hash")) for name in ("market", "positions", "parameters", "history")
    ]
    return Section("Model and inputs", [facts(*rows)], BASIS_SHEET)


def _sign_off(stamp: Stamp) -> Section:
    rows: list[tuple[str, Cell | Value]] = [("Status", stamp.status), ("Version", str(stamp.version))]
    rows += [("Restates", stamp.restates)] if stamp.restates else []
    rows.append(("Statement hash (SHA-256)", Cell(stamp.digest, "hash")))
    rows += [("Audit chain at approval", Cell(stamp.chain_head, "hash"))] if stamp.chain_head else []
    columns = [Column("Step"), Column("By"), Column("Time (UTC)"), Column("Comment")]
    signatures = [Row([each.step, each.person, each.time, each.comment]) for each in stamp.signatures]
    return Section(
        "Sign-off", [*([Table(columns, signatures)] if signatures else []), facts(*rows)], BASIS_SHEET, "files"
    )


def statement_document(
    content: Content, stamp: Stamp, title: str, basis: str, sections: Sequence[Section], *, landscape: bool = False
) -> Document:
    """Puts findings, basis and sign-off after the document's own sections, and its annexes last."""
    body = [section for section in sections if section.shown != "annex"]
    annexes = [section for section in sections if section.shown == "annex"]
    status = [stamp.status, *["provisional"] * content["provisional"], *["restatement"] * bool(stamp.restates)]
    return Document(
        title=title,
        basis=basis,
        entity=content["context"]["entity"],
        day=day_of(content["date"]),
        status=", ".join(status),
        is_draft=not stamp.approved,
        footer=f"Version {stamp.version} \N{MIDDLE DOT} statement {stamp.digest[:16]}",
        sections=[*body, _findings(content), _basis(content), _sign_off(stamp), *annexes],
        landscape=landscape,
    )
