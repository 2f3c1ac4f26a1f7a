"""The capital requirement document."""

from dataclasses import replace

from reports.documents.blocks import Cell, Column, Document, Figure, KeyFigures, Row, Section, Table, Text
from reports.kinds.crr.documents.multiplier import multiplier_figure, multiplier_workings, zone_figure
from reports.kinds.crr.schema import CrrContent
from reports.kinds.daily.backtested import own_funds_adjustments
from reports.kinds.daily.documents.capital import adjustment_sections, risk_sections, trend_chart, var_document
from reports.kinds.daily.documents.days import daily_rows, daily_table, last_number
from reports.kinds.daily.documents.explanation import statement_explanations
from reports.kinds.daily.requirement import CHARGES, terms_of
from reports.kinds.daily.schema import StoredTerm
from reports.kinds.sections.common import currency_of, day_of
from reports.kinds.stamp import Stamp

REQUIREMENT = "The requirement"
TERM_LABELS = {
    "var": "VaR",
    "stressed_var": "Stressed VaR",
    "irc": "Incremental risk charge (supplied)",
    "crm": "Comprehensive risk measure (supplied)",
}
ANNEX_COLUMNS = ("date", "var_1d", "var_10d", "stressed_var_10d", "source")


def quarter_notes(content: CrrContent) -> list[Text]:
    """The note that a template carries on any day but a quarter's last."""
    if content["ends_quarter"]:
        return []
    return [Text("This day is not the end of a quarter, so the template is for information.", is_note=True)]


def sum_of_terms(content: CrrContent) -> str:
    """The formula for the requirement before manual adjustments."""
    return "+".join(f"{name}_requirement" for name in terms_of(content["capital"]))


def _term_row(name: str, term: StoredTerm) -> Row:
    if name in CHARGES:
        series = f"{name}_amount"
        average = f"AVERAGE({series})"
        multiplier = None
        multiplied = f"{name}_average"
    else:
        series = f"daily_{name}_10d"
        average = f'AVERAGEIFS({series},daily_date,">="&average_from)'
        multiplier = Cell(term["multiplier"], formula=f"multiplier_{name}")
        multiplied = f"multiplier_{name}*{name}_average"
    candidates = [f"{name}_latest", f"{name}_scaled"]
    if name == "crm":
        candidates.append("crm_floor")
    return Row(
        [
            TERM_LABELS[name],
            Cell(term["latest"], formula=last_number(series), name=f"{name}_latest"),
            Cell(term["average"], formula=average, name=f"{name}_average"),
            multiplier,
            Cell(term["multiplied_average"], formula=multiplied, name=f"{name}_scaled"),
            Cell(term["requirement"], formula=f"MAX({','.join(candidates)})", name=f"{name}_requirement"),
        ]
    )


def _total_rows(content: CrrContent) -> list[Row]:
    def row(label: str, amount: Cell, *, is_total: bool = True) -> Row:
        return Row([label, None, None, None, None, amount], "total" if is_total else "")

    capital = content["capital"]
    rows = []
    own_funds_formula = sum_of_terms(content)
    if own_funds_adjustments(content["context"]["adjustments"]):
        modelled = Cell(capital["modelled"], formula=sum_of_terms(content), name="modelled")
        adjustments = Cell(capital["adjustments"], formula="SUM(adjustment_amount)", name="adjustments")
        rows.append(row("Requirement from the model", modelled))
        rows.append(row("Manual adjustments, listed below", adjustments, is_total=False))
        own_funds_formula = "modelled+adjustments"

    weight = content["rules"]["risk_weight"]
    own_funds = Cell(capital["own_funds"], formula=own_funds_formula, name="own_funds")
    rwa = Cell(capital["rwa"], formula=f"{weight}*own_funds", name="rwa")
    rows.append(row("Own funds requirement", own_funds))
    rows.append(row(f"Risk-weighted assets (\N{MULTIPLICATION SIGN} {weight})", rwa))
    return rows


def _requirement_note(content: CrrContent) -> Text:
    capital = content["capital"]
    rules = content["rules"]
    stressed_var = capital["stressed_var"]
    note = (
        f"VaR and stressed VaR are at {rules['var_confidence']:.0%} over {rules['holding_days']} days. The averages"
        f" cover the {rules['average_days']} business days from {content['average_from']}, and rest on"
        f" {capital['var']['count']} VaR and {stressed_var['count']} stressed VaR figures."
        f" The latest stressed VaR is of {stressed_var['latest_date']}."
    )
    if capital["irc"] or capital["crm"]:
        note += f" Supplied charges are averaged over {rules['average_weeks']} weeks."
    if capital["crm"]:
        note += f" The comprehensive risk measure has a floor of {capital['crm']['floor']:,.0f}."
    return Text(note, is_note=True)


def _requirement(content: CrrContent) -> Section:
    columns = [
        Column(f"Term ({currency_of(content)})"),
        Column("(a) Latest", "amount"),
        Column("Average", "amount"),
        Column("Factor", "factor"),
        Column("(b) Factor \N{MULTIPLICATION SIGN} average", "amount"),
        Column("Higher of (a) and (b)", "amount"),
    ]
    rows = [_term_row(name, term) for name, term in terms_of(content["capital"]).items()]
    rows += _total_rows(content)
    return Section(REQUIREMENT, [Table(columns, rows), _requirement_note(content)])


def _crm_floor_rows(content: CrrContent) -> list[Row]:
    capital = content["capital"]
    if capital["crm"] is None:
        return []
    rows = []
    for side in ("long", "short"):
        charge = Cell(capital["crm_positions"].get(side), name=f"crm_net_{side}")
        rows.append(Row([f"CRM: assumed charge on net {side} positions", charge]))
    formula = f"{content['rules']['crm_floor_rate']}*MAX(0,crm_net_long,crm_net_short)"
    rows.append(Row(["CRM: floor", Cell(capital["crm"]["floor"], formula=formula, name="crm_floor")]))
    return rows


def _averaging_workings(content: CrrContent) -> Section:
    first_day = Cell(day_of(content["average_from"]), "date", name="average_from")
    items = [Row(["First day of the VaR averages", first_day]), *_crm_floor_rows(content)]
    tables = [Table([Column("Item"), Column("Value", "amount")], items)]
    for name in CHARGES:
        if figures := content["capital"]["charges"][name]:
            columns = [Column("Date", "date"), Column(name.upper(), "amount", "amount")]
            tables.append(Table(columns, [Row([day_of(day), amount]) for day, amount in figures], name))
    return Section("Averaging period and supplied charges", tables, "Averages", "workbook")


def requirement_workings(content: CrrContent) -> list[Section]:
    """The sheets that lead from the daily figures to the requirement, for other documents' workbooks."""
    requirement = [_requirement(content), *adjustment_sections(content)]
    on_one_sheet = [replace(section, sheet="Requirement", shown="workbook") for section in requirement]
    return [*on_one_sheet, _averaging_workings(content), *multiplier_workings(content)]


def _summary(content: CrrContent) -> Section:
    capital = content["capital"]
    currency = currency_of(content)
    figures = [
        Figure("Own funds requirement", Cell(capital["own_funds"], "amount", "own_funds"), currency, REQUIREMENT),
        Figure("Risk-weighted assets", Cell(capital["rwa"], "amount", "rwa"), currency, REQUIREMENT),
        multiplier_figure(content, "var"),
        zone_figure(content),
    ]
    return Section("Summary", [KeyFigures(figures)])


def _annex(content: CrrContent) -> Section:
    averaged = daily_rows(content)[-content["rules"]["average_days"] :]
    title = f"Annex: the averaged days ({currency_of(content)})"
    return Section(title, [daily_table(averaged, ANNEX_COLUMNS)], shown="annex")


def capital_document(content: CrrContent, stamp: Stamp) -> Document:
    trend = [Section("Risk over time", [chart]) for chart in trend_chart(content)]
    sections = [
        _summary(content),
        _requirement(content),
        *adjustment_sections(content),
        *statement_explanations(content, currency_of(content)),
        *trend,
        *risk_sections(content),
        _averaging_workings(content),
        *multiplier_workings(content),
        _annex(content),
    ]
    return var_document(content, stamp, "Own funds requirement for market risk", "CRR Article 364", sections)
