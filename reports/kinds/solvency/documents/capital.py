"""The solvency report: the SCR on its basis, the ratios, and where they come from."""

from collections.abc import Sequence
from typing import NamedTuple

from capital.engine.solvency.results import InternalModel, Solvency, StandardFormula, approved_model, scr_of
from reports.documents.blocks import Block, Cell, Column, Document, Figure, KeyFigures, Row, Section, Table, Text
from reports.documents.formatting import shown
from reports.kinds.one_year.periods import period_sections
from reports.kinds.one_year.sections import correlation_section, performance_sections, simulation_facts
from reports.kinds.sections.common import Facts, currency_of, statement_document
from reports.kinds.solvency.documents.internal_model import model_sections, years_around_section
from reports.kinds.solvency.documents.projection import projection_sections
from reports.kinds.solvency.documents.standard_formula import BUILD_UP, build_up_section, modules_section
from reports.kinds.solvency.documents.trail import trail_sections
from reports.kinds.solvency.periods import compared_figures, scr_by_risk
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


def _model_figure(label: str, model: InternalModel, currency: str, name: str = "") -> Figure:
    remark = f"{currency}, \N{PLUS-MINUS SIGN} {shown(model['simulation_error'])}"
    return Figure(label, Cell(model["scr"], "amount", name=name), remark, COMPARISON)


def _scr_figures(result: Solvency, currency: str) -> list[Figure]:
    """Gives the SCR that counts, and then the other one, if there is one."""
    standard = result["standard_formula"]
    label = "SCR, standard formula"
    if approved := approved_model(result):
        ratio = f"Ratio {shown(standard['ratio'], 'percent')}"
        beside = Figure(label, Cell(standard["scr"], "amount"), ratio, COMPARISON)
        return [_model_figure("SCR, internal model", approved, currency, "scr"), beside]
    figures = [Figure(label, Cell(standard["scr"], "amount", name="scr"), currency, BUILD_UP)]
    if model := result["internal_model"]:
        figures.append(_model_figure("Own assessment, by the model", model, currency))
    return figures


def _basis_note(result: Solvency) -> str:
    if approved := approved_model(result):
        return (
            "The SCR is the internal model's 99.5% loss of basic own funds over one year. One standard error of the"
            f" simulation is {shown(approved['simulation_error'])}, before tax."
        )
    note = "The SCR, the MCR and both ratios rest on the standard formula."
    if result["internal_model"]:
        note += " The model's figures are the firm's own assessment of its risks, and no regulatory requirement."
    return note


def _summary(result: Solvency, currency: str) -> Section:
    funds = result["own_funds"]
    figures = [
        Figure("SCR ratio", Cell(funds["scr_ratio"], "percent"), f"Warning below {result['warning_ratio']:.0%}", COVER),
        *_scr_figures(result, currency),
        Figure("MCR", Cell(result["mcr"]["mcr"], "amount"), f"Ratio {shown(funds['mcr_ratio'], 'percent')}", COVER),
    ]
    return Section("Summary", [KeyFigures(figures), Text(_basis_note(result), is_note=True)])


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


def _comparison(model: InternalModel, standard: StandardFormula, currency: str) -> Section:
    columns = [
        Column(f"Risk ({currency})"),
        Column("Internal model", "amount", "model"),
        Column("Standard formula", "amount", "formula"),
        Column("Difference", "amount"),
    ]
    rows = []
    for line in _compared_lines(model, standard):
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
        row("SCR", funds["eligible_scr"], scr_of(result), funds["scr_ratio"]),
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
        f"Own funds by tier are an input. The assets are worth {shown(values['assets'])}, and the liability cash"
        f" flows {shown(values['liabilities'])}. A sensitivity moves own funds before tax, and holds the SCR."
    )
    return Section(COVER, [*blocks, Text(note, is_note=True)])


def _model_in_detail(result: Solvency, model: InternalModel, entity: str, currency: str) -> list[Section]:
    return [
        *performance_sections(model["performance"], entity, result["settings"]),
        years_around_section(model, currency),
        correlation_section(result["correlations"]),
    ]


def _on_the_model(result: Solvency, model: InternalModel, entity: str, currency: str) -> list[Section]:
    return [
        _comparison(model, result["standard_formula"], currency),
        _cover(result, currency),
        *projection_sections(result, currency),
        *model_sections(model, entity, currency),
        modules_section(result["standard_formula"]["modules"], currency),
        *_model_in_detail(result, model, entity, currency),
    ]


def _on_the_formula(result: Solvency, entity: str, currency: str) -> list[Section]:
    standard = result["standard_formula"]
    sections = [
        build_up_section(standard, currency),
        _cover(result, currency),
        modules_section(standard["modules"], currency),
        *projection_sections(result, currency),
    ]
    if model := result["internal_model"]:
        sections.append(_comparison(model, standard, currency))
        sections += model_sections(model, entity, currency)
        sections += _model_in_detail(result, model, entity, currency)
    return sections


def solvency_sections(result: Solvency, entity: str, currency: str, periods: Sequence[Section] = ()) -> list[Section]:
    """Lays the report out: the ratios and the SCR, any sections on the previous period, and where they come from."""
    model = approved_model(result)
    body = _on_the_model(result, model, entity, currency) if model else _on_the_formula(result, entity, currency)
    return [_summary(result, currency), *periods, *body]


def solvency_facts(result: Solvency) -> Facts:
    """Names the basis and the legal parameters, and describes any model."""
    basis = "Internal model" if approved_model(result) else "Standard formula"
    facts: Facts = [("Basis of the SCR", basis), ("Standard formula", result["rules"])]
    return [*facts, *simulation_facts(result["settings"])] if result["internal_model"] else facts


def solvency_document(content: SolvencyContent, stamp: Stamp) -> Document:
    result = content["result"]
    periods = period_sections(content, compared_figures(result), scr_by_risk(result), "SCR")
    sections = solvency_sections(result, content["context"]["entity"]["name"], currency_of(content), periods)
    sections += trail_sections(result, currency_of(content))
    return statement_document(
        content, stamp, "Solvency capital requirement", "Solvency II, Article 101", sections, solvency_facts(result)
    )
