"""The document of COREP C 24.00."""

from collections.abc import Sequence

from reports.documents.blocks import Cell, Column, Document, Row, Section, Style, Table, Text
from reports.kinds.crr import corep, corep_rules
from reports.kinds.crr.documents.capital import quarter_notes, requirement_workings, sum_of_terms
from reports.kinds.crr.schema import CrrContent
from reports.kinds.daily.backtested import own_funds_adjustments
from reports.kinds.daily.documents.capital import var_document
from reports.kinds.daily.documents.days import last_number
from reports.kinds.sections.common import currency_of, day_of
from reports.kinds.stamp import Stamp

TITLE = "C 24.00 - Market risk: Internal models - Total (MKR IM)"
RECONCILIATION = "Reconciliation to the statement"
# What the workings call each figure of a term.
WORKINGS_NAMES = {
    "multiplied_average": "{term}_scaled",
    "latest": "{term}_latest",
    "floor": "{term}_floor",
    "multiplier": "multiplier_{term}",
}
ADJUSTMENT_LABELS = {"own_funds": "Manual adjustment", "risks_not_in_var": "Risks not in VaR"}
MEASURE_LABELS = {"var": "VaR", "stressed_var": "stressed VaR"}


def _formula_of_total(content: CrrContent, column: str) -> str:
    if column in corep.TERM_COLUMNS:
        term, figure = corep.TERM_COLUMNS[column]
        return WORKINGS_NAMES[figure].format(term=term)
    if column in corep.CRM_POSITION_COLUMNS:
        return f"crm_net_{corep.CRM_POSITION_COLUMNS[column]}"
    formulas = {
        corep.OWN_FUNDS_COLUMN: sum_of_terms(content),
        corep.EXPOSURE_COLUMN: f"{content['rules']['risk_weight']}*({sum_of_terms(content)})",
        corep.EXCEPTIONS_COLUMN: "exceptions",
    }
    return formulas[column]


def _formula_of_class(risk_class: str, column: str) -> str:
    term, figure = corep.TERM_COLUMNS[column]
    series = f"class_{risk_class}_{term}"
    return last_number(series) if figure == "latest" else f"multiplier_{term}*AVERAGE({series})"


def _style(column: str) -> Style:
    if column in corep.FACTOR_COLUMNS:
        return "factor"
    if column == corep.EXCEPTIONS_COLUMN:
        return "count"
    return "amount"


def _cell(content: CrrContent, filled: corep.Cells, row: str, column: str) -> Cell:
    if (row, column) not in filled:
        return Cell(None, closed=column not in corep.module()["datapoints"][row])
    if row == corep.TOTAL:
        return Cell(filled[row, column], formula=_formula_of_total(content, column))
    return Cell(filled[row, column], formula=_formula_of_class(corep.ROWS[row].risk_class, column))


def _grid(content: CrrContent, filled: corep.Cells, columns: Sequence[str]) -> Table:
    """All the template's rows, in these columns."""
    rows = []
    for code, row in corep.ROWS.items():
        if code == corep.FIRST_MEMORANDUM_ROW:
            rows.append(Row(["Memorandum items: BREAKDOWN OF MARKET RISK"], "heading"))
        cells = [_cell(content, filled, code, column) for column in columns]
        rows.append(Row([row.label, code, *cells], "total" if code == corep.TOTAL else "", row.depth))
    headers = [Column(f"{corep.COLUMNS[column]}\n{column}", _style(column)) for column in columns]
    return Table([Column(f"C 24.00 ({currency_of(content)})"), Column("Row"), *headers], rows)


def _further_columns(filled: corep.Cells) -> Table:
    """The columns that only the total row has, as a list. All sixteen fit a worksheet, but no page."""
    rows = []
    for column, label in corep.COLUMNS.items():
        if column not in corep.VAR_COLUMNS:
            rows.append(Row([label, column, Cell(filled.get((corep.TOTAL, column)), _style(column))]))
    return Table([Column("The further columns of row 0010"), Column("Column"), Column("Value", "amount")], rows)


def _notes(content: CrrContent) -> list[Text]:
    classes = content["classes"]
    notes = [
        "Each memorandum row is the VaR with only that class of risk factor moving. Its average rests on the"
        f" days computed here: {len(classes['dates'])} of the last {content['rules']['average_days']}."
    ]
    if "equity_general" not in classes["terms"]:
        notes.append("Rows 0060, 0070, 0100 and 0110 are empty, because not every equity factor names its index.")
    if own_funds_adjustments(content["context"]["adjustments"]):
        notes.append(f"The total differs from the statement's. '{RECONCILIATION}' below shows by what.")
    return quarter_notes(content) + [Text(note, is_note=True) for note in notes]


def _reconciliation(content: CrrContent, filled: corep.Cells) -> list[Section]:
    """Leads from the template's total to the statement's, if amounts were added that the template has no cell for."""
    adjustments = own_funds_adjustments(content["context"]["adjustments"])
    if not adjustments:
        return []
    weight = content["rules"]["risk_weight"]
    rwa_formula = f"{weight}*{{own_funds}}"
    in_template = Cell(filled[corep.TOTAL, corep.OWN_FUNDS_COLUMN], formula=sum_of_terms(content))
    exposure = Cell(filled[corep.TOTAL, corep.EXPOSURE_COLUMN], formula=rwa_formula)
    rows = [Row(["C 24.00, row 0010, columns 0120 and 0130", in_template, exposure], "total")]
    for adjustment in adjustments:
        label = f"{ADJUSTMENT_LABELS[adjustment['target']]}: {adjustment['reason']}"
        amount = adjustment["amount"]
        rows.append(Row([label, amount, Cell(weight * amount, formula=rwa_formula)], indent=1))
    own_funds = Cell(content["capital"]["own_funds"], formula="own_funds")
    rwa = Cell(content["capital"]["rwa"], formula="rwa")
    rows.append(Row(["The statement, and EU MR2-A row 6", own_funds, rwa], "total"))
    columns = [
        Column(f"Item ({currency_of(content)})"),
        Column("Own funds requirement", "amount", "own_funds"),
        Column("Risk exposure amount", "amount"),
    ]
    note = Text("C 24.00 has no cell for these amounts. EU MR2-A has their sum in row 5.", is_note=True)
    return [Section(RECONCILIATION, [Table(columns, rows), note], "Reconciliation")]


def _validation(filled: corep.Cells) -> Section:
    filed = corep.as_filed(filled)
    rows = []
    for rule in corep_rules.RULES:
        if places := rule.failures(filed):
            rows.append(Row([rule.code, f"Warning: {', '.join(places)}", rule.text], "marked"))
        else:
            rows.append(Row([rule.code, "Holds", rule.text]))
    table = Table([Column("Rule"), Column("Result"), Column("Test")], rows)
    note = "All of these rules are warnings. Correct figures can break some, since VaR is not subadditive."
    return Section("Validation rules", [table, Text(note, is_note=True)], "Validation")


def _class_workings(content: CrrContent) -> Section:
    classes = content["classes"]
    columns = [Column("Date", "date")]
    series = []
    for row in corep.ROWS.values():
        for measure, term in classes["terms"].get(row.risk_class, {}).items():
            columns.append(Column(f"{row.label}: {MEASURE_LABELS[measure]}", "amount", f"{row.risk_class}_{measure}"))
            series.append(term["series"])
    rows = []
    for place, day in enumerate(classes["dates"]):
        rows.append(Row([day_of(day), *(figures[place] for figures in series)]))
    return Section("Ten-day figures by risk class", [Table(columns, rows, "class")], "Risk classes", "workbook")


def corep_document(content: CrrContent, stamp: Stamp) -> Document:
    filled = corep.cells(content)
    notes = _notes(content)
    narrow = _grid(content, filled, corep.VAR_COLUMNS)
    whole = _grid(content, filled, list(corep.COLUMNS))
    sections = [
        Section(TITLE, [narrow, _further_columns(filled), *notes], shown="not in workbook"),
        Section(TITLE, [whole, *notes], "C 24.00", "workbook"),
        *_reconciliation(content, filled),
        _validation(filled),
        _class_workings(content),
        *requirement_workings(content),
    ]
    return var_document(content, stamp, "COREP C 24.00", "EBA reporting framework 4.2", sections)
