"""Tables of the eight allocations."""

from collections.abc import Iterable, Mapping
from typing import Any

from reports.documents.blocks import Cell, Column, Row, Section, Table, Text, facts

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


def allocation_row(label: str, shares: Mapping[str, Any], role: Any = "", indent: int = 0) -> Row:
    return Row([label, *(shares[name] for name in ALLOCATION_LABELS)], role, indent)


def allocation_table(heading: str, rows: Iterable[Row]) -> Table:
    return Table([Column(heading), *(Column(label, "amount") for label in ALLOCATION_LABELS.values())], list(rows))


def allocation_note(measure: str) -> Text:
    return Text(
        f"The first five share out {MEASURE_LABELS[measure]}, and each co-measure its own measure. What stand-alone "
        "leaves unallocated is the diversification benefit, with its sign reversed.",
        is_note=True,
    )


def allocation_sections(result: Mapping[str, Any]) -> list[Section]:
    totals = [
        (label, Cell(result["total"][name], "number"))
        for name, label in ({"mean": "Mean loss"} | MEASURE_LABELS).items()
    ]
    rows = [allocation_row(unit, shares) for unit, shares in result["units"].items()]
    table = allocation_table("Unit", [*rows, allocation_row("Unallocated", result["unallocated"], "total")])
    if abs(result["total"]["tvar"]) < 10_000:
        table = Table([table.columns[0], *(Column(each.label, "number") for each in table.columns[1:])], table.rows)
    return [
        Section(f"The total, at {result['confidence'] * 100:g}%", [facts(*totals)]),
        Section("Allocations", [table, allocation_note(result["measure"])]),
    ]
