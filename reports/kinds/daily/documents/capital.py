"""The parts that the capital documents of several regimes share, and the frame of a VaR regime's documents."""

from collections.abc import Sequence

from capital.engine.risk.daily import WindowSpan
from reports.documents.blocks import Chart, Column, Document, Plot, Row, Section, Table, Text
from reports.kinds.daily.backtested import own_funds_adjustments
from reports.kinds.daily.documents.days import daily_rows
from reports.kinds.daily.schema import BacktestedContent, VarContent
from reports.kinds.sections import risk_views
from reports.kinds.sections.common import Facts, currency_of, day_of, parameter_rows, statement_document
from reports.kinds.stamp import Stamp

NODE_MEASURES = {
    "value": "Market value",
    "var_1d": "VaR\n1 day",
    "var_10d": "VaR\n10 days",
    "es_1d": "ES 97.5%\n1 day",
    "es_10d": "ES 97.5%\n10 days",
    "stressed_var_10d": "Stressed VaR\n10 days",
}


def adjustment_sections(content: BacktestedContent) -> list[Section]:
    """The section that lists the manual adjustments to own funds, if there are any."""
    rows = []
    for adjustment in own_funds_adjustments(content["context"]["adjustments"]):
        first_day = day_of(adjustment["first_day"])
        last_day = day_of(adjustment["last_day"])
        reason = adjustment["reason"]
        if adjustment["target"] == "risks_not_in_var":
            reason = f"Risks not in VaR: {reason}"
        rows.append(Row([reason, first_day, last_day, adjustment["amount"]]))
    if not rows:
        return []
    columns = [
        Column("Reason"),
        Column("From", "date"),
        Column("Until", "date"),
        Column(f"Amount ({currency_of(content)})", "amount", "amount"),
    ]
    return [Section("Manual adjustments", [Table(columns, rows, "adjustment")])]


def risk_sections(content: BacktestedContent) -> list[Section]:
    """The day's risk by business unit and by risk class."""
    risk = content["risk"]
    entity_name = content["context"]["entity"]["name"]
    currency = currency_of(content)
    alone = risk_views.node_table(risk["nodes"], entity_name, currency, NODE_MEASURES)
    shares = risk_views.node_table(risk["nodes"], entity_name, currency, risk_views.SHARES)
    not_additive = Text("Each line is measured by itself. Diversification keeps them from adding up.", is_note=True)
    sections = [
        Section("Risk by business unit", [alone, not_additive]),
        Section("Shares of ten-day risk", [shares, Text(risk_views.SHARES_NOTE, is_note=True)]),
    ]
    if risk["classes"]:
        sections.append(Section("Ten-day risk by class", [risk_views.class_table(risk["classes"], currency)]))
    return sections


def trend_chart(content: VarContent) -> list[Chart]:
    """The chart of VaR and stressed VaR over the statement's history, unless that is a single day."""
    rows = daily_rows(content)
    if len(rows) < 2:
        return []
    var = [row.figures["var_10d"] for row in rows]
    stressed_var = [row.figures["stressed_var_10d"] for row in rows]
    plots = [
        Plot("VaR", "line", var, "daily_var_10d"),
        Plot("Stressed VaR", "crosses" if None in stressed_var else "dashed", stressed_var, "daily_stressed_var_10d"),
    ]
    return [Chart("Ten-day VaR and stressed VaR", currency_of(content), [row.day for row in rows], plots)]


def _span_in_words(window: WindowSpan | None) -> str:
    if window is None:
        return "Not run on this day"
    return f"{window['first']} to {window['last']}, {window['scenarios']} scenarios"


def _model_facts(content: VarContent) -> Facts:
    rules = content["rules"]
    risk = content["risk"]
    rows = [
        ("Confidence and holding period", f"{rules['var_confidence']:.0%}, one-tailed; {rules['holding_days']} days"),
        ("VaR window", _span_in_words(risk["window"])),
        ("Stress window", _span_in_words(risk["stress_window"])),
    ]
    rows += parameter_rows(content["parameters"])
    rows += [(f"Fitted {name}", f"{value:.6g}") for name, value in risk["fit"].items()]
    return rows


def var_document(
    content: VarContent, stamp: Stamp, title: str, basis: str, sections: Sequence[Section], *, is_public: bool = False
) -> Document:
    """Frames a document's own sections with the findings, a description of the VaR model, and the sign-off."""
    return statement_document(content, stamp, title, basis, sections, _model_facts(content), is_public=is_public)
