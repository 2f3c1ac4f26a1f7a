"""The document of a study, which is also what `measure` prints."""

from capital.engine.core.findings import counted
from capital.engine.risk.study_schema import Intervals, PositionRow, StudyResult
from reports.documents.blocks import (
    Cell,
    Chart,
    Column,
    Figure,
    KeyFigures,
    Plot,
    Row,
    Section,
    Style,
    Table,
    Text,
    Value,
    facts,
)
from reports.kinds.sections import risk_views
from reports.kinds.sections.common import parameter_rows
from reports.services.analyses.documents import at_risk

MOST_POSITIONS_SHOWN = 20
ONLY_FOR_THE_CLOSE = ("stress_frequency", "base_multiplier_var", "base_multiplier_stressed_var")
MEASURE_LABELS = {"value": "Market value", "var": "VaR", "es": "ES", "stressed_var": "Stressed VaR"}
# Smaller figures, such as returns, keep their decimals.
SMALLEST_WHOLE_AMOUNT = 1000


def largest_contributions(positions: list[PositionRow], count: int) -> list[PositionRow]:
    """The positions that add most to VaR, or take most away."""
    return sorted(positions, key=lambda position: -abs(position["var"] or 0))[:count]


def _by_node(study: StudyResult, total: str, style: Style) -> list[Section]:
    scope = f"{study['confidence'] * 100:g}% over {counted(study['horizon'], 'day')}"
    nodes = study["nodes"]
    measures = {}
    figures = []
    for name, label in MEASURE_LABELS.items():
        # An ES of None is infinite, and so is shown. Any other measure that is None everywhere was not taken.
        if name != "es" and all(node.get(name) is None for node in nodes):
            continue
        measures[name] = label
        if name != "value":
            amount = study.get(name)
            figures.append(Figure(label, Cell(amount if isinstance(amount, int | float) else "Infinite", style), scope))

    currency = study.get("currency", "")
    sections = [
        Section("Summary", [KeyFigures(figures)], shown="not in workbook"),
        Section(scope, [risk_views.node_table(nodes, total, currency, measures, style)]),
    ]
    if study.get("risk_classes"):
        sections.append(Section("By risk class", [risk_views.class_table(study["risk_classes"], currency)]))
    if "var_contribution" in study:
        shares = risk_views.node_table(nodes, total, currency, risk_views.SHARES, style)
        sections.append(Section("Shares of the risk", [shares, Text(risk_views.SHARES_NOTE, is_note=True)]))
    return sections


def _intervals_table(intervals: Intervals, style: Style) -> Table:
    rows = []
    for label, interval in (
        ("VaR, exact from the ranks", intervals["var_exact"]),
        ("VaR, asymptotic", intervals["var_asymptotic"]),
        ("ES, bootstrap", intervals["es_bootstrap"]),
    ):
        ends: list[Value] = ["unbounded" if end is None else end for end in interval]
        rows.append(Row([label, *ends]))
    return Table([Column("95% interval of historical simulation"), Column("From", style), Column("To", style)], rows)


def _around_the_number(study: StudyResult, style: Style) -> list[Section]:
    below = study.get("below_target")
    if not below:
        return []
    tables = []
    if intervals := study.get("intervals"):
        tables.append(_intervals_table(intervals, style))
    rows = []
    if error := study.get("simulation_error"):
        rows.append(Row(["Standard error of the simulated VaR", error["var"]]))
        rows.append(Row(["Standard error of the simulated ES", error["es"]]))
    rows.append(Row([f"Root of one day's mean squared shortfall below {below['target']:,g}", below["root"]]))
    rows.append(Row(["Semideviation of one day", below["semivariance"] ** 0.5]))
    tables.append(Table([Column("Figure"), Column("Amount", style)], rows))
    return [Section("Around the number", tables)]


def _mean_excess(study: StudyResult, style: Style) -> list[Section]:
    points = study.get("mean_excess", [])
    if len(points) < 2:
        return []
    thresholds, excesses = zip(*points, strict=True)
    plot = Plot("Mean excess loss, by threshold", "line", excesses)
    chart = Chart("Mean excess over each threshold of one day's loss", study.get("currency", ""), thresholds, [plot])
    note = "Where the line rises steadily, the tail is heavy. Choose a Pareto threshold from where it turns straight."
    table = Table([Column("Threshold", style), Column("Mean excess", style)], [Row(point) for point in points])
    return [
        Section("Mean excess", [chart, Text(note, is_note=True)], shown="not in workbook"),
        Section("Mean excess", [table], "Mean excess", "workbook"),
    ]


def _where_the_risk_is(study: StudyResult) -> list[Section]:
    positions = risk_views.position_table(largest_contributions(study["positions"], MOST_POSITIONS_SHOWN))
    sensitivities = risk_views.sensitivity_table(study["sensitivities"], study["currency"])
    return [
        Section("The largest contributions", [positions], "Positions"),
        Section("Sensitivities", [sensitivities, Text(risk_views.SENSITIVITY_NOTE, is_note=True)], "Sensitivities"),
    ]


def _model(study: StudyResult) -> Section:
    parameters = {name: value for name, value in study["parameters"].items() if name not in ONLY_FOR_THE_CLOSE}
    rows = parameter_rows(parameters)
    if study["stress_start"]:
        rows.append(("Stress window", f"{study['stress_start']} to {study['stress_end']}"))
    for name, value in study["fit"].items():
        rows.append((f"Fitted {name}", f"{value:,.0f}" if abs(value) >= SMALLEST_WHOLE_AMOUNT else f"{value:.6g}"))
    return Section("Model", [facts(*rows)], "Model")


def study_sections(study: StudyResult, total: str = "Total") -> list[Section]:
    """A section for each part that the study has. `total` is the name of its top row."""
    largest_var = max(abs(node["var"] or 0) for node in study["nodes"])
    style: Style = "amount" if largest_var >= SMALLEST_WHOLE_AMOUNT else "number"
    sections = [*_by_node(study, total, style), *_around_the_number(study, style), *_mean_excess(study, style)]
    if "positions" in study:
        sections += _where_the_risk_is(study)
        sections.append(at_risk.stress_section(study["stress"]))
        sections.append(at_risk.notional_section(study["notional"]))
    if relative := study.get("relative"):
        sections.append(at_risk.relative_section(relative, style))
    if liquidity := study.get("liquidity"):
        sections.append(at_risk.liquidity_section(liquidity))
    if flows := study.get("flows"):
        sections += at_risk.flow_sections(flows)
    sections.append(_model(study))
    return sections
