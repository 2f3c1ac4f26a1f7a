"""Tables of where the risk is: by node, by class, by factor and by position."""

from collections.abc import Iterable, Mapping
from typing import Any

from capital.engine.risk.daily import ClassRisk
from capital.engine.risk.sensitivities import SENSITIVITIES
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
# A sensitivity that would show as zero is left out.
SMALLEST_SENSITIVITY = 0.5


def node_table(
    nodes: Iterable[Mapping[str, Any]], total: str, currency: str, measures: Mapping[str, str], style: Style = "amount"
) -> Table:
    """The tree, indented. `total` names its root, and `measures` gives the label of each key that is shown."""
    columns = [Column(f"Unit or portfolio ({currency})" if currency else "Portfolio")]
    columns += [Column(label, style) for label in measures.values()]
    rows = []
    for node in nodes:
        name = node["path"][-1] if node["path"] else total
        figures = [node[measure] for measure in measures]
        rows.append(Row([name, *figures], "" if node["kind"] == "portfolio" else "total", indent=len(node["path"])))
    return Table(columns, rows)


def class_table(classes: Mapping[str, ClassRisk], currency: str) -> Table:
    """The risk of each main class, with only that class moving."""
    columns = [
        Column(f"Only this class moves ({currency})"),
        Column("VaR", "amount"),
        Column("ES", "amount"),
        Column("Stressed VaR", "amount"),
    ]
    rows = []
    for name, label in MAIN_CLASSES.items():
        if name in classes:
            risk = classes[name]
            rows.append(Row([label, risk["var"], risk["es"], risk["stressed_var"]]))
    return Table(columns, rows)


def sensitivity_table(sensitivities: Iterable[Mapping[str, Any]], currency: str) -> Table:
    """A row for each factor, from entries of `factor`, `measure` and `amount`."""
    by_factor: dict[str, dict[str, float]] = {}
    for sensitivity in sensitivities:
        if abs(sensitivity["amount"]) >= SMALLEST_SENSITIVITY:
            amounts = by_factor.setdefault(str(sensitivity["factor"]), {})
            amounts[str(sensitivity["measure"])] = float(sensitivity["amount"])
    columns = [Column(f"Factor ({currency})")]
    columns += [Column(label, "amount") for label in SENSITIVITY_LABELS.values()]
    rows = []
    for factor, amounts in sorted(by_factor.items()):
        rows.append(Row([factor, *(amounts.get(measure) for measure in SENSITIVITY_LABELS)]))
    return Table(columns, rows)


def position_table(positions: Iterable[Mapping[str, Any]]) -> Table:
    """Each position's value, its contributions to VaR and ES, and its sensitivities."""
    labels = {"id": "Position", "portfolio": "Portfolio", "type": "Type"}
    amounts = {"value": "Value", "var": "To VaR", "es": "To ES"} | SENSITIVITY_LABELS
    columns = [Column(label) for label in labels.values()]
    columns += [Column(label, "amount") for label in amounts.values()]
    rows = []
    for position in positions:
        rows.append(Row([position[name] for name in (*labels, *amounts)]))
    return Table(columns, rows)
