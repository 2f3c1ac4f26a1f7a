"""The Pillar 3 document: templates EU MR2-A, MR2-B, MR3 and MR4."""

from statistics import fmean

from reports.documents.blocks import Block, Cell, Column, Document, Row, Section, Table, Text
from reports.kinds import Content
from reports.kinds.crr.pillar3 import ESTIMATED_ROWS, FLOW_COLUMNS, flow_column, period_figures
from reports.kinds.daily.documents.backtesting import comparison_blocks, exception_blocks
from reports.kinds.daily.documents.capital import LAST_NUMBER, requirement_workings
from reports.kinds.daily.requirement import CHARGES
from reports.kinds.sections.common import currency_of, day_of, quarter_note, statement_document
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


def _mr2a(content: Content) -> Section:
    capital, weight = content["capital"], content["rules"]["risk_weight"]

    def numbered(number: int, label: str, own_funds: float | None, formula: str) -> Row:
        if own_funds is None:
            return Row([label, str(number)], "total")
        rwea = Cell(weight * own_funds, formula=f"{weight}*{{own_funds}}")
        return Row([label, str(number), rwea, Cell(own_funds, formula=formula)], "total")

    rows = []
    lettered = list(zip("abc", ("latest", "multiplied_average", "floor"), ("latest", "scaled", "floor"), strict=True))
    for number, (name, (label, *details)) in enumerate(MR2A_LABELS.items(), 1):
        term = capital[name]
        rows.append(numbered(number, label, term and term["requirement"], f"{name}_requirement"))
        for detail, (letter, figure, cell_name) in zip(details, lettered, strict=False):
            value = Cell(term[figure], formula=f"{name}_{cell_name}") if term else None
            rows.append(Row([detail, f"({letter})", Cell(None, closed=True), value], indent=1))
    rows.append(numbered(5, "Other", capital["adjustments"] or None, "adjustments"))
    rows.append(numbered(6, "Total", capital["own_funds"], "own_funds"))
    columns = [
        Column(currency_of(content)),
        Column("Row"),
        Column("RWEAs\na", "amount"),
        Column("Own funds requirements\nb", "amount", "own_funds"),
    ]
    notes = [Text(note, is_note=True) for note in [quarter_note(content)] if note]
    return Section(
        "EU MR2-A - Market risk under the internal Model Approach (IMA)", [Table(columns, rows), *notes], "EU MR2-A"
    )


def _flow_cell(content: Content, name: str, row: str, figures: dict[str, float]) -> Cell:
    if row not in figures:
        return Cell(None)
    weight, own = content["rules"]["risk_weight"], f"flow_{name}_row"
    formulas = {
        "1a": f"{own}1b-{own}1",
        "2": f"{own}8a-{own}1b-SUM({','.join(own + each for each in ESTIMATED_ROWS)})",
        "8b": f"{own}8-{own}8a",
    }
    if content["capital"].get(name):
        formulas |= {"8a": f"{weight}*{name}_latest", "8": f"{weight}*{name}_requirement"}
    elif name == "other" and content["capital"]["adjustments"]:
        formulas |= dict.fromkeys(("8a", "8"), f"{weight}*adjustments")
    return Cell(figures[row], formula=formulas.get(row, ""), name=own + row)


def _mr2b(content: Content) -> Section:
    weight, context = content["rules"]["risk_weight"], content["context"]
    flows, rows = {name: flow_column(content, name) for name in FLOW_COLUMNS}, []
    for row, label in MR2B_LABELS.items():
        cells = [_flow_cell(content, name, row, figures) for name, figures in flows.items()]
        if row in flows["var"]:
            total = sum(figures[row] for figures in flows.values())
            cells += [Cell(total, formula="SUM({var}:{other})"), Cell(total / weight, formula=f"{{total}}/{weight}")]
        rows.append(Row([label, row, *cells], "total" if row in ("1", "8") else "", int(len(row) > 1)))
    labels = FLOW_COLUMNS | {"total": "Total RWEAs", "own_funds": "Total own funds requirements"}
    columns = [
        Column(f"{label}\n{letter}", "amount", key)
        for (key, label), letter in zip(labels.items(), "abcdefg", strict=True)
    ]
    if previous := context["previous_quarter"]:
        notes = [
            f"Row 1 is from the approved statement for {previous['date']} ({previous['hash'][:16]}). Rows 3 and 6 are"
            " the effects of parameters and of exchange rates, unless the bank approved an estimate for them. Rows 4,"
            " 5 and 7 are its estimates, and row 2 is the remainder. Row 1a is signed so that each column adds"
            " downwards."
        ]
        row_of = {target: row for row, target in ESTIMATED_ROWS.items()}
        estimates = (each for each in context["adjustments"] if each["target"] in row_of)
        notes += [f"Row {row_of[each['target']]}, {FLOW_COLUMNS[each['term']]}: {each['reason']}" for each in estimates]
    else:
        notes = [
            "Rows 1 to 7 are filled on a quarter's last statement, from the approved last one of the quarter before."
        ]
    table = Table([Column(currency_of(content)), Column("Row"), *columns], rows)
    title = "EU MR2-B - RWEA flow statements of market risk exposures under the IMA"
    return Section(title, [table, *(Text(note, is_note=True) for note in notes)], "EU MR2-B")


def _period_cells(content: Content, name: str) -> list[Cell]:
    figures = period_figures(content, name)
    if not figures:
        return [Cell(None)] * 4
    values = (max(figures), fmean(figures), min(figures), figures[-1])
    if name in CHARGES:
        return [Cell(value) for value in values]
    start, series = day_of(content["disclosure"]["from"]), f"daily_{name}_10d"
    earlier = f'COUNTIF(daily_date,"<"&DATE({start.year},{start.month},{start.day}))'
    period = f"INDEX({series},{earlier}+1):INDEX({series},ROWS({series}))"
    formulas = (f"MAX({period})", f"AVERAGE({period})", f"MIN({period})", LAST_NUMBER.format(series))
    return [Cell(value, formula=formula) for value, formula in zip(values, formulas, strict=True)]


def _mr3(content: Content) -> Section:
    rows = []
    for block, (name, heading) in enumerate(MR3_LABELS.items()):
        rows.append(Row([heading], "heading"))
        lines = zip(
            ("Maximum value", "Average value", "Minimum value", "Period end"), _period_cells(content, name), strict=True
        )
        rows += [Row([label, str(4 * block + number), cell], indent=1) for number, (label, cell) in enumerate(lines, 1)]
    note = (
        f"From {content['disclosure']['from']} to {content['date']}, on {len(period_figures(content, 'var'))} daily "
        "VaR figures, without multipliers or add-ons."
    )
    table = Table([Column(currency_of(content)), Column("Row"), Column("a", "amount")], rows)
    return Section("EU MR3 - IMA values for trading portfolios", [table, Text(note, is_note=True)], "EU MR3")


def _mr4(content: Content) -> Section:
    note = "Actual P&L is as the bank supplied it. Whether it includes reserves is for the bank to state."
    blocks: list[Block] = [*comparison_blocks(content), *exception_blocks(content), Text(note, is_note=True)]
    return Section("EU MR4 - Comparison of VaR estimates with gains/losses", blocks, "EU MR4")


def pillar3_document(content: Content, stamp: Stamp) -> Document:
    sections = [_mr2a(content), _mr2b(content), _mr3(content), _mr4(content), *requirement_workings(content)]
    return statement_document(
        content, stamp, "Pillar 3 disclosure of market risk", "Regulation (EU) 2021/637", sections
    )
