"""The solvency report: the internal model, with the standard formula beside it."""

from typing import NamedTuple

from capital.engine.solvency.results import InternalModel, Solvency, StandardFormula
from reports.documents.blocks import Block, Cell, Column, Document, Figure, KeyFigures, Row, Section, Table, Text
from reports.documents.formatting import shown
from reports.kinds.one_year.sections import correlation_section, performance_sections, simulation_facts
from reports.kinds.sections.common import Facts, currency_of, statement_document
from reports.kinds.solvency.documents.internal_model import model_sections, years_around_section
from reports.kinds.solvency.documents.standard_formula import modules_section
from reports.kinds.solvency.schema import SolvencyContent
from reports.kinds.stamp import Stamp

# The titles that key figures link to.
COMPARISON = "Model and formula compared"
COVER = "Own funds and the ratios"


class Compared(NamedTuple):
    """One line of the comparison, with its amount by the internal model and by the standard formula."""

    label: str
    model: float
    formula: float
    is_total: bool = False


def _summary(result: Solvency, currency: str) -> Section:
    model = result["internal_model"]
    standard = result["standard_formula"]
    funds = result["own_funds"]
    error = shown(model["simulation_error"])
    figures = [
        Figure("SCR ratio", Cell(funds["scr_ratio"], "percent"), f"Warning below {result['warning_ratio']:.0%}", COVER),
        Figure(
            "SCR, internal model",
            Cell(model["scr"], "amount", name="scr"),
            f"{currency}, \N{PLUS-MINUS SIGN} {error}",
            COMPARISON,
        ),
        Figure(
            "SCR, standard formula",
            Cell(standard["scr"], "amount"),
            f"Ratio {shown(standard['ratio'], 'percent')}",
            COMPARISON,
        ),
        Figure("MCR", Cell(result["mcr"]["mcr"], "amount"), f"Ratio {shown(funds['mcr_ratio'], 'percent')}", COVER),
    ]
    note = (
        "The SCR is the 99.5% loss of basic own funds over one year. One standard error of the simulation is"
        f" {error}, before tax."
    )
    return Section("Summary", [KeyFigures(figures), Text(note, is_note=True)])


def _compared_risks(model: InternalModel, standard: StandardFormula) -> list[Compared]:
    """Sets the model's groups beside the formula's modules, and leaves out a risk that neither charges for."""

    def modelled(*groups: str) -> float:
        return sum(model["groups"][group]["diversified"] for group in groups if group in model["groups"])

    risks = [
        Compared("Market and credit", modelled("market"), standard["market"]),
        Compared("Counterparty default", modelled("default"), standard["default"]),
        Compared("Non-life and health underwriting", modelled("non_life"), standard["non_life"] + standard["health"]),
        Compared("Life underwriting", modelled("life"), standard["life"]),
        Compared("Operational", modelled("operational"), standard["operational"]),
        Compared("Business, intangibles and other", modelled("business", "other"), standard["intangibles"]),
    ]
    return [risk for risk in risks if risk.model or risk.formula]


def _compared_lines(model: InternalModel, standard: StandardFormula) -> list[Compared]:
    risks = _compared_risks(model, standard)
    before = Compared("Before loss absorbency", model["var"], standard["bscr"] + standard["operational"], is_total=True)
    diversification = Compared(
        "Diversification",
        model=before.model - sum(risk.model for risk in risks),
        formula=before.formula - sum(risk.formula for risk in risks),
    )
    return [
        *risks,
        diversification,
        before,
        Compared("Absorbed by technical provisions", model["lac_tp"], standard["lac_tp"]),
        Compared("Absorbed by deferred taxes", model["lac_dt"], standard["lac_dt"]),
        Compared("Capital add-on", standard["add_on"], standard["add_on"]),
        Compared("SCR", model["scr"], standard["scr"], is_total=True),
    ]


def _comparison(result: Solvency, currency: str) -> Section:
    columns = [
        Column(f"Risk ({currency})"),
        Column("Internal model", "amount", "model"),
        Column("Standard formula", "amount", "formula"),
        Column("Difference", "amount"),
    ]
    rows = []
    for line in _compared_lines(result["internal_model"], result["standard_formula"]):
        difference = Cell(line.model - line.formula, formula="{model}-{formula}")
        rows.append(Row([line.label, line.model, line.formula, difference], "total" if line.is_total else ""))
    note = (
        "Each line is diversified within itself, except that the formula's non-life and health modules are added."
        " The formula adds operational risk without diversification."
    )
    return Section(COMPARISON, [Table(columns, rows), Text(note, is_note=True)])


def _ratios_table(result: Solvency, currency: str) -> Table:
    def row(label: str, eligible_by_tier: list[float], requirement: float, ratio: float | None) -> Row:
        return Row([label, sum(eligible_by_tier), requirement, Cell(ratio, formula='IF({need}>0,{funds}/{need},"")')])

    funds = result["own_funds"]
    columns = [
        Column(f"Requirement ({currency})"),
        Column("Eligible own funds", "amount", "funds"),
        Column("Amount", "amount", "need"),
        Column("Ratio", "percent"),
    ]
    rows = [
        row("SCR", funds["eligible_scr"], result["internal_model"]["scr"], funds["scr_ratio"]),
        row("MCR", funds["eligible_mcr"], result["mcr"]["mcr"], funds["mcr_ratio"]),
    ]
    return Table(columns, rows)


def _sensitivities_table(result: Solvency) -> Table:
    columns = [Column("Sensitivity"), Column("Change in own funds", "amount"), Column("SCR ratio after", "percent")]
    rows = []
    for sensitivity in result["sensitivities"]:
        ratio = sensitivity["ratio"]
        is_low = (ratio or 0) < result["warning_ratio"]
        rows.append(Row([sensitivity["name"], sensitivity["own_funds"], ratio], "marked" if is_low else ""))
    return Table(columns, rows)


def _cover(result: Solvency, currency: str) -> Section:
    blocks: list[Block] = [_ratios_table(result, currency)]
    if result["sensitivities"]:
        blocks.append(_sensitivities_table(result))
    values = result["balance_sheet"]
    note = (
        f"Own funds by tier are an input. The positions are worth {shown(values['assets'])}, and the liability cash"
        f" flows {shown(values['liabilities'])}. A sensitivity moves own funds before tax, and holds the SCR."
    )
    return Section(COVER, [*blocks, Text(note, is_note=True)])


def solvency_sections(result: Solvency, entity: str, currency: str) -> list[Section]:
    """Lays the report out: the ratios and the two SCRs first, and then where each comes from."""
    model = result["internal_model"]
    return [
        _summary(result, currency),
        _comparison(result, currency),
        _cover(result, currency),
        *model_sections(model, entity, currency),
        modules_section(result["standard_formula"]["modules"], currency),
        *performance_sections(model["performance"], entity, result["settings"]),
        years_around_section(model, currency),
        correlation_section(result["correlations"]),
    ]


def solvency_facts(result: Solvency) -> Facts:
    """Names the legal parameters and describes the model, for the part of a document that gives its basis."""
    return [("Standard formula", result["rules"]), *simulation_facts(result["settings"])]


def solvency_document(content: SolvencyContent, stamp: Stamp) -> Document:
    result = content["result"]
    sections = solvency_sections(result, content["context"]["entity"]["name"], currency_of(content))
    return statement_document(
        content, stamp, "Solvency capital requirement", "Solvency II, Article 101", sections, solvency_facts(result)
    )
