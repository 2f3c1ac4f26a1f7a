"""The sections of the solvency report that explain the internal model's SCR."""

from dataclasses import replace

from capital.engine.solvency.results import InternalModel, RiskShare
from reports.documents.blocks import Bars, Column, Row, Section, Table, Text, Value, waterfall
from reports.kinds.one_year.allocations import allocation_sections
from reports.kinds.one_year.sections import (
    calibration_sections,
    distribution_section,
    node_label,
    risk_label,
    rounded_error,
)

SHEET = "Internal model"
YEARS_SHOWN_EACH_SIDE = 3


def _largest_first(model: InternalModel) -> list[RiskShare]:
    return sorted(model["risks"], key=lambda risk: -risk["alone"])


def _bridge_to_scr(model: InternalModel, currency: str) -> Section:
    title = "From stand-alone risks to the SCR"
    risks = _largest_first(model)
    steps = [(risk_label(risk["risk"]), risk["alone"]) for risk in risks]
    steps.append(("Diversification", model["var"] - sum(risk["alone"] for risk in risks)))
    steps.append(("Loss absorbency and add-on", model["scr"] - model["var"]))
    return Section(title, [Bars(title, currency, waterfall(steps, "SCR"))], shown="not in workbook")


def _by_risk_and_unit(model: InternalModel, entity: str, currency: str) -> Section:
    figures = [
        Column("Stand-alone", "amount"),
        Column("Diversified, by co-TVaR", "amount"),
        Column("Its simulation error", "amount"),
    ]
    risks = _largest_first(model)
    risk_rows = []
    for risk in risks:
        error = rounded_error(risk.get("share_error"))
        risk_rows.append(Row([risk_label(risk["risk"]), risk["alone"], risk["share"], error]))
    total_error = rounded_error(model["simulation_error"])
    risk_rows.append(Row(["Total", sum(risk["alone"] for risk in risks), model["var"], total_error], "total"))

    unit_rows = []
    for node in model["nodes"]:
        cells: list[Value] = [
            node_label(node["path"], entity),
            node["alone"],
            node["share"],
            rounded_error(node.get("share_error")),
        ]
        unit_rows.append(Row(cells, "" if node["kind"] == "portfolio" else "total", len(node["path"])))
    by_risk = Table([Column(f"Risk ({currency})"), *figures], risk_rows)
    by_unit = Table([Column(f"Unit ({currency})"), *figures], unit_rows)
    note = Text("The co-TVaR shares are scaled to add up to the 99.5% loss, before loss absorbency.", is_note=True)
    return Section("The model by risk and by unit", [by_risk, by_unit, note], SHEET)


def _reinsurance_and_reserves(model: InternalModel, currency: str) -> Section:
    columns = [
        Column(f"Line ({currency})"),
        Column("99.5% loss, gross", "amount"),
        Column("99.5% loss, net", "amount"),
        Column("Chain-ladder reserve", "amount"),
        Column("Mack error", "amount"),
        Column("One-year error", "amount"),
        Column("Planned loss, net", "amount"),
    ]
    rows = []
    for line in model["lines"]:
        cells: list[Value] = [line["line"], line["gross"], line["net"]]
        if triangle := line["triangle"]:
            cells += [triangle["reserve"], triangle["mack_error"], triangle["one_year_error"]]
        else:
            cells += [None, None, None]
        rows.append(Row([*cells, line.get("planned_loss") or None]))
    return Section("Reinsurance and reserves", [Table(columns, rows)], SHEET)


def model_sections(model: InternalModel, entity: str, currency: str) -> list[Section]:
    """Shows how the risks add up to the SCR, and how it divides among risks, units and lines of business."""
    sections = [
        _bridge_to_scr(model, currency),
        distribution_section(model["histogram"], model["var"], "the 99.5% point", currency),
        _by_risk_and_unit(model, entity, currency),
    ]
    if model["lines"]:
        sections.append(_reinsurance_and_reserves(model, currency))
    if allocations := model.get("allocations"):
        sections += [
            replace(section, shown="detail") for section in allocation_sections(allocations, "var", entity, currency)
        ]
    return sections + calibration_sections(model.get("calibration"))


def years_around_section(model: InternalModel, currency: str) -> Section:
    """Shows the simulated years around the SCR. Risks run down and years across, since there can be many risks."""
    middle = next(place for place, year in enumerate(model["around"]) if year["is_scr"])
    years = model["around"][max(middle - YEARS_SHOWN_EACH_SIDE, 0) : middle + YEARS_SHOWN_EACH_SIDE + 1]
    columns = [Column(f"Loss ({currency})")]
    for year in years:
        heading = f"Rank {year['rank']:,}"
        if year["is_scr"]:
            heading += "\n99.5%"
        columns.append(Column(heading, "amount"))

    rows = []
    for place, risk in enumerate(model["risks"]):
        losses = [year["risks"][place] for year in years]
        rows.append(Row([risk_label(risk["risk"]), *losses]))
    totals = [year["total"] for year in years]
    rows.append(Row(["Total", *totals], "total"))
    return Section("The years around the 99.5% point", [Table(columns, rows)], SHEET, "detail")
