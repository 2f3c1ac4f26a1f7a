"""The document of a study, which is also what `measure` prints."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from capital.engine.core.findings import counted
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
    facts,
)
from reports.kinds.sections import risk_views
from reports.kinds.sections.common import parameter_rows

Study = Mapping[str, Any]
MOST_POSITIONS_SHOWN = 20
ASSET_CLASSES = {
    "rates": "Interest rates",
    "credit": "Credit",
    "equity": "Equity",
    "fx": "Foreign exchange",
    "commodity": "Commodity",
}
ONLY_FOR_THE_CLOSE = ("stress_frequency", "base_multiplier_var", "base_multiplier_stressed_var")
LIQUIDITY_FORMS = {
    "var": "VaR without the cost of selling",
    "mean_and_deviation": "With spreads at their mean plus z deviations (Bangia)",
    "historical_spreads": "With the quantile of historical spreads",
    "simulated_var": "Normal Monte Carlo VaR without the cost of selling",
    "simulated_jointly": "Normal Monte Carlo VaR with spreads simulated jointly with prices",
    "value_covered": "Gross value that has a spread",
}


def _table(rows: list[dict[str, Any]], **columns: tuple[str, Style]) -> Table:
    return Table(
        [Column(*column) for column in columns.values()], [Row([row[name] for name in columns]) for row in rows]
    )


def _around_the_number(study: Study, style: Style) -> Iterator[Section]:
    tables, rows = [], []
    if intervals := study.get("intervals"):
        labels = {
            "var_exact": "VaR, exact from the ranks",
            "var_asymptotic": "VaR, asymptotic",
            "es_bootstrap": "ES, bootstrap",
        }
        ends = [
            Row([label, *("unbounded" if end is None else end for end in intervals[name])])
            for name, label in labels.items()
        ]
        columns = [Column("95% interval of historical simulation"), Column("From", style), Column("To", style)]
        tables.append(Table(columns, ends))
    if error := study.get("simulation_error"):
        rows += [Row([f"Standard error of the simulated {name}", error[name.lower()]]) for name in ("VaR", "ES")]
    if below := study.get("below_target"):
        rows.append(Row([f"Root of one day's mean squared shortfall below {below['target']:,g}", below["root"]]))
        rows.append(Row(["Semideviation of one day", below["semivariance"] ** 0.5]))
        yield Section("Around the number", [*tables, Table([Column("Figure"), Column("Amount", style)], rows)])
    if len(points := study.get("mean_excess", [])) > 1:
        thresholds, excesses = zip(*points, strict=True)
        chart = Chart(
            "Mean excess over each threshold of one day's loss",
            study.get("currency", ""),
            thresholds,
            [Plot("Mean excess loss, by threshold", "line", excesses)],
        )
        note = (
            "Where the line rises steadily, the tail is heavy. Choose a Pareto threshold from where it turns straight."
        )
        yield Section("Mean excess", [chart, Text(note, is_note=True)], shown="not in workbook")
        table = Table([Column("Threshold", style), Column("Mean excess", style)], [Row(point) for point in points])
        yield Section("Mean excess", [table], "Mean excess", "workbook")


def _where_the_risk_is(study: Study) -> Iterator[Section]:
    currency = study["currency"]
    largest = sorted(study["positions"], key=lambda row: -abs(row["var"] or 0))[:MOST_POSITIONS_SHOWN]
    yield Section("The largest contributions", [risk_views.position_table(largest)], "Positions")
    note = Text(risk_views.SENSITIVITY_NOTE, is_note=True)
    yield Section(
        "Sensitivities", [risk_views.sensitivity_table(study["sensitivities"], currency), note], "Sensitivities"
    )


def _stress_and_notional(study: Study) -> Iterator[Section]:
    rows = []
    for rank, scenario in enumerate(study["stress"]["scenarios"], 1):
        name, pnl = min(scenario["portfolios"].items(), key=lambda item: item[1])
        rows.append(Row([f"{rank}. {scenario['name']}", scenario["pnl"], name, pnl]))
    columns = [
        Column("Scenario"),
        Column("P&L", "amount"),
        Column("Worst portfolio"),
        Column("Its P&L", "amount"),
    ]
    unreached = [
        Text(f"The data do not reach: {'; '.join(names)}.", is_note=True)
        for names in [study["stress"]["out_of_reach"]]
        if names
    ]
    yield Section(
        "Stress scenarios, from the worst", [*([Table(columns, rows)] if rows else []), *unreached], "Other at-risks"
    )
    lines = study["notional"]
    notional, charge = (sum(line[key] for line in lines) for key in ("notional", "charge"))
    rows = [Row([ASSET_CLASSES[x["asset_class"]], x["notional"], x["weight"], x["charge"]]) for x in lines]
    table = Table(
        [
            Column("Asset class"),
            Column("Gross notional", "amount"),
            Column("Weight", "percent"),
            Column("Weighted", "amount"),
        ],
        [*rows, Row(["Total", notional, None, charge], "total")],
    )
    yield Section(
        "The notional yardstick",
        [table, Text("Nothing nets or diversifies here. It is no regulatory figure.", is_note=True)],
        "Other at-risks",
    )


def _flows(flows: Study) -> Iterator[Section]:
    for kind, title, against in (
        ("cash", "Cash flow at risk", "Liquidity"),
        ("earnings", "Earnings at risk", "Plan so far"),
    ):
        amounts = {
            "expected": "Expected",
            "at_risk": "At risk",
            "cumulative_worst": "Worst so far",
            "against": against,
            "headroom": "Worst headroom",
        }
        columns: dict[str, tuple[str, Style]] = {name: (label, "amount") for name, label in amounts.items()}
        if flows[kind]:
            yield Section(
                title,
                [
                    _table(
                        flows[kind],
                        month=("Month", "text"),
                        **columns,
                        chance_of_shortfall=("Chance of shortfall", "percent"),
                    )
                ],
                "Other at-risks",
            )
    if flows["stress"]:
        table = _table(
            flows["stress"],
            scenario=("Scenario", "text"),
            date=("Lowest on", "text"),
            lowest=("Liquidity left", "amount"),
        )
        yield Section("Liquidity under stress", [table], "Other at-risks")


def _by_node(study: Study, total: str, style: Style) -> Iterator[Section]:
    scope = f"{study['confidence'] * 100:g}% over {counted(study['horizon'], 'day')}"
    labels = {"value": "Market value", "var": "VaR", "es": "ES", "stressed_var": "Stressed VaR"}
    measures = {
        name: label
        for name, label in labels.items()
        if name == "es" or any(node.get(name) is not None for node in study["nodes"])
    }
    figures = [
        Figure(label, Cell("Infinite" if study[name] is None else study[name], style), scope)
        for name, label in measures.items()
        if name != "value"
    ]
    table = partial(risk_views.node_table, study["nodes"], total, study.get("currency", ""), style=style)
    yield Section("Summary", [KeyFigures(figures)], shown="not in workbook")
    yield Section(scope, [table(measures)])
    if study.get("risk_classes"):
        yield Section("By risk class", [risk_views.class_table(study["risk_classes"], study["currency"])])
    if "var_contribution" in study:
        yield Section("Shares of the risk", [table(risk_views.SHARES), Text(risk_views.SHARES_NOTE, is_note=True)])


def study_sections(study: Study, total: str = "Total") -> list[Section]:
    style: Style = "amount" if max(abs(node["var"]) for node in study["nodes"]) >= 1000 else "number"
    sections = [*_by_node(study, total, style)]
    sections += _around_the_number(study, style)
    if "positions" in study:
        sections += [*_where_the_risk_is(study), *_stress_and_notional(study)]
    if study.get("relative"):
        labels = {
            "var": "Relative VaR",
            "es": "Relative ES",
            "tracking_error": "Tracking error",
            "tracking_error_var": "Tracking-error VaR",
        }
        table = _table(
            study["relative"],
            portfolio=("Portfolio", "text"),
            **{name: (label, style) for name, label in labels.items()},
        )
        sections.append(Section("Against the benchmark", [table], "Other at-risks"))
    if study.get("liquidity"):
        rows = [Row([label, study["liquidity"][name]]) for name, label in LIQUIDITY_FORMS.items()]
        sections.append(
            Section(
                "Liquidity-adjusted VaR", [Table([Column("Form"), Column("Amount", "amount")], rows)], "Other at-risks"
            )
        )
    sections += _flows(study["flows"]) if study.get("flows") else []
    window = [("Stress window", f"{study['stress_start']} to {study['stress_end']}")] if study["stress_start"] else []
    fitted = [
        (f"Fitted {name}", Cell(f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.6g}"))
        for name, value in study["fit"].items()
    ]
    parameters = {name: value for name, value in study["parameters"].items() if name not in ONLY_FOR_THE_CLOSE}
    return [*sections, Section("Model", [facts(*parameter_rows(parameters), *window, *fitted)], "Model")]
