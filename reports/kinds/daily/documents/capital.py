"""The capital requirement document."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from reports.documents.blocks import Cell, Chart, Column, Document, Figure, KeyFigures, Plot, Row, Section, Table, Text
from reports.kinds import Content
from reports.kinds.daily.backtested import OWN_FUNDS_ADJUSTMENT
from reports.kinds.daily.documents.days import daily_rows, daily_table
from reports.kinds.daily.documents.explanation import statement_explanations
from reports.kinds.daily.documents.multiplier import multiplier_figure, multiplier_workings, zone_figure
from reports.kinds.daily.requirement import CHARGES
from reports.kinds.sections import risk_views
from reports.kinds.sections.common import currency_of, day_of, statement_document
from reports.kinds.stamp import Stamp

REQUIREMENT = "The requirement"
TERM_LABELS = {
    "var": "VaR",
    "stressed_var": "Stressed VaR",
    "irc": "Incremental risk charge (supplied)",
    "crm": "Comprehensive risk measure (supplied)",
}
# LOOKUP gives the last number of a column when it is asked for one that is larger than any.
LAST_NUMBER = "LOOKUP(9E+307,{})"


def _term_row(name: str, term: dict[str, Any]) -> Row:
    if name in CHARGES:
        series, multiplier, scaled = f"{name}_amount", None, f"{name}_average"
        average = f"AVERAGE({series})"
    else:
        series, multiplier = f"daily_{name}_10d", Cell(term["multiplier"], formula=f"multiplier_{name}")
        average, scaled = f'AVERAGEIFS({series},daily_date,">="&average_from)', f"multiplier_{name}*{name}_average"
    highest = f"MAX({name}_latest,{name}_scaled{',crm_floor' * (name == 'crm')})"
    return Row(
        [
            TERM_LABELS[name],
            Cell(term["latest"], formula=LAST_NUMBER.format(series), name=f"{name}_latest"),
            Cell(term["average"], formula=average, name=f"{name}_average"),
            multiplier,
            Cell(term["multiplied_average"], formula=scaled, name=f"{name}_scaled"),
            Cell(term["requirement"], formula=highest, name=f"{name}_requirement"),
        ]
    )


def _requirement(content: Content) -> Section:
    capital, rules, currency = content["capital"], content["rules"], currency_of(content)
    columns = [
        Column(f"Term ({currency})"),
        Column("(a) Latest", "amount"),
        Column("Average", "amount"),
        Column("Factor", "factor"),
        Column("(b) Factor \N{MULTIPLICATION SIGN} average", "amount"),
        Column("Higher of (a) and (b)", "amount"),
    ]

    def total(label: str, name: str, formula: str, role: Any = "") -> Row:
        return Row([label, None, None, None, None, Cell(capital[name], formula=formula, name=name)], role)

    terms = [name for name in TERM_LABELS if capital[name]]
    rows = [_term_row(name, capital[name]) for name in terms]
    modelled = "+".join(f"{name}_requirement" for name in terms)
    if _own_funds_adjustments(content):
        rows.append(total("Requirement from the model", "modelled", modelled, "total"))
        rows.append(total("Manual adjustments, listed below", "adjustments", "SUM(adjustment_amount)"))
        modelled = "modelled+adjustments"
    rows.append(total("Own funds requirement", "own_funds", modelled, "total"))
    weight = rules["risk_weight"]
    rows.append(
        total(f"Risk-weighted assets (\N{MULTIPLICATION SIGN} {weight})", "rwa", f"{weight}*own_funds", "total")
    )
    stressed = capital["stressed_var"]
    note = (
        f"VaR and stressed VaR are at {rules['var_confidence']:.0%} over {rules['holding_days']} days. The averages "
        f"cover the {rules['average_days']} business days from {content['average_from']}, and rest on "
        f"{capital['var']['count']} VaR and {stressed['count']} stressed VaR figures. "
        f"The latest stressed VaR is of {stressed['latest_date']}."
    )
    if set(terms) & set(CHARGES):
        note += f" Supplied charges are averaged over {rules['average_weeks']} weeks."
    if capital["crm"]:
        note += f" The comprehensive risk measure has a floor of {capital['crm']['floor']:,.0f}."
    return Section(REQUIREMENT, [Table(columns, rows), Text(note, is_note=True)])


def _own_funds_adjustments(content: Content) -> list[dict[str, Any]]:
    return [each for each in content["context"]["adjustments"] if each["target"] == OWN_FUNDS_ADJUSTMENT]


def adjustment_sections(content: Content) -> Iterator[Section]:
    columns = [
        Column("Reason"),
        Column("From", "date"),
        Column("Until", "date"),
        Column(f"Amount ({currency_of(content)})", "amount", "amount"),
    ]
    rows = [
        Row([each["reason"], day_of(each["first_day"]), day_of(each["last_day"]), each["amount"]])
        for each in _own_funds_adjustments(content)
    ]
    if rows:
        yield Section("Manual adjustments", [Table(columns, rows, "adjustment")])


def _averaging_workings(content: Content) -> Section:
    capital = content["capital"]
    rows = [Row(["First day of the VaR averages", Cell(day_of(content["average_from"]), "date", name="average_from")])]
    if capital["crm"]:
        sides = {side: capital["crm_positions"].get(side) for side in ("long", "short")}
        rows += [
            Row([f"CRM: assumed charge on net {side} positions", Cell(sides[side], name=f"crm_net_{side}")])
            for side in sides
        ]
        formula = f"{content['rules']['crm_floor_rate']}*MAX(0,crm_net_long,crm_net_short)"
        rows.append(Row(["CRM: floor", Cell(capital["crm"]["floor"], formula=formula, name="crm_floor")]))
    tables = [Table([Column("Item"), Column("Value", "amount")], rows)]
    for name in CHARGES:
        if figures := capital["charges"][name]:
            columns = [Column("Date", "date"), Column(name.upper(), "amount", "amount")]
            tables.append(Table(columns, [Row([day_of(day), amount]) for day, amount in figures], name))
    return Section("Averaging period and supplied charges", tables, "Averages", "workbook")


def requirement_workings(content: Content) -> list[Section]:
    """The sheets that lead from the daily figures to the requirement, for other documents' workbooks."""
    own = [
        replace(each, sheet="Requirement", shown="workbook")
        for each in (_requirement(content), *adjustment_sections(content))
    ]
    return [*own, _averaging_workings(content), *multiplier_workings(content)]


def risk_sections(nodes: list[dict[str, Any]], classes: dict[str, Any], entity: dict[str, str]) -> list[Section]:
    measures = {
        "value": "Market value",
        "var_1d": "VaR\n1 day",
        "var_10d": "VaR\n10 days",
        "es_1d": "ES 97.5%\n1 day",
        "es_10d": "ES 97.5%\n10 days",
        "stressed_var_10d": "Stressed VaR\n10 days",
    }
    alone, shares = (
        risk_views.node_table(nodes, entity["name"], entity["currency"], each) for each in (measures, risk_views.SHARES)
    )
    not_additive = Text("Each line is measured by itself. Diversification keeps them from adding up.", is_note=True)
    sections = [
        Section("Risk by business unit", [alone, not_additive]),
        Section("Shares of ten-day risk", [shares, Text(risk_views.SHARES_NOTE, is_note=True)]),
    ]
    return sections + [Section("Ten-day risk by class", [risk_views.class_table(classes, entity["currency"])])] * bool(
        classes
    )


def trend_chart(content: Content) -> list[Chart]:
    rows = daily_rows(content)
    plots = [
        Plot("VaR", "line", [row["var_10d"] for row in rows], "daily_var_10d"),
        Plot(
            "Stressed VaR",
            "dashed" if all(row["stressed_var_10d"] is not None for row in rows) else "crosses",
            [row["stressed_var_10d"] for row in rows],
            "daily_stressed_var_10d",
        ),
    ]
    chart = Chart("Ten-day VaR and stressed VaR", currency_of(content), [row["date"] for row in rows], plots)
    return [chart] if len(rows) > 1 else []


def capital_document(content: Content, stamp: Stamp) -> Document:
    capital, currency = content["capital"], currency_of(content)
    figures = [
        Figure("Own funds requirement", Cell(capital["own_funds"], "amount", "own_funds"), currency, REQUIREMENT),
        Figure("Risk-weighted assets", Cell(capital["rwa"], "amount", "rwa"), currency, REQUIREMENT),
        multiplier_figure(content, "var", "Factor for VaR", ""),
        zone_figure(content, ""),
    ]
    averaged = daily_rows(content)[-content["rules"]["average_days"] :]
    annex = daily_table(averaged, ["date", "var_1d", "var_10d", "stressed_var_10d", "source"])
    sections = [
        Section("Summary", [KeyFigures(figures)]),
        _requirement(content),
        *adjustment_sections(content),
        *statement_explanations(content, currency),
        *(Section("Risk over time", [chart]) for chart in trend_chart(content)),
        *risk_sections(content["risk"]["nodes"], content["risk"]["classes"], content["context"]["entity"]),
        _averaging_workings(content),
        *multiplier_workings(content),
        Section(f"Annex: the averaged days ({currency})", [annex], shown="annex"),
    ]
    return statement_document(content, stamp, "Own funds requirement for market risk", "CRR Article 364", sections)
