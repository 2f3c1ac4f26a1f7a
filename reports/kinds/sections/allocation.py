"""Tables of the eight allocations."""

from collections.abc import Iterable, Mapping
from typing import Any

from reports.documents.blocks import Cell, Column, Row, Section, Style, Table, Text, facts

MEASURE_LABELS = {"var": "VaR", "tvar": "TVaR", "xtvar": "XTVaR"}
ALLOCATION_LABELS = {
    "undiversified": "Stand-alone",
    "diversified": "Diversified",
    "proportional": "Proportional",
    "marginal": "Marginal",
    "shapley": "Shapley",
    "co_var": "Co-VaR",
    "co_tvar": "Co-TVaR",
    "co_xtvar": "Co-XTVaR",
}
# Smaller totals, such as those of returns, keep their decimals.
SMALLEST_WHOLE_AMOUNT = 10_000


def allocation_row(label: str, shares: Mapping[str, Any], role: Any = "", indent: int = 0) -> Row:
    return Row([label, *(shares[name] for name in ALLOCATION_LABELS)], role, indent)


def allocation_table(heading: str, rows: Iterable[Row], style: Style = "amount") -> Table:
    """A column for each allocation, with rows from `allocation_row`."""
    columns = [Column(label, style) for label in ALLOCATION_LABELS.values()]
    return Table([Column(heading), *columns], list(rows))


def allocation_note(measure: str) -> Text:
    return Text(
        f"The first five share out {MEASURE_LABELS[measure]}, and each co-measure its own measure. What stand-alone "
        "leaves unallocated is the diversification benefit, with its sign reversed.",
        is_note=True,
    )


def allocation_sections(result: Mapping[str, Any]) -> list[Section]:
    """What `allocate` prints: the total's measures, and each unit's share by every method."""
    totals = [("Mean loss", Cell(result["total"]["mean"], "number"))]
    totals += [(label, Cell(result["total"][name], "number")) for name, label in MEASURE_LABELS.items()]
    rows = [allocation_row(unit, shares) for unit, shares in result["units"].items()]
    rows.append(allocation_row("Unallocated", result["unallocated"], "total"))
    style: Style = "number" if abs(result["total"]["tvar"]) < SMALLEST_WHOLE_AMOUNT else "amount"
    sections = [
        Section(f"The total, at {result['confidence'] * 100:g}%", [facts(*totals)]),
        Section("Allocations", [allocation_table("Unit", rows, style), allocation_note(result["measure"])]),
    ]
    if result["errors"]:
        error_rows = [allocation_row(unit, errors) for unit, errors in result["errors"].items()]
        note = Text("Each is one standard error, from allocating again on random parts of the table.", is_note=True)
        sections.append(Section("Simulation errors", [allocation_table("Unit", error_rows, style), note]))
    return sections
