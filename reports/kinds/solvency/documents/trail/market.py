"""The audit trail of the market module's six sub-modules."""

import heapq
import math
from collections import Counter

from capital.engine.solvency.equity import COUNTED_AS_TYPE_1
from capital.engine.solvency.results import MarketCharges
from capital.engine.solvency.trail import AuditTrail, ShockParts
from reports.documents.blocks import Block, Cell, Column, Row, Section, Table, Text, Value, facts
from reports.kinds.solvency.documents.trail.charges import (
    cell_name,
    label_of,
    step_row,
    steps_table,
    two_types_formula,
)

SHOCK_HEADINGS = {
    "interest": "Change of the rate at its maturity",
    "concentration": "Its name's charge over exposure",
    "currency": "Fall of the currency",
}
CLASS_HEADINGS = {"interest": "Currency", "currency": "Currency", "concentration": "Single name"}
# These are the sub-modules in which a hedge may count in part.
HEDGED = ("interest", "equity", "property", "currency")
LINEAR_TOLERANCE = 1e-9
REVALUED_NOTE = "A gain is negative. A loss that is not value times shock comes from pricing the position again."


def _prefix(parts: ShockParts) -> str:
    return parts["name"].lower().replace(" ", "_")


def _counted_losses(parts: ShockParts) -> list[float]:
    return [loss * share for loss, share in zip(parts["losses"], parts["shares"], strict=True)]


def _sum_formula(parts: ShockParts) -> str:
    """Adds up what counts of the parts, and takes a gain for zero."""
    return f"MAX(0,SUM(parts_{_prefix(parts)}_counted))" if parts["rows"] else "0"


class MarketTrail:
    """Lays the sub-modules out, with at most `most_rows` positions in each list."""

    def __init__(self, trail: AuditTrail, charges: MarketCharges, currency: str, most_rows: int) -> None:
        self._trail = trail
        self._charges = charges
        self._currency = currency
        self._most_rows = most_rows

    def _shocks(self, sub_module: str) -> list[ShockParts]:
        return [parts for parts in self._trail["shocks"] if parts["sub_module"] == sub_module]

    def _columns(self, parts: ShockParts) -> list[Column]:
        sub_module = parts["sub_module"]
        columns = [
            Column(f"{parts['name']} ({self._currency})"),
            Column(CLASS_HEADINGS.get(sub_module, "Taken as"), key="class"),
            Column("Value", "amount", "value"),
        ]
        if sub_module == "spread":
            columns.append(Column("Duration", "factor"))
        columns.append(Column(SHOCK_HEADINGS.get(sub_module, "Fall"), "percent", "shock"))
        if sub_module in HEDGED:
            columns += [Column("Loss", "amount", "loss"), Column("Share that counts", "percent", "share")]
        return [*columns, Column("Part", "amount", "counted")]

    def _class_label(self, parts: ShockParts, name: str) -> str:
        return name if parts["sub_module"] in CLASS_HEADINGS else label_of(name)

    def _row(self, parts: ShockParts, place: int) -> Row:
        items = self._trail["items"]
        item = parts["rows"][place]
        value = items["values"][item]
        size = parts["sizes"][place]
        loss = parts["losses"][place]
        is_linear = size is not None and math.isclose(value * size, loss, rel_tol=LINEAR_TOLERANCE)

        cells: list[Cell | Value] = [items["names"][item], self._class_label(parts, parts["classes"][place]), value]
        if parts["sub_module"] == "spread":
            cells.append(items["durations"][item])
        cells += [size, Cell(loss, formula="{value}*{shock}" if is_linear else "")]
        if parts["sub_module"] in HEDGED:
            share = parts["shares"][place]
            cells += [share, Cell(loss * share, formula="{loss}*{share}")]
        return Row(cells)

    def _parts_table(self, parts: ShockParts) -> list[Block]:
        """Lists the largest parts first. The table is left out if the shock bears on nothing."""
        if not parts["rows"]:
            return []
        columns = self._columns(parts)
        sizes = [abs(loss) for loss in parts["losses"]]
        largest = heapq.nlargest(self._most_rows, range(len(sizes)), key=sizes.__getitem__)
        rows = [self._row(parts, place) for place in largest]

        is_shown = set(largest)
        counts: Counter[str] = Counter()
        sums: dict[str, float] = {}
        for place, (name, loss) in enumerate(zip(parts["classes"], _counted_losses(parts), strict=True)):
            if place not in is_shown:
                counts[name] += 1
                sums[name] = sums.get(name, 0.0) + loss
        for name in sorted(counts):
            cells: list[Value] = [None for _ in columns]
            cells[:2] = [f"{counts[name]:,} smaller parts", self._class_label(parts, name)]
            cells[-1] = sums[name]
            rows.append(Row(cells))
        return [Table(columns, rows, name=f"parts_{_prefix(parts)}")]

    def _section(self, sub_module: str, steps: list[Row], *more: Block) -> list[Section]:
        """Puts the steps to the charge first, and the long lists last. A sub-module with no parts has no section."""
        tables: list[Block] = []
        for parts in self._shocks(sub_module):
            tables += self._parts_table(parts)
        if not tables:
            return []
        notes = [Text(REVALUED_NOTE, is_note=True)] if sub_module in HEDGED else []
        title = f"Audit trail: {label_of(sub_module).lower()}"
        return [Section(title, [steps_table(*steps), *more, *notes, *tables], f"Trail, {sub_module}")]

    def _loss_row(self, parts: ShockParts) -> Row:
        return step_row(parts["name"], max(sum(_counted_losses(parts)), 0), _sum_formula(parts), _prefix(parts))

    def _rates_table(self) -> list[Block]:
        columns = [
            Column("Risk-free rate"),
            Column("Years", "count"),
            Column("Annually compounded", "percent"),
            Column("Up", "percent"),
            Column("Down", "percent"),
        ]
        rates = self._trail["rates"]
        rows = [Row([rate["currency"], rate["years"], rate["rate"], rate["up"], rate["down"]]) for rate in rates]
        return [Table(columns, rows)] if rows else []

    def interest(self) -> list[Section]:
        directions = self._shocks("interest")
        higher = f"MAX({','.join(cell_name(_prefix(parts)) for parts in directions)})"
        charge = step_row("Charge: the higher", self._charges["interest"], higher, "interest", is_total=True)
        return self._section("interest", [*map(self._loss_row, directions), charge], *self._rates_table())

    def equity(self) -> list[Section]:
        (parts,) = self._shocks("equity")
        loss_by_type: dict[str, float] = {}
        for equity_type, loss in zip(parts["classes"], _counted_losses(parts), strict=True):
            loss_by_type[equity_type] = loss_by_type.get(equity_type, 0.0) + loss
        sums = {name: f'SUMIF(parts_equity_class,"{label_of(name)}",parts_equity_counted)' for name in loss_by_type}
        type1 = [name for name in sorted(sums) if name in COUNTED_AS_TYPE_1]
        others = [name for name in sorted(sums) if name not in COUNTED_AS_TYPE_1]
        type1_loss = max(sum(loss_by_type[name] for name in type1), 0)
        type1_formula = f"MAX(0,{'+'.join(sums[name] for name in type1) or 0})"
        other_loss = sum(max(loss_by_type[name], 0) for name in others)
        other_formula = "+".join(f"MAX(0,{sums[name]})" for name in others) or "0"
        joined = two_types_formula("equity_type1", "equity_others")
        steps = [
            step_row("Type 1, strategic and long-term", type1_loss, type1_formula, "equity_type1"),
            step_row("Type 2 and infrastructure", other_loss, other_formula, "equity_others"),
            step_row("Charge: joined at 0.75", self._charges["equity"], joined, "equity", is_total=True),
        ]
        return self._section("equity", steps)

    def summed(self, sub_module: str, charge: float) -> list[Section]:
        """Lays out a sub-module whose charge is the sum of one shock's parts."""
        (parts,) = self._shocks(sub_module)
        formula = _sum_formula(parts)
        return self._section(sub_module, [step_row("Charge: the sum", charge, formula, sub_module, is_total=True)])

    def concentration(self) -> list[Section]:
        columns = [
            Column("Single name"),
            Column("Exposure", "amount", "exposure"),
            Column("Threshold", "percent", "threshold"),
            Column("Factor", "percent", "factor"),
            Column("Charge", "amount", "charge"),
        ]
        formula = f"{{factor}}*MAX(0,{{exposure}}-{{threshold}}*{cell_name('assets')})"
        rows = []
        for name in self._trail["concentrated_names"]:
            charge = Cell(name["charge"], formula=formula)
            rows.append(Row([name["name"], name["exposure"], name["threshold"], name["factor"], charge]))
        total = self._charges["concentration"]
        steps = [
            step_row("Assets that the thresholds apply to", self._trail["concentration_assets"], "", "assets"),
            step_row(
                "Charge: the names as independent", total, "SQRT(SUMSQ(names_charge))", "concentration", is_total=True
            ),
        ]
        return self._section("concentration", steps, Table(columns, rows, name="names"))

    def currency(self) -> list[Section]:
        worse_directions = self._shocks("currency")
        formula = "+".join(cell_name(_prefix(parts)) for parts in worse_directions)
        charge = step_row("Charge: the sum", self._charges["currency"], formula, "currency", is_total=True)
        return self._section("currency", [*map(self._loss_row, worse_directions), charge])


def market_sections(trail: AuditTrail, charges: MarketCharges, currency: str, most_rows: int) -> list[Section]:
    """Gives a section for each sub-module that bears on any position, and one for the declared hedges."""
    if not trail["shocks"]:
        return []
    market = MarketTrail(trail, charges, currency, most_rows)
    sections = [
        *market.interest(),
        *market.equity(),
        *market.summed("property", charges["property"]),
        *market.summed("spread", charges["spread"]),
        *market.concentration(),
        *market.currency(),
    ]
    if trail["hedges"]:
        declared = facts(*((hedge["name"], hedge["description"]) for hedge in trail["hedges"]))
        sections.append(Section("Audit trail: declared hedges", [declared], "Trail, hedges"))
    return sections
