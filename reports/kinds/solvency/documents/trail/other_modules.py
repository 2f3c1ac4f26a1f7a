"""The audit trail of counterparty default and of the underwriting modules."""

import math

from capital.engine.solvency.default import (
    FIVE_DEVIATIONS_UP_TO,
    OTHER_RECEIVABLES_RATE,
    OVERDUE_RECEIVABLES_RATE,
    THREE_DEVIATIONS_UP_TO,
)
from capital.engine.solvency.results import DefaultCharges, Modules
from capital.engine.solvency.trail import AuditTrail, CounterpartyPart
from reports.documents.blocks import Block, Cell, Column, Row, Section, Table, Text
from reports.kinds.solvency.documents.trail.charges import (
    cell_name,
    label_of,
    step_row,
    steps_table,
    two_types_formula,
)

UNDERWRITING_SHEET = "Trail, underwriting"
# A name's part in V inter runs over all the names. Adding the test for zero keeps two safe names from dividing by it.
INTER_FORMULA = (
    "{pd}*(1-{pd})*{lgd}*SUMPRODUCT(banks_pd*(1-banks_pd)*banks_lgd"
    "/(1.25*({pd}+banks_pd)-{pd}*banks_pd+({pd}+banks_pd=0)))"
)
INTRA_FORMULA = "1.5*{pd}*(1-{pd})*{lgd}^2/(2.5-{pd})"


def _counterparties_table(names: list[CounterpartyPart], currency: str) -> Table:
    columns = [
        Column(f"Counterparty ({currency})"),
        Column("Probability of default", "number", "pd"),
        Column("Loss given default", "amount", "lgd"),
        Column("Part in V inter", "amount", "inter"),
        Column("Part in V intra", "amount", "intra"),
        Column("From"),
    ]
    rows = []
    for name in names:
        variances = [Cell(name["inter"], formula=INTER_FORMULA), Cell(name["intra"], formula=INTRA_FORMULA)]
        rows.append(Row([name["name"], name["pd"], name["lgd"], *variances, name["sources"]]))
    return Table(columns, rows, name="banks")


def _type1_steps(names: list[CounterpartyPart], charge: float) -> list[Row]:
    if not names:
        return [step_row("Type 1", charge, "", "default_type1")]
    deviation = cell_name("deviation")
    lgd = cell_name("lgd")
    five_or_all = f"IF({deviation}<={FIVE_DEVIATIONS_UP_TO}*{lgd},5*{deviation},{lgd})"
    formula = f"IF({deviation}<={THREE_DEVIATIONS_UP_TO}*{lgd},3*{deviation},{five_or_all})"
    variance = sum(name["inter"] + name["intra"] for name in names)
    return [
        step_row("Total loss given default", sum(name["lgd"] for name in names), "SUM(banks_lgd)", "lgd"),
        step_row("Standard deviation", math.sqrt(variance), "SQRT(SUM(banks_inter)+SUM(banks_intra))", "deviation"),
        step_row("Type 1: three or five deviations, or all", charge, formula, "default_type1"),
    ]


def default_section(trail: AuditTrail, charges: DefaultCharges, currency: str) -> list[Section]:
    """Shows each counterparty's part in the variance, and the receivables. It is left out if there are neither."""
    names = trail["counterparties"]
    if not names and not charges["total"]:
        return []
    type2 = f"{OVERDUE_RECEIVABLES_RATE}*{cell_name('overdue')}+{OTHER_RECEIVABLES_RATE}*{cell_name('receivables')}"
    joined = two_types_formula("default_type1", "default_type2")
    steps = steps_table(
        *_type1_steps(names, charges["type1"]),
        step_row("Overdue receivables", trail["overdue_receivables"], "", "overdue"),
        step_row("Other receivables", trail["other_receivables"], "", "receivables"),
        step_row("Type 2", charges["type2"], type2, "default_type2"),
        step_row("Charge: joined at 0.75", charges["total"], joined, "default", is_total=True),
    )
    blocks: list[Block] = [steps, _counterparties_table(names, currency)] if names else [steps]
    return [Section("Audit trail: counterparty default", blocks, "Trail, default")]


def _lines_table(trail: AuditTrail, currency: str) -> Table:
    columns = [
        Column(f"Line, net of reinsurance ({currency})"),
        Column("Segment", key="segment"),
        Column("Premium, next 12 months", "amount", "next"),
        Column("Premium, last 12 months", "amount", "last"),
        Column("Later premium", "amount", "later"),
        Column("Claims reserve", "amount", "reserve"),
    ]
    rows = []
    for line in trail["lines"]:
        volumes = [line["next_premium"], line["last_premium"], line["later_premium"], line["reserve"]]
        rows.append(Row([line["line"], label_of(line["segment"]), *volumes]))
    return Table(columns, rows, name="lines")


def _segments_table(trail: AuditTrail, modules: Modules) -> Table:
    columns = [
        Column("Segment", key="segment"),
        Column("Premium volume", "amount", "premium"),
        Column("Reserve volume", "amount", "reserve"),
        Column("Premium sigma", "percent", "premium_sigma"),
        Column("Reserve sigma", "percent", "reserve_sigma"),
        Column("Geographical index", "factor", "index"),
        Column("Standard deviation", "amount"),
    ]
    sum_of = {key: f"SUMIF(lines_segment,{{segment}},lines_{key})" for key in ("next", "last", "later", "reserve")}
    from_premium = "({premium_sigma}*{premium})"
    from_reserve = "({reserve_sigma}*{reserve})"
    deviation = f"SQRT({from_premium}^2+{from_premium}*{from_reserve}+{from_reserve}^2)*(0.75+0.25*{{index}})"
    rows = []
    for segment in trail["segments"]:
        name = segment["segment"]
        risk = modules["segments"][name]
        cells = [
            Cell(label_of(name)),
            Cell(risk["premium"], formula=f"MAX({sum_of['next']},{sum_of['last']})+{sum_of['later']}"),
            Cell(risk["reserve"], formula=sum_of["reserve"]),
            Cell(segment["premium_sigma"]),
            Cell(segment["reserve_sigma"]),
            Cell(segment["diversification"]),
            Cell(risk["deviation"], formula=deviation, name=cell_name(name)),
        ]
        rows.append(Row(cells))
    return Table(columns, rows)


def _life_blocks(trail: AuditTrail, currency: str) -> list[Block]:
    columns = [
        Column(f"Line ({currency})"),
        Column("Shock", key="risk"),
        Column("Rise of the liabilities", "amount", "loss"),
        Column("Part", "amount", "part"),
    ]
    rows = []
    charges: dict[str, float] = {}
    for part in trail["life"]:
        counted = max(part["loss"], 0)
        charges[part["risk"]] = charges.get(part["risk"], 0.0) + counted
        rows.append(Row([part["line"], label_of(part["risk"]), part["loss"], Cell(counted, formula="MAX(0,{loss})")]))
    steps = []
    for risk, charge in charges.items():
        steps.append(step_row(label_of(risk), charge, f'SUMIF(life_risk,"{label_of(risk)}",life_part)', risk))
    return [Table(columns, rows, name="life"), steps_table(*steps)]


def underwriting_sections(trail: AuditTrail, modules: Modules, currency: str) -> list[Section]:
    """Shows each line's volumes in premium and reserve risk, and its losses in the life shocks."""
    sections = []
    if trail["lines"]:
        note = Text("The charge is three times the segments' joint standard deviation.", is_note=True)
        blocks: list[Block] = [_lines_table(trail, currency), _segments_table(trail, modules), note]
        sections.append(Section("Audit trail: premium and reserve risk", blocks, UNDERWRITING_SHEET))
    if trail["life"]:
        sections.append(Section("Audit trail: life risks", _life_blocks(trail, currency), UNDERWRITING_SHEET))
    return sections
