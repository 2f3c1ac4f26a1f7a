"""The document of COREP C 24.00."""

from reports.documents.blocks import Cell, Column, Document, Row, Section, Style, Table, Text
from reports.kinds import Content
from reports.kinds.crr import corep, xbrl
from reports.kinds.daily.documents.capital import LAST_NUMBER, requirement_workings
from reports.kinds.sections.common import currency_of, day_of, quarter_note, statement_document
from reports.kinds.stamp import Stamp

# What the workings call each figure of a term.
TERM_NAMES = {
    "multiplied_average": "{}_scaled",
    "latest": "{}_latest",
    "floor": "{}_floor",
    "multiplier": "multiplier_{}",
}
OTHER_FORMULAS = {"0140": "exceptions", "0170": "crm_net_long", "0180": "crm_net_short"}


def _formula(content: Content, row: str, column: str) -> str:
    if column in corep.TERM_COLUMNS:
        term, figure = corep.TERM_COLUMNS[column]
        if row == corep.TOTAL:
            return TERM_NAMES[figure].format(term)
        series = f"class_{corep.ROWS[row][2]}_{term}"
        return LAST_NUMBER.format(series) if figure == "latest" else f"multiplier_{term}*AVERAGE({series})"
    terms = "+".join(
        f"{name}_requirement" for name in ("var", "stressed_var", "irc", "crm") if content["capital"][name]
    )
    return OTHER_FORMULAS.get(column) or (terms if column == "0120" else f"{content['rules']['risk_weight']}*({terms})")


def _style(column: str) -> Style:
    return "factor" if column in corep.FACTOR_COLUMNS else "count" if column == "0140" else "amount"


def _grid(content: Content, columns: list[str], rows: list[str]) -> Table:
    filled, open_cells = corep.cells(content), corep.module()["datapoints"]

    def cell(row: str, column: str) -> Cell:
        if (row, column) in filled:
            return Cell(filled[row, column], formula=_formula(content, row, column))
        return Cell(None, closed=column not in open_cells[row])

    lines = []
    for row in rows:
        label, depth, _ = corep.ROWS[row]
        if row == "0020":
            lines.append(Row(["Memorandum items: BREAKDOWN OF MARKET RISK"], "heading"))
        lines.append(
            Row([label, row, *(cell(row, column) for column in columns)], "total" if row == corep.TOTAL else "", depth)
        )
    headers = [Column(f"{corep.COLUMNS[column]}\n{column}", _style(column)) for column in columns]
    return Table([Column(f"C 24.00 ({currency_of(content)})"), Column("Row"), *headers], lines)


def _notes(content: Content) -> list[Text]:
    classes, notes = content["classes"], [quarter_note(content)]
    notes.append(
        "Each memorandum row is the VaR with only that class of risk factor moving. Its average rests on the "
        f"days computed here: {len(classes['dates'])} of the last {content['rules']['average_days']}."
    )
    if "equity_general" not in classes["terms"]:
        notes.append("Rows 0060, 0070, 0100 and 0110 are empty, because not every equity factor names its index.")
    if content["capital"]["adjustments"]:
        notes.append("Manual adjustments to own funds are not part of this template. EU MR2-A has them in row 5.")
    notes.append(xbrl.obstacle(content) or xbrl.caveat(content))
    return [Text(note, is_note=True) for note in notes if note]


def _validation(content: Content) -> Section:
    failures = corep.validate(corep.as_filed(corep.cells(content)))
    rows = [
        Row([rule.code, f"Warning: {', '.join(places)}" if places else "Holds", rule.text], "marked" if places else "")
        for rule in corep.RULES
        for places in [failures[rule.code]]
    ]
    note = "All of these rules are warnings. Correct figures can break some, since VaR is not subadditive."
    return Section(
        "Validation rules",
        [Table([Column("Rule"), Column("Result"), Column("Test")], rows), Text(note, True)],
        "Validation",
    )


def _class_workings(content: Content) -> Section:
    classes = content["classes"]
    series = {
        (f"{name}_{term}", f"{label}: {term.replace('_', ' ').replace('var', 'VaR')}"): figures["series"]
        for label, _, name in corep.ROWS.values()
        for term, figures in classes["terms"].get(name, {}).items()
    }
    columns = [Column("Date", "date"), *(Column(label, "amount", key) for key, label in series)]
    rows = [Row([day_of(day), *figures]) for day, *figures in zip(classes["dates"], *series.values(), strict=True)]
    return Section("Ten-day figures by risk class", [Table(columns, rows, "class")], "Risk classes", "workbook")


def corep_document(content: Content, stamp: Stamp) -> Document:
    columns, title = list(corep.COLUMNS), "C 24.00 - Market risk: Internal models - Total (MKR IM)"
    # Sixteen columns fit a worksheet, and no page.
    filled = corep.cells(content)
    rest = [Row([corep.COLUMNS[c], c, Cell(filled.get((corep.TOTAL, c)), _style(c))]) for c in columns[4:]]
    parts = [
        _grid(content, list(corep.VAR_COLUMNS), list(corep.ROWS)),
        Table([Column("The further columns of row 0010"), Column("Column"), Column("Value", "amount")], rest),
    ]
    sections = [
        Section(title, [*parts, *_notes(content)], shown="not in workbook"),
        Section(title, [_grid(content, columns, list(corep.ROWS)), *_notes(content)], "C 24.00", "workbook"),
        _validation(content),
        _class_workings(content),
        *requirement_workings(content),
    ]
    return statement_document(content, stamp, "COREP C 24.00", "EBA reporting framework 4.2", sections)
