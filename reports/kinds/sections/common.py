"""The parts that every document of a statement has."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from capital.engine.book.parameters import PARAMETER_FIELDS
from capital.engine.core.findings import listed
from reports.documents.blocks import Cell, Column, Document, Row, Section, Table, Text, Value, facts
from reports.kinds import Content
from reports.kinds.stamp import Stamp

BASIS_SHEET = "Basis and sign-off"
Facts = Sequence[tuple[str, Cell | Value]]


def day_of(text: str) -> date:
    return date.fromisoformat(text)


def currency_of(content: Content) -> str:
    return content["context"]["entity"]["currency"]


def findings_section(findings: Iterable[Mapping[str, str]], sheet: str, shown: Any) -> Section:
    rows = [Row([each["severity"].capitalize(), each["message"]]) for each in findings]
    listing = Table([Column("Severity"), Column("Finding")], rows) if rows else Text("There are none.")
    return Section("Findings", [listing], sheet, shown)


def parameter_rows(parameters: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Without the windows, which documents give by their dates."""
    shown = (name for name in PARAMETER_FIELDS if name in parameters and name not in ("stress_start", "stress_days"))
    return [(PARAMETER_FIELDS[name].label, str(parameters[name])) for name in shown]


def _restatement(content: Content, stamp: Stamp) -> list[Section]:
    if stamp.original is None:
        return []
    rows = []
    for figure in stamp.restated_figures:
        before, after, style = figure.before, figure.after, figure.style
        change = None
        if isinstance(before, int | float) and isinstance(after, int | float):
            change = Cell(after - before, style, "{after}-{before}")
        cells = [Cell(value, "count" if style == "text" else style) for value in (before, after)]
        rows.append(Row([figure.label, *cells, change], "marked" if before != after else ""))
    columns = [
        Column("Figure"),
        Column("Original", "amount", "before"),
        Column("Restated", "amount", "after"),
        Column("Change", "amount"),
    ]
    original_days = {line["date"]: line for line in stamp.original.get("days", ())}
    days = [line["date"] for line in content.get("days", ()) if original_days.get(line["date"]) != line]
    inputs = [name for name, digest in content["inputs"].items() if stamp.original["inputs"][name] != digest]
    remarks = [f"This restates {stamp.restates[0].lower()}{stamp.restates[1:]}."]
    remarks += [f"Inputs that differ: {listed(inputs)}."] if inputs else []
    remarks += [f"Days whose VaR or P&L differs: {listed(days)}."] if days else []
    return [Section("Comparison with the original", [Text(" ".join(remarks)), Table(columns, rows)])]


def _period(window: dict | None) -> str:
    return (
        f"{window['first']} to {window['last']}, {window['scenarios']} scenarios" if window else "Not run on this day"
    )


def _var_model(content: Content) -> Facts:
    rules, parameters = content["rules"], content["parameters"]
    rows: list[tuple[str, Cell | Value]] = [
        ("Confidence and holding period", f"{rules['var_confidence']:.0%}, one-tailed; {rules['holding_days']} days"),
        ("VaR window", _period(content["risk"]["window"])),
        ("Stress window", _period(content["risk"]["stress_window"])),
    ]
    rows += parameter_rows(parameters)
    rows += [(f"Fitted {name}", f"{value:.6g}") for name, value in content["risk"]["fit"].items()]
    return rows


def _basis(content: Content, model: Facts) -> Section:
    rows = [*model, ("Engine version", content["engine_version"])]
    rows += [(f"Hash of {name}", Cell(digest, "hash")) for name, digest in sorted(content["inputs"].items())]
    return Section("Model and inputs", [facts(*rows)], BASIS_SHEET)


def _sign_off(stamp: Stamp) -> Section:
    rows: list[tuple[str, Cell | Value]] = [("Status", stamp.status), ("Version", str(stamp.version))]
    rows += [("Restates", stamp.restates)] if stamp.restates else []
    rows.append(("Statement hash (SHA-256)", Cell(stamp.digest, "hash")))
    rows += [("Audit chain at approval", Cell(stamp.chain_head, "hash"))] if stamp.chain_head else []
    rows += [("This PDF is signed with", stamp.certificate)] if stamp.certificate else []
    columns = [Column("Step"), Column("By"), Column("Time (UTC)"), Column("Comment")]
    signatures = [Row([each.step, each.person, each.time, each.comment]) for each in stamp.signatures]
    return Section(
        "Sign-off", [*([Table(columns, signatures)] if signatures else []), facts(*rows)], BASIS_SHEET, "files"
    )


def statement_document(
    content: Content, stamp: Stamp, title: str, basis: str, sections: Sequence[Section], model: Facts = ()
) -> Document:
    """Puts findings, basis and sign-off after the document's own sections, and its annexes last."""
    body = [section for section in sections if section.shown != "annex"]
    annexes = [section for section in sections if section.shown == "annex"]
    status = [stamp.status, *["provisional"] * content["provisional"], *["restatement"] * bool(stamp.restates)]
    status += ["parallel run"] * content["context"].get("is_parallel", False)
    return Document(
        title=title,
        basis=basis,
        entity=content["context"]["entity"],
        day=day_of(content["date"]),
        status=", ".join(status),
        is_draft=not stamp.approved,
        footer=f"Version {stamp.version} \N{MIDDLE DOT} statement {stamp.digest[:16]}",
        sections=[
            *body[:1],
            *_restatement(content, stamp),
            *body[1:],
            findings_section(content["findings"], BASIS_SHEET, "files"),
            _basis(content, model or _var_model(content)),
            _sign_off(stamp),
            *annexes,
        ],
    )


def quarter_note(content: Content) -> str:
    return (
        "" if content["ends_quarter"] else "This day is not the end of a quarter, so the template is for information."
    )
