"""S.25.05, S.25.01, S.28.01 and the ratio rows of S.23.01, under the codes of the public templates."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from reports.documents.blocks import Cell, Column, Document, Row, Section, Style, Table, Text
from reports.kinds import Content
from reports.kinds.sections.common import statement_document
from reports.kinds.solvency.documents.capital import solvency_facts
from reports.kinds.stamp import Stamp

Result = Mapping[str, Any]
Line = tuple[str, str, Sequence[float | Cell | None]]
# Each group's label, and the rows of its total and of its diversified amount.
MODEL_ROWS = {
    "market": ("Market and credit risk", "R0070", "R0080"),
    "default": ("Credit events not covered above", "R0190", "R0200"),
    "business": ("Business risk", "R0270", "R0280"),
    "non_life": ("Net non-life underwriting risk", "R0310", "R0320"),
    "life": ("Life and health underwriting risk", "R0400", "R0410"),
    "operational": ("Operational risk", "R0480", "R0490"),
}
FORMULA_ROWS = {
    "market": ("Market risk", "R0010"),
    "default": ("Counterparty default risk", "R0020"),
    "life": ("Life underwriting risk", "R0030"),
    "health": ("Health underwriting risk", "R0040"),
    "non_life": ("Non-life underwriting risk", "R0050"),
    "diversification": ("Diversification", "R0060"),
    "intangibles": ("Intangible asset risk", "R0070"),
}
BELOW_BSCR = {
    "operational": ("Operational risk", "R0130"),
    "lac_tp": ("Loss-absorbing capacity of technical provisions", "R0140"),
    "lac_dt": ("Loss-absorbing capacity of deferred taxes", "R0150"),
}
# In the order of rows R0020 to R0170.
MCR_SEGMENTS = {
    "medical_expense": "Medical expense",
    "income_protection": "Income protection",
    "workers_compensation": "Workers' compensation",
    "motor_liability": "Motor vehicle liability",
    "other_motor": "Other motor",
    "marine_aviation_transport": "Marine, aviation and transport",
    "fire_property": "Fire and other damage to property",
    "general_liability": "General liability",
    "credit_suretyship": "Credit and suretyship",
    "legal_expenses": "Legal expenses",
    "assistance": "Assistance",
    "miscellaneous": "Miscellaneous financial loss",
    "np_health_re": "Non-proportional health reinsurance",
    "np_casualty_re": "Non-proportional casualty reinsurance",
    "np_mat_re": "Non-proportional marine, aviation and transport reinsurance",
    "np_property_re": "Non-proportional property reinsurance",
}
MCR_LIFE_ROWS = {
    "guaranteed_benefits": ("With profit: guaranteed benefits", "R0210"),
    "discretionary_benefits": ("With profit: future discretionary benefits", "R0220"),
    "unit_linked_provisions": ("Index-linked and unit-linked obligations", "R0230"),
    "other_life_provisions": ("Other life and health obligations", "R0240"),
}


def _table(prefix: str, headings: Sequence[str], lines: Iterable[Line], totals: Sequence[str] = ()) -> Table:
    """A workbook names each cell by its table, row and column, such as s2501_R0100_C0110."""
    rows = []
    for label, code, given in lines:
        cells = [
            each if isinstance(each, Cell) else Cell(each) for each in (*given, *[None] * (len(headings) - len(given)))
        ]
        named = [
            Cell(
                each.value,
                each.style,
                each.formula.replace("@", f"{prefix}_"),
                f"{prefix}_{code}_{heading[-5:]}",
                each.value is None,
            )
            for each, heading in zip(cells, headings, strict=True)
        ]
        rows.append(Row([label, code, *named], "total" if code in totals else ""))
    columns = [Column("Item"), Column("Row"), *(Column(heading, "amount") for heading in headings)]
    return Table(columns, rows, is_form=True)


def _of(value: float | None, formula: str, style: Style | None = None) -> list[Cell]:
    """In the formula, @ stands for the table's prefix."""
    return [Cell(value, style, formula if value is not None else "")]


def _sum(codes: Iterable[str], column: str) -> str:
    return "+".join(f"@{code}_{column}" for code in codes)


def _scr_lines(figures: Result, before_add_on: str) -> list[Line]:
    return [
        ("SCR excluding capital add-on", "R0200", _of(figures["scr_before_add_on"], before_add_on)),
        ("Capital add-ons already set", "R0210", [figures["scr"] - figures["scr_before_add_on"]]),
        ("Solvency capital requirement", "R0220", _of(figures["scr"], _sum(("R0200", "R0210"), "C0100"))),
    ]


def model_template(model: Result) -> Section:
    groups = {name: model["groups"].get(name, {"total": 0.0, "diversified": 0.0}) for name in (*MODEL_ROWS, "other")}
    components = sum(group["total"] for group in groups.values())
    risks: list[Line] = [
        ("Total diversification", "R0020", [model["var"] - components]),
        ("Total diversified risk before tax", "R0030", [model["var"]]),
        ("Total diversified risk after tax", "R0040", [model["scr_before_add_on"]]),
    ]
    for name, (label, total, diversified) in MODEL_ROWS.items():
        risks += [
            (f"{label}, total", total, [groups[name]["total"]]),
            (f"{label}, diversified", diversified, [groups[name]["diversified"]]),
        ]
    risks.append(("Other risk", "R0500", [groups["other"]["total"]]))
    calculation: list[Line] = [
        ("Total undiversified components", "R0110", [components]),
        ("Diversification", "R0060", [model["var"] - components]),
        *_scr_lines(model, f"MAX(0,{_sum(('R0110', 'R0060', 'R0300', 'R0310'), 'C0100')})"),
        ("Loss-absorbing capacity of technical provisions", "R0300", [model["lac_tp"]]),
        ("Loss-absorbing capacity of deferred taxes", "R0310", [model["lac_dt"]]),
    ]
    both = [(label, code, [*amounts, *amounts]) for label, code, amounts in risks]
    tables = [
        _table("s2505_1", ["SCR\nC0010", "Amount modelled\nC0070"], both, ["R0040"]),
        _table("s2505_2", ["Amount\nC0100"], calculation, ["R0220"]),
    ]
    note = (
        "A total row adds up its risks, each by itself. A diversified row measures them together. This is our reading,"
        " from a published filing."
    )
    return Section("S.25.05: SCR by internal model", [*tables, Text(note, is_note=True)], "S.25.05")


def formula_template(standard: Result) -> Section:
    modules: list[Line] = [(label, code, [standard[name]]) for name, (label, code) in FORMULA_ROWS.items()]
    modules.append(
        ("Basic SCR", "R0100", _of(standard["bscr"], _sum((code for _, code in FORMULA_ROWS.values()), "C0110")))
    )
    below: list[Line] = [(label, code, [standard[name]]) for name, (label, code) in BELOW_BSCR.items()]
    below += _scr_lines(standard, f"@R0100_C0110+{_sum((code for _, code in BELOW_BSCR.values()), 'C0100')}")
    tables = [
        _table("s2501", ["Gross SCR\nC0110"], modules, ["R0100"]),
        _table("s2501", ["Amount\nC0100"], below, ["R0220"]),
    ]
    return Section("S.25.01: SCR by standard formula", tables, "S.25.01")


def _mcr_template(result: Result) -> Section:
    mcr, life = result["mcr"], result["life_volumes"]
    segments: list[Line] = [
        (label, f"R{row:03}0", mcr["volumes"].get(name, [0.0, 0.0]))
        for row, (name, label) in enumerate(MCR_SEGMENTS.items(), 2)
    ]
    obligations: list[Line] = [(label, code, [life[name]]) for name, (label, code) in MCR_LIFE_ROWS.items()]
    obligations.append(("Total capital at risk", "R0250", [None, life["capital_at_risk"]]))
    overall: list[Line] = [
        ("Linear MCR", "R0300", _of(mcr["linear"], "@R0010_C0010+@R0200_C0040")),
        ("SCR", "R0310", [result["internal_model"]["scr"]]),
        ("MCR cap", "R0320", _of(mcr["cap"], "0.45*@R0310_C0070")),
        ("MCR floor", "R0330", _of(mcr["floor"], "0.25*@R0310_C0070")),
        ("Combined MCR", "R0340", _of(mcr["combined"], "MIN(MAX(@R0300_C0070,@R0330_C0070),@R0320_C0070)")),
        ("Absolute floor of the MCR", "R0350", [mcr["absolute_floor"]]),
        ("Minimum capital requirement", "R0400", _of(mcr["mcr"], "MAX(@R0340_C0070,@R0350_C0070)")),
    ]
    tables = [
        _table("s2801", ["Non-life\nC0010"], [("Linear formula result", "R0010", [mcr["non_life"]])]),
        _table("s2801", ["Net best estimate\nC0020", "Net written premiums\nC0030"], segments),
        _table("s2801", ["Life\nC0040"], [("Linear formula result", "R0200", [mcr["life"]])]),
        _table("s2801", ["Net best estimate\nC0050", "Net capital at risk\nC0060"], obligations),
        _table("s2801", ["Amount\nC0070"], overall, ["R0400"]),
    ]
    return Section("S.28.01: minimum capital requirement", tables, "S.28.01")


def _own_funds_template(result: Result) -> Section:
    funds, codes = (
        result["own_funds"],
        {"available_scr": "R0500", "available_mcr": "R0510", "eligible_scr": "R0540", "eligible_mcr": "R0550"},
    )
    lines: list[Line] = []
    for name, code in codes.items():
        tiers = "+".join(f"@{code}_C00{column}0" for column in range(2, len(funds[name]) + 2))
        label = f"{name[:-4].capitalize()} own funds to meet the {name[-3:].upper()}"
        lines.append((label, code, [*_of(sum(funds[name]), tiers), *funds[name]]))
    lines += [
        ("SCR", "R0580", [result["internal_model"]["scr"]]),
        ("MCR", "R0600", [result["mcr"]["mcr"]]),
        (
            "Ratio of eligible own funds to SCR",
            "R0620",
            _of(funds["scr_ratio"], "@R0540_C0010/@R0580_C0010", "percent"),
        ),
        (
            "Ratio of eligible own funds to MCR",
            "R0640",
            _of(funds["mcr_ratio"], "@R0550_C0010/@R0600_C0010", "percent"),
        ),
    ]
    headings = [
        "Total\nC0010",
        "Tier 1 unrestricted\nC0020",
        "Tier 1 restricted\nC0030",
        "Tier 2\nC0040",
        "Tier 3\nC0050",
    ]
    return Section(
        "S.23.01: own funds, the ratio rows", [_table("s2301", headings, lines, ["R0620", "R0640"])], "S.23.01"
    )


def template_sections(result: Result) -> list[Section]:
    return [
        model_template(result["internal_model"]),
        formula_template(result["standard_formula"]),
        _mcr_template(result),
        _own_funds_template(result),
    ]


def templates_document(content: Content, stamp: Stamp) -> Document:
    result = content["result"]
    return statement_document(
        content,
        stamp,
        "Solvency II templates",
        "Public QRT codes; not an XBRL filing",
        template_sections(result),
        solvency_facts(result),
    )
