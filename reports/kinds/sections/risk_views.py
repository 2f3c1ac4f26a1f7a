"""Tables of where the risk is: by node, by class, by factor and by position."""

from collections.abc import Iterable, Mapping
from typing import Any

from capital.engine.risk.position_risk import SENSITIVITIES
from capital.engine.scenarios.risk_classes import MAIN_CLASSES
from reports.documents.blocks import Column, Row, Style, Table

SHARES = {
    "var_contribution": "Contribution to VaR",
    "es_contribution": "Contribution to ES",
    "incremental_var": "Incremental VaR",
}
SHARES_NOTE = (
    "Contributions add up to the total at every level. Incremental VaR is by how much the total would fall without that"
    " line."
)
SENSITIVITY_LABELS = dict(zip(SENSITIVITIES, ("Delta", "Gamma", "Vega", "PV01", "CS01"), strict=True))
SENSITIVITY_NOTE = (
    "Delta is the P&L of a 1% rise, and gamma the change in that delta. Vega is for a volatility point, or 1 bp of"
    " normal volatility. PV01 and CS01 are for a rise of 1 bp."
)


def node_table(
    nodes: list[dict[str, Any]], total: str, currency: str, measures: Mapping[str, str], style: Style = "amount"
) -> Table:
    columns = [
        Column(f"Unit or portfolio ({currency})" if currency else "Portfolio"),
        *(Column(label, style) for label in measures.values()),
    ]
    rows = [
        Row(
            [node["path"][-1] if node["path"] else total, *(node[name] for name in measures)],
            "" if node["kind"] == "portfolio" else "total",
            len(node["path"]),
        )
        for node in nodes
    ]
    return Table(columns, rows)


def class_table(classes: Mapping[str, Mapping[str, float | None]], currency: str) -> Table:
    measures = {"var": "VaR", "es": "ES", "stressed_var": "Stressed VaR"}
    columns = [Column(f"Only this class moves ({currency})"), *(Column(label, "amount") for label in measures.values())]
    return Table(
        columns,
        [
            Row([label, *(classes[name][m] for m in measures)])
            for name, label in MAIN_CLASSES.items()
            if name in classes
        ],
    )


def sensitivity_table(sensitivities: Iterable[Mapping[str, Any]], currency: str) -> Table:
    by_factor: dict[str, dict[str, float]] = {}
    for each in sensitivities:
        if abs(each["amount"]) >= 0.5:
            by_factor.setdefault(str(each["factor"]), {})[str(each["measure"])] = float(each["amount"])
    columns = [Column(f"Factor ({currency})"), *(Column(label, "amount") for label in SENSITIVITY_LABELS.values())]
    return Table(columns, [Row([name, *map(by_factor[name].get, SENSITIVITY_LABELS)]) for name in sorted(by_factor)])


def position_table(positions: Iterable[Mapping[str, Any]]) -> Table:
    labels = {"id": "Position", "portfolio": "Portfolio", "type": "Type"}
    amounts = {"value": "Value", "var": "To VaR", "es": "To ES"} | SENSITIVITY_LABELS
    columns = [*map(Column, labels.values()), *(Column(label, "amount") for label in amounts.values())]
    return Table(columns, [Row([position[name] for name in (*labels, *amounts)]) for position in positions])
