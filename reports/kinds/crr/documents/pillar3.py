"""The Pillar 3 document: templates EU MR2-A, MR2-B, MR3 and MR4."""

from statistics import fmean

from reports.documents.blocks import Cell, Column, Document, Row, Section, Table, Text
from reports.kinds.crr.documents.capital import quarter_notes, requirement_workings
from reports.kinds.crr.pillar3 import ESTIMATED_ROWS, FLOW_COLUMNS, flow_column, period_figures
from reports.kinds.crr.schema import CrrContent
from reports.kinds.daily.documents.backtesting import comparison_blocks, exception_blocks
from reports.kinds.daily.documents.capital import var_document
from reports.kinds.daily.documents.days import last_number
from reports.kinds.daily.requirement import CHARGES, terms_of
from reports.kinds.daily.schema import StoredTerm
from reports.kinds.sections.common import currency_of, day_of
from reports.kinds.stamp import Stamp

# Each numbered row of EU MR2-A, then its lettered rows: latest, average and floor.
MR2A_LABELS = {
    "var": (
        "VaR (higher of values a and b)",
        "Previous day's VaR (VaRt-1)",
        "Multiplication factor (mc) x average of previous 60 working days (VaRavg)",
    ),
    "stressed_var": (
        "SVaR (higher of values a and b)",
        "Latest available SVaR (SVaRt-1)",
        "Multiplication factor (ms) x average of previous 60 working days (sVaRavg)",
    ),
    "irc": ("IRC (higher of values a and b)", "Most recent IRC measure", "12 weeks average IRC measure"),
    "crm": (
        "Comprehensive risk measure (higher of values a, b and c)",
        "Most recent risk measure of comprehensive risk measure",
        "12 weeks average of comprehensive risk measure",
        "Comprehensive risk measure - Floor",
    ),
}
MR2B_LABELS = {
    "1": "RWEAs at previous period end",
    "1a": "Regulatory adjustment",
    "1b": "RWEAs at the previous quarter-end (end of the day)",
    "2": "Movement in risk levels",
    "3": "Model updates/changes",
    "4": "Methodology and policy",
    "5": "Acquisitions and disposals",
    "6": "Foreign exchange movements",
    "7": "Other",
    "8a": "RWEAs at the end of the disclosure period (end of the day)",
    "8b": "Regulatory adjustment",
    "8": "RWEAs at the end of the disclosure period",
}
MR3_LABELS = {
    "var": "VaR (10 day 99%)",
    "stressed_var": "SVaR (10 day 99%)",
    "irc": "IRC (99.9%)",
    "crm": "Comprehensive risk measure (99.9%)",
}
MR3_STATISTICS = ("Maximum value", "Average value", "Minimum value", "Period end")


def _lettered_rows(name: str, term: StoredTerm | None, labels: list[str]) -> list[Row]:
    """The rows under a term: its latest figure, its multiplied average and, if it has a label for one, its floor."""
    cells = {}
    if term:
        cells["a"] = Cell(term["latest"], formula=f"{name}_latest")
        cells["b"] = Cell(term["multiplied_average"], formula=f"{name}_scaled")
        cells["c"] = Cell(term["floor"], formula=f"{name}_floor")
    rows = []
    for letter, label in zip("abc", labels, strict=False):
        rows.append(Row([label, f"({letter})", Cell(None, closed=True), cells.get(letter)], indent=1))
    return rows


def _mr2a(content: CrrContent) -> Section:
    capital = content["capital"]
    weight = content["rules"]["risk_weight"]

    def numbered(number: int, label: str, own_funds: float | None, formula: str) -> Row:
        if own_funds is None:
            return Row([label, str(number)], "total")
        rwea = Cell(weight * own_funds, formula=f"{weight}*{{own_funds}}")
        return Row([label, str(number), rwea, Cell(own_funds, formula=formula)], "total")

    rows = []
    for number, (name, labels) in enumerate(MR2A_LABELS.items(), start=1):
        heading, *lettered = labels
        term = terms_of(capital).get(name)
        rows.append(numbered(number, heading, term["requirement"] if term else None, f"{name}_requirement"))
        rows += _lettered_rows(name, term, lettered)
    rows.append(numbered(5, "Other", capital["adjustments"] or None, "adjustments"))
    rows.append(numbered(6, "Total", capital["own_funds"], "own_funds"))
    columns = [
        Column(currency_of(content)),
        Column("Row"),
        Column("RWEAs\na", "amount"),
        Column("Own funds requirements\nb", "amount", "own_funds"),
    ]
    title = "EU MR2-A - Market risk under the internal Model Approach (IMA)"
    return Section(title, [Table(columns, rows), *quarter_notes(content)], "EU MR2-A")


def _flow_cells(content: CrrContent, column: str, figures: dict[str, float]) -> dict[str, Cell]:
    """The cells of one column of EU MR2-B, by row."""
    weight = content["rules"]["risk_weight"]
    names = {row: f"flow_{column}_row{row}" for row in MR2B_LABELS}
    estimated = ",".join(names[row] for row in ESTIMATED_ROWS)
    formulas = {
        "1a": f"{names['1b']}-{names['1']}",
        "2": f"{names['8a']}-{names['1b']}-SUM({estimated})",
        "8b": f"{names['8']}-{names['8a']}",
    }
    if column in terms_of(content["capital"]):
        formulas["8a"] = f"{weight}*{column}_latest"
        formulas["8"] = f"{weight}*{column}_requirement"
    elif column == "other" and content["capital"]["adjustments"]:
        formulas["8a"] = f"{weight}*adjustments"
        formulas["8"] = f"{weight}*adjustments"
    return {row: Cell(figure, formula=formulas.get(row, ""), name=names[row]) for row, figure in figures.items()}


def _flow_table(content: CrrContent) -> Table:
    weight = content["rules"]["risk_weight"]
    figures = {column: flow_column(content, column) for column in FLOW_COLUMNS}
    cells = {column: _flow_cells(content, column, figures[column]) for column in FLOW_COLUMNS}
    rows = []
    for row, label in MR2B_LABELS.items():
        amounts = []
        # A row is filled in all columns, or in none.
        if row in figures["var"]:
            amounts = [cells[column][row] for column in FLOW_COLUMNS]
            total = sum(figures[column][row] for column in FLOW_COLUMNS)
            amounts.append(Cell(total, formula="SUM({var}:{other})"))
            amounts.append(Cell(total / weight, formula=f"{{total}}/{weight}"))
        indent = 0 if row.isdecimal() else 1
        rows.append(Row([label, row, *amounts], "total" if row in ("1", "8") else "", indent))

    labels = FLOW_COLUMNS | {"total": "Total RWEAs", "own_funds": "Total own funds requirements"}
    columns = [Column(currency_of(content)), Column("Row")]
    for key, letter in zip(labels, "abcdefg", strict=True):
        columns.append(Column(f"{labels[key]}\n{letter}", "amount", key))
    return Table(columns, rows)


def _flow_notes(content: CrrContent) -> list[str]:
    previous = content["context"]["previous_quarter"]
    if previous is None:
        return [
            "Rows 1 to 7 are empty. They run from one quarter's end to the next, and need approved figures for both."
        ]
    notes = [
        f"Row 1 is from the approved statement for {previous['date']} ({previous['hash'][:16]}). Rows 3 and 6 are"
        " the effects of parameters and of exchange rates, unless the bank approved an estimate for them. Rows 4,"
        " 5 and 7 are its estimates, and row 2 is the remainder. Row 1a is signed so that each column adds"
        " downwards."
    ]
    row_of_target = {target: row for row, target in ESTIMATED_ROWS.items()}
    for adjustment in content["context"]["adjustments"]:
        if row := row_of_target.get(adjustment["target"]):
            notes.append(f"Row {row}, {FLOW_COLUMNS[adjustment['term']]}: {adjustment['reason']}")
    return notes


def _mr2b(content: CrrContent) -> Section:
    notes = [Text(note, is_note=True) for note in _flow_notes(content)]
    title = "EU MR2-B - RWEA flow statements of market risk exposures under the IMA"
    return Section(title, [_flow_table(content), *notes], "EU MR2-B")


def _period_cells(content: CrrContent, term: str) -> list[Cell]:
    """A term's cells in EU MR3, in the order of `MR3_STATISTICS`."""
    figures = period_figures(content, term)
    if not figures:
        return [Cell(None) for _ in MR3_STATISTICS]
    values = (max(figures), fmean(figures), min(figures), figures[-1])
    if term in CHARGES:
        # The workings have only the charges of the averaging period, so no formula can give these.
        return [Cell(value) for value in values]
    start = day_of(content["disclosure"]["from"])
    series = f"daily_{term}_10d"
    earlier_days = f'COUNTIF(daily_date,"<"&DATE({start.year},{start.month},{start.day}))'
    period = f"INDEX({series},{earlier_days}+1):INDEX({series},ROWS({series}))"
    formulas = (f"MAX({period})", f"AVERAGE({period})", f"MIN({period})", last_number(series))
    return [Cell(value, formula=formula) for value, formula in zip(values, formulas, strict=True)]


def _mr3(content: CrrContent) -> Section:
    rows = []
    number = 0
    for term, heading in MR3_LABELS.items():
        rows.append(Row([heading], "heading"))
        for label, cell in zip(MR3_STATISTICS, _period_cells(content, term), strict=True):
            number += 1
            rows.append(Row([label, str(number), cell], indent=1))
    note = (
        f"From {content['disclosure']['from']} to {content['date']}, on {len(period_figures(content, 'var'))} daily"
        " VaR figures, without multipliers or add-ons."
    )
    table = Table([Column(currency_of(content)), Column("Row"), Column("a", "amount")], rows)
    return Section("EU MR3 - IMA values for trading portfolios", [table, Text(note, is_note=True)], "EU MR3")


def _mr4(content: CrrContent) -> Section:
    note = "Actual P&L is as the bank's own systems reported it."
    blocks = [*comparison_blocks(content), *exception_blocks(content), Text(note, is_note=True)]
    return Section("EU MR4 - Comparison of VaR estimates with gains/losses", blocks, "EU MR4")


def pillar3_document(content: CrrContent, stamp: Stamp) -> Document:
    sections = [_mr2a(content), _mr2b(content), _mr3(content), _mr4(content), *requirement_workings(content)]
    title = "Pillar 3 disclosure of market risk"
    return var_document(content, stamp, title, "Regulation (EU) 2021/637", sections, is_public=True)
