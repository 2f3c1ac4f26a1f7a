"""S.25.05, S.25.01, S.28.01 and the ratio rows of S.23.01, under the codes of the public templates."""

from capital.engine.solvency.own_funds import MCR_CAP_ON_SCR, MCR_FLOOR_ON_SCR
from capital.engine.solvency.results import FormulaScr, InternalModel, RiskGroup, Solvency, approved_model, scr_of
from reports.documents.blocks import Document, Section, Text
from reports.kinds.sections.common import statement_document
from reports.kinds.solvency.documents.capital import solvency_facts
from reports.kinds.solvency.documents.forms import FormColumn, FormRow, computed, form_table
from reports.kinds.solvency.schema import SolvencyContent
from reports.kinds.stamp import Stamp

LAC_TP = "Loss-absorbing capacity of technical provisions"
LAC_DT = "Loss-absorbing capacity of deferred taxes"
NO_RISK: RiskGroup = {"total": 0.0, "diversified": 0.0}
# S.25.05: each group of risks, its label, and the rows of its total and of its diversified amount.
MODEL_GROUP_ROWS = (
    ("market", "Market and credit risk", "R0070", "R0080"),
    ("default", "Credit events not covered above", "R0190", "R0200"),
    ("business", "Business risk", "R0270", "R0280"),
    ("non_life", "Net non-life underwriting risk", "R0310", "R0320"),
    ("life", "Life and health underwriting risk", "R0400", "R0410"),
    ("operational", "Operational risk", "R0480", "R0490"),
)
# S.28.01: each segment's row and label.
MCR_SEGMENT_ROWS = (
    ("medical_expense", "R0020", "Medical expense"),
    ("income_protection", "R0030", "Income protection"),
    ("workers_compensation", "R0040", "Workers' compensation"),
    ("motor_liability", "R0050", "Motor vehicle liability"),
    ("other_motor", "R0060", "Other motor"),
    ("marine_aviation_transport", "R0070", "Marine, aviation and transport"),
    ("fire_property", "R0080", "Fire and other damage to property"),
    ("general_liability", "R0090", "General liability"),
    ("credit_suretyship", "R0100", "Credit and suretyship"),
    ("legal_expenses", "R0110", "Legal expenses"),
    ("assistance", "R0120", "Assistance"),
    ("miscellaneous", "R0130", "Miscellaneous financial loss"),
    ("np_health_re", "R0140", "Non-proportional health reinsurance"),
    ("np_casualty_re", "R0150", "Non-proportional casualty reinsurance"),
    ("np_mat_re", "R0160", "Non-proportional marine, aviation and transport reinsurance"),
    ("np_property_re", "R0170", "Non-proportional property reinsurance"),
)
TIER_COLUMNS = (
    FormColumn("C0020", "Tier 1 unrestricted"),
    FormColumn("C0030", "Tier 1 restricted"),
    FormColumn("C0040", "Tier 2"),
    FormColumn("C0050", "Tier 3"),
)


def _scr_rows(figures: InternalModel | FormulaScr, formula_before_add_on: str) -> list[FormRow]:
    """Gives the three rows that S.25.05 and S.25.01 share."""
    before_add_on = figures["scr_before_add_on"]
    scr = computed(figures["scr"], "@R0200_C0100+@R0210_C0100")
    return [
        FormRow("R0200", "SCR excluding capital add-on", [computed(before_add_on, formula_before_add_on)]),
        FormRow("R0210", "Capital add-ons already set", [figures["scr"] - before_add_on]),
        FormRow("R0220", "Solvency capital requirement", [scr], is_total=True),
    ]


def _wholly_modelled(code: str, label: str, amount: float, *, is_total: bool = False) -> FormRow:
    """Gives a row of S.25.05, where the whole amount is also the amount modelled."""
    return FormRow(code, label, [amount, amount], is_total)


def model_template(model: InternalModel) -> Section:
    """S.25.05: the SCR by the internal model."""
    group_rows = []
    group_totals = []
    for name, label, total_code, diversified_code in MODEL_GROUP_ROWS:
        group = model["groups"].get(name, NO_RISK)
        group_rows.append(_wholly_modelled(total_code, f"{label}, total", group["total"]))
        group_rows.append(_wholly_modelled(diversified_code, f"{label}, diversified", group["diversified"]))
        group_totals.append(group["total"])
    other = model["groups"].get("other", NO_RISK)["total"]
    undiversified = sum([*group_totals, other])
    diversification = model["var"] - undiversified

    risks = [
        _wholly_modelled("R0020", "Total diversification", diversification),
        _wholly_modelled("R0030", "Total diversified risk before tax", model["var"]),
        _wholly_modelled("R0040", "Total diversified risk after tax", model["scr_before_add_on"], is_total=True),
        *group_rows,
        _wholly_modelled("R0500", "Other risk", other),
    ]
    calculation = [
        FormRow("R0110", "Total undiversified components", [undiversified]),
        FormRow("R0060", "Diversification", [diversification]),
        *_scr_rows(model, "MAX(0,@R0110_C0100+@R0060_C0100+@R0300_C0100+@R0310_C0100)"),
        FormRow("R0300", LAC_TP, [model["lac_tp"]]),
        FormRow("R0310", LAC_DT, [model["lac_dt"]]),
    ]
    # Row codes repeat between the two tables, so each has its own prefix.
    tables = [
        form_table("s2505_1", [FormColumn("C0010", "SCR"), FormColumn("C0070", "Amount modelled")], risks),
        form_table("s2505_2", [FormColumn("C0100", "Amount")], calculation),
    ]
    note = (
        "A total row adds up its risks, each by itself. A diversified row measures them together. This is our reading,"
        " from a published filing."
    )
    return Section("S.25.05: SCR by internal model", [*tables, Text(note, is_note=True)], "S.25.05")


def formula_template(standard: FormulaScr) -> Section:
    """S.25.01: the SCR by the standard formula."""
    modules = [
        FormRow("R0010", "Market risk", [standard["market"]]),
        FormRow("R0020", "Counterparty default risk", [standard["default"]]),
        FormRow("R0030", "Life underwriting risk", [standard["life"]]),
        FormRow("R0040", "Health underwriting risk", [standard["health"]]),
        FormRow("R0050", "Non-life underwriting risk", [standard["non_life"]]),
        FormRow("R0060", "Diversification", [standard["diversification"]]),
        FormRow("R0070", "Intangible asset risk", [standard["intangibles"]]),
    ]
    sum_of_modules = "+".join(f"@{row.code}_C0110" for row in modules)
    modules.append(FormRow("R0100", "Basic SCR", [computed(standard["bscr"], sum_of_modules)], is_total=True))
    calculation = [
        FormRow("R0130", "Operational risk", [standard["operational"]]),
        FormRow("R0140", LAC_TP, [standard["lac_tp"]]),
        FormRow("R0150", LAC_DT, [standard["lac_dt"]]),
        *_scr_rows(standard, "@R0100_C0110+@R0130_C0100+@R0140_C0100+@R0150_C0100"),
    ]
    tables = [
        form_table("s2501", [FormColumn("C0110", "Gross SCR")], modules),
        form_table("s2501", [FormColumn("C0100", "Amount")], calculation),
    ]
    return Section("S.25.01: SCR by standard formula", tables, "S.25.01")


def _mcr_template(result: Solvency) -> Section:
    """S.28.01: the MCR."""
    mcr = result["mcr"]
    life = result["life_volumes"]
    non_life_result = [FormRow("R0010", "Linear formula result", [mcr["non_life"]])]
    segment_columns = [FormColumn("C0020", "Net best estimate"), FormColumn("C0030", "Net written premiums")]
    segments = [FormRow(code, label, mcr["volumes"].get(name, [0.0, 0.0])) for name, code, label in MCR_SEGMENT_ROWS]

    life_result = [FormRow("R0200", "Linear formula result", [mcr["life"]])]
    obligation_columns = [FormColumn("C0050", "Net best estimate"), FormColumn("C0060", "Net capital at risk")]
    obligations = [
        FormRow("R0210", "With profit: guaranteed benefits", [life["guaranteed_benefits"]]),
        FormRow("R0220", "With profit: future discretionary benefits", [life["discretionary_benefits"]]),
        FormRow("R0230", "Index-linked and unit-linked obligations", [life["unit_linked_provisions"]]),
        FormRow("R0240", "Other life and health obligations", [life["other_life_provisions"]]),
        FormRow("R0250", "Total capital at risk", [None, life["capital_at_risk"]]),
    ]

    combined = computed(mcr["combined"], "MIN(MAX(@R0300_C0070,@R0330_C0070),@R0320_C0070)")
    requirement = computed(mcr["mcr"], "MAX(@R0340_C0070,@R0350_C0070)")
    overall = [
        FormRow("R0300", "Linear MCR", [computed(mcr["linear"], "@R0010_C0010+@R0200_C0040")]),
        FormRow("R0310", "SCR", [scr_of(result)]),
        FormRow("R0320", "MCR cap", [computed(mcr["cap"], f"{MCR_CAP_ON_SCR}*@R0310_C0070")]),
        FormRow("R0330", "MCR floor", [computed(mcr["floor"], f"{MCR_FLOOR_ON_SCR}*@R0310_C0070")]),
        FormRow("R0340", "Combined MCR", [combined]),
        FormRow("R0350", "Absolute floor of the MCR", [mcr["absolute_floor"]]),
        FormRow("R0400", "Minimum capital requirement", [requirement], is_total=True),
    ]
    tables = [
        form_table("s2801", [FormColumn("C0010", "Non-life")], non_life_result),
        form_table("s2801", segment_columns, segments),
        form_table("s2801", [FormColumn("C0040", "Life")], life_result),
        form_table("s2801", obligation_columns, obligations),
        form_table("s2801", [FormColumn("C0070", "Amount")], overall),
    ]
    return Section("S.28.01: minimum capital requirement", tables, "S.28.01")


def _tiers_row(code: str, label: str, by_tier: list[float]) -> FormRow:
    sum_of_tiers = "+".join(f"@{code}_{column.code}" for column in TIER_COLUMNS[: len(by_tier)])
    return FormRow(code, label, [computed(sum(by_tier), sum_of_tiers), *by_tier])


def _own_funds_template(result: Solvency) -> Section:
    """S.23.01: the rows that lead to the two ratios."""
    funds = result["own_funds"]
    scr_ratio = computed(funds["scr_ratio"], "@R0540_C0010/@R0580_C0010", "percent")
    mcr_ratio = computed(funds["mcr_ratio"], "@R0550_C0010/@R0600_C0010", "percent")
    rows = [
        _tiers_row("R0500", "Available own funds to meet the SCR", funds["available_scr"]),
        _tiers_row("R0510", "Available own funds to meet the MCR", funds["available_mcr"]),
        _tiers_row("R0540", "Eligible own funds to meet the SCR", funds["eligible_scr"]),
        _tiers_row("R0550", "Eligible own funds to meet the MCR", funds["eligible_mcr"]),
        FormRow("R0580", "SCR", [scr_of(result)]),
        FormRow("R0600", "MCR", [result["mcr"]["mcr"]]),
        FormRow("R0620", "Ratio of eligible own funds to SCR", [scr_ratio], is_total=True),
        FormRow("R0640", "Ratio of eligible own funds to MCR", [mcr_ratio], is_total=True),
    ]
    table = form_table("s2301", [FormColumn("C0010", "Total"), *TIER_COLUMNS], rows)
    return Section("S.23.01: own funds, the ratio rows", [table], "S.23.01")


def template_sections(result: Solvency) -> list[Section]:
    """Gives the templates, each on a worksheet of its own. S.25.05 is for an approved model alone."""
    sections = [formula_template(result["standard_formula"]), _mcr_template(result), _own_funds_template(result)]
    model = approved_model(result)
    return [model_template(model), *sections] if model else sections


def templates_document(content: SolvencyContent, stamp: Stamp) -> Document:
    result = content["result"]
    basis = "Public QRT codes; not an XBRL filing"
    sections = template_sections(result)
    return statement_document(content, stamp, "Solvency II templates", basis, sections, solvency_facts(result))
