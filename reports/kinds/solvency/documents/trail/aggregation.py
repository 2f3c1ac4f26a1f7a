"""The audit trail's last steps: from sub-modules to modules, and from those to the basic SCR."""

import numpy as np

from capital.engine.solvency.trail import Aggregation, AuditTrail
from reports.documents.blocks import Block, Cell, Column, Row, Section, Table, Text
from reports.kinds.solvency.documents.trail.charges import cell_name, label_of, step_row, steps_table

TITLES = {
    "market": "Market module",
    "non_life_segments": "Non-life standard deviation",
    "non_life": "Non-life module",
    "health_segments": "Health standard deviation",
    "health": "Health module",
    "life": "Life module",
    "bscr": "Basic SCR, before intangibles",
}
# In these, every charge is worked out elsewhere in the trail.
WHOLLY_TRACED = ("market", "non_life_segments", "health_segments", "bscr")


def _source_of(risk: str, aggregation: Aggregation, trail: AuditTrail) -> str:
    """Gives the formula that fetches a charge from where the trail works it out. One that is an input has none."""
    name = aggregation["name"]
    if name in WHOLLY_TRACED:
        return cell_name(risk)
    if name == "life" and any(part["risk"] == risk for part in trail["life"]):
        return cell_name(risk)
    if risk == "premium_reserve":
        return f"3*{cell_name('non_life_segments')}"
    return ""


def _tables(aggregation: Aggregation, trail: AuditTrail, currency: str) -> list[Table]:
    name = aggregation["name"]
    risks = aggregation["risks"]
    charge_names = [f"charge_{name}_{risk}" for risk in risks]
    columns = [
        Column(f"{TITLES[name]} ({currency})"),
        Column("Charge", "amount", "charge"),
        *(Column(label_of(risk), "factor", risk) for risk in risks),
        Column("Sum of correlated charges", "amount", "correlated"),
    ]
    formula = "+".join(f"{{{risk}}}*{charge}" for risk, charge in zip(risks, charge_names, strict=True))
    correlated = (np.array(aggregation["matrix"]) @ aggregation["charges"]).tolist()
    rows = []
    for place, risk in enumerate(risks):
        source = _source_of(risk, aggregation, trail)
        charge = Cell(aggregation["charges"][place], formula=source, name=charge_names[place])
        correlations = aggregation["matrix"][place]
        rows.append(Row([label_of(risk), charge, *correlations, Cell(correlated[place], formula=formula)]))

    joined = f"SQRT(SUMPRODUCT(joined_{name}_charge,joined_{name}_correlated))"
    total = step_row(TITLES[name], aggregation["total"], joined, name, is_total=True)
    return [Table(columns, rows, name=f"joined_{name}"), steps_table(total)]


def aggregation_section(trail: AuditTrail, currency: str) -> list[Section]:
    """Shows each aggregation with its correlations."""
    tables: list[Block] = []
    for aggregation in trail["aggregations"]:
        tables += _tables(aggregation, trail, currency)
    if not tables:
        return []
    note = (
        "Each total is the root of the sum of each charge times its sum of correlated charges. The columns between"
        " the two are correlations. Risks without a charge are left out."
    )
    return [Section("Audit trail: aggregation", [Text(note, is_note=True), *tables], "Trail, aggregation")]
