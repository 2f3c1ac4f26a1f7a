"""The document of an economic capital statement."""

from capital.engine.one_year.results import BudgetUse, EconomicCapital, NodeCapital, StatedSettings
from reports.documents.blocks import (
    Bars,
    Cell,
    Column,
    Document,
    Figure,
    KeyFigures,
    Row,
    Section,
    Table,
    Text,
    Value,
    waterfall,
)
from reports.documents.formatting import shown
from reports.kinds.economic.periods import capital_by_risk, compared_figures
from reports.kinds.economic.schema import EconomicContent
from reports.kinds.one_year.allocations import allocation_sections, node_role
from reports.kinds.one_year.periods import period_sections
from reports.kinds.one_year.schema import RegulatoryCapital
from reports.kinds.one_year.sections import (
    calibration_sections,
    correlation_section,
    distribution_section,
    node_label,
    performance_sections,
    raroc_title,
    rounded_error,
    simulation_facts,
)
from reports.kinds.sections.allocation import ALLOCATION_LABELS, MEASURE_LABELS
from reports.kinds.sections.common import currency_of, statement_document
from reports.kinds.stamp import Stamp

# The titles that key figures link to.
BY_RISK = "Capital by risk"
BY_UNIT = "Capital by business unit"


def _confidence(settings: StatedSettings) -> str:
    return f"{settings['confidence'] * 100:g}%"


def _measure(settings: StatedSettings) -> str:
    return f"{_confidence(settings)} {MEASURE_LABELS[settings['measure']]}"


def _key_figures(result: EconomicCapital, currency: str, regulatory: RegulatoryCapital | None) -> list[Figure]:
    total = result["total"]
    stand_alone = sum(risk["undiversified"] for risk in result["risks"])
    error = f"{currency}, \N{PLUS-MINUS SIGN} {shown(total['simulation_error'])}"
    figures = [
        Figure("Economic capital", Cell(total["capital"], "amount", name="economic_capital"), error, BY_UNIT),
        Figure("Diversification benefit", Cell(stand_alone - total["capital"], "amount"), "Between risks", BY_RISK),
        Figure("Expected loss", Cell(total["mean"], "amount"), currency, BY_UNIT),
    ]
    if regulatory:
        remark = f"Market risk only, {regulatory['date']}"
        figures.append(Figure("Regulatory capital", Cell(regulatory["own_funds"], "amount"), remark))
    entity_lines = [line for line in result["performance"] if not line["path"]]
    if entity_lines:
        # This is the planned year, unless only the realised one was given.
        line = entity_lines[0]
        remark = f"Hurdle {line['hurdle']:.1%}"
        figures.append(
            Figure(f"RAROC, {line['basis']}", Cell(line["raroc"], "percent"), remark, raroc_title(line["basis"]))
        )
    return figures


def _summary(result: EconomicCapital, currency: str, regulatory: RegulatoryCapital | None) -> Section:
    total = result["total"]
    settings = result["settings"]
    beyond_or_with = "beyond" if settings["expected_loss"] == "exclude" else "with"
    note = (
        f"Economic capital is the {_measure(settings)} of one year's loss, {beyond_or_with} the expected loss. One"
        f" standard error of the simulation is {shown(total['simulation_error'])}. On the same basis:"
        f" VaR {shown(total['var'])}, TVaR {shown(total['tvar'])}, XTVaR {shown(total['xtvar'])}."
    )
    return Section("Summary", [KeyFigures(_key_figures(result, currency, regulatory)), Text(note, is_note=True)])


def _capital_by_risk(result: EconomicCapital, currency: str) -> Section:
    bars = waterfall(capital_by_risk(result).items(), "Economic capital")
    chart = Bars("From stand-alone risks to economic capital", currency, bars)
    return Section(BY_RISK, [chart], shown="not in workbook")


def _unit_row(node: NodeCapital, budget: BudgetUse | None, entity: str) -> Row:
    cells: list[Cell | Value] = [
        node_label(node["path"], entity),
        node["mean"],
        node["undiversified"],
        node["capital"],
        Cell(node["undiversified"] - node["capital"], formula="{alone}-{capital}"),
    ]
    is_over_budget = budget is not None and budget["breached"]
    if budget:
        use = Cell(budget["use"], formula='IF({budget}>0,{capital}/{budget},"")')
        cells += [budget["budget"], use, "Over" if is_over_budget else ""]
    else:
        cells += [None, None, None]
    cells.append(rounded_error(node.get("capital_error")))
    return Row(cells, "marked" if is_over_budget else node_role(node), len(node["path"]))


def _capital_by_unit(result: EconomicCapital, entity: str, currency: str) -> Section:
    columns = [
        Column(f"Unit ({currency})"),
        Column("Expected loss", "amount", "mean"),
        Column("Stand-alone", "amount", "alone"),
        Column("Allocated", "amount", "capital"),
        Column("Diversification", "amount", "benefit"),
        Column("Budget", "amount", "budget"),
        Column("Use", "percent"),
        Column("Breach"),
        Column("Error of allocated", "amount"),
    ]
    budget_of = {tuple(budget["path"]): budget for budget in result["budgets"]}
    rows = [_unit_row(node, budget_of.get(tuple(node["path"])), entity) for node in result["nodes"]]
    note = f"Capital is allocated by {ALLOCATION_LABELS[result['allocation']]}. RAROC and budgets rest on it."
    note += " The error is one standard error of the simulation. A negative expected loss is an expected gain."
    return Section(BY_UNIT, [Table(columns, rows), Text(note, is_note=True)])


def economic_sections(
    result: EconomicCapital, entity: str, currency: str, regulatory: RegulatoryCapital | None
) -> list[Section]:
    """Lays the report out: the summary and the charts, then the main tables, then the detail."""
    performance = performance_sections(result["performance"], entity, result["settings"])
    raroc_charts = [section for section in performance if section.shown == "not in workbook"]
    raroc_tables = [section for section in performance if section.shown == "always"]
    other_ratios = [section for section in performance if section.shown == "detail"]
    var_label = f"the {_confidence(result['settings'])} VaR"
    return [
        _summary(result, currency, regulatory),
        _capital_by_risk(result, currency),
        distribution_section(result["histogram"], result["total"]["var"], var_label, currency),
        *raroc_charts,
        _capital_by_unit(result, entity, currency),
        *raroc_tables,
        *allocation_sections(result, result["settings"]["measure"], entity, currency),
        *other_ratios,
        correlation_section(result["correlations"]),
        *calibration_sections(result.get("calibration")),
    ]


def economic_document(content: EconomicContent, stamp: Stamp) -> Document:
    result = content["result"]
    context = content["context"]
    summary, *others = economic_sections(result, context["entity"]["name"], currency_of(content), context["regulatory"])
    periods = period_sections(content, compared_figures(result), capital_by_risk(result), "Economic capital")
    sections = [summary, *periods, *others]
    basis = f"One-year {_measure(result['settings'])}"
    return statement_document(content, stamp, "Economic capital", basis, sections, simulation_facts(result["settings"]))
