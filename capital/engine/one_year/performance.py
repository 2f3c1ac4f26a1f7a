"""RAROC, EVA and the ratios beside them, and risk budgets."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.engine.core.records import Record
from capital.engine.measures.empirical import value_at_risk
from capital.engine.one_year.input_tables import BASES, Path, YearSettings, is_within, path_of
from capital.engine.one_year.results import BudgetUse, Performance

AMOUNT_COLUMNS = ("revenue", "costs", "expected_loss")


@dataclass(frozen=True)
class Earnings:
    """A unit's revenue, costs and expected loss for one year, with the rates that apply to it."""

    revenue: float
    costs: float
    expected_loss: float
    tax: float
    hurdle: float
    lacking: list[str] = field(default_factory=list)
    """The units under it whose revenue and costs were not given."""

    @property
    def margin(self) -> float:
        return self.revenue - self.costs - self.expected_loss

    def income_before_tax(self, capital: float, return_on_capital: float) -> float:
        return self.margin + return_on_capital * capital


class UnsplitLine(NamedTuple):
    """A line of revenue and costs that covers a scaled unit, and does not tell that unit's part."""

    basis: str
    path: Path


def node_named(tree: Tree, unit: str, table: str) -> int:
    """Finds a node's row by its path, or a portfolio's by its name alone. `table` is named in the error."""
    path = path_of(unit)
    rows = [row for row, node in enumerate(tree.nodes) if node.path == path]
    if not rows:
        rows = [row for row, node in enumerate(tree.nodes) if node.kind == "portfolio" and node.path[-1] == unit]
    if len(rows) != 1:
        example = "/".join(tree.nodes[-1].path)
        raise InputError(f"{table}: '{unit}' is not one unit with simulated losses. Give its path, such as {example}.")
    return rows[0]


def _ratio(amount: float, base: float) -> float | None:
    return amount / base if base > 0 else None


def _rows_by_node(tree: Tree, rows: list[Record], table: str) -> dict[int, Record]:
    by_node: dict[int, Record] = {}
    for row in rows:
        node = node_named(tree, row["unit"], table)
        if node in by_node:
            raise InputError(f"{table}: '{by_node[node]['unit']}' and '{row['unit']}' are the same unit. Keep one.")
        by_node[node] = row
    return by_node


def _stated_earnings(row: Record, simulated_loss: float, settings: YearSettings) -> Earnings:
    def cell(column: str, default: float) -> float:
        return default if row.get(column) is None else row[column]

    return Earnings(
        revenue=row["revenue"],
        costs=row["costs"],
        expected_loss=cell("expected_loss", simulated_loss),
        tax=cell("tax", settings.tax),
        hurdle=cell("hurdle", settings.hurdle),
    )


def _blended_rate(default: float, rates: Sequence[float], bases: Sequence[float], whole_base: float) -> float:
    """Gives the rate that costs the whole what the parts' rates cost them. Any rest of the whole pays the default."""
    excess = sum((rate - default) * base for rate, base in zip(rates, bases, strict=True))
    return default + (excess / whole_base if whole_base else 0.0)


def _summed_earnings(
    tree: Tree, node: int, earnings: dict[int, Earnings], mean_losses: Floats, capital: Floats, settings: YearSettings
) -> Earnings:
    """Adds up the earnings of a node's children. Their rates are weighted so that income and EVA add up too."""
    known = [child for child in tree.children[node] if child in earnings]
    unknown = [child for child in tree.children[node] if child not in earnings]
    parts = [earnings[child] for child in known]

    lacking = []
    for part in parts:
        lacking += part.lacking
    lacking += ["/".join(tree.nodes[child].path) for child in unknown]
    whole = Earnings(
        revenue=sum(part.revenue for part in parts),
        costs=sum(part.costs for part in parts),
        expected_loss=sum(part.expected_loss for part in parts) + float(mean_losses[unknown].sum()),
        tax=settings.tax,
        hurdle=settings.hurdle,
        lacking=lacking,
    )

    whole_capital = float(capital[node])
    whole_income = whole.income_before_tax(whole_capital, settings.return_on_capital)
    capitals = [float(capital[child]) for child in known]
    incomes = [earnings[child].income_before_tax(float(capital[child]), settings.return_on_capital) for child in known]
    return replace(
        whole,
        tax=_blended_rate(settings.tax, [part.tax for part in parts], incomes, whole_income),
        hurdle=_blended_rate(settings.hurdle, [part.hurdle for part in parts], capitals, whole_capital),
    )


def _earnings_by_node(
    tree: Tree, rows: list[Record], basis: str, mean_losses: Floats, capital: Floats, settings: YearSettings
) -> dict[int, Earnings]:
    """Gives each node its own line of the table, or else the sum of those under it. A node with neither is absent."""
    stated = _rows_by_node(tree, [row for row in rows if row["basis"] == basis], "performance")
    earnings: dict[int, Earnings] = {}
    # Children come after their parents, so going backwards finds them done.
    for node in reversed(range(len(tree.nodes))):
        if node in stated:
            earnings[node] = _stated_earnings(stated[node], float(mean_losses[node]), settings)
        elif any(child in earnings for child in tree.children.get(node, [])):
            earnings[node] = _summed_earnings(tree, node, earnings, mean_losses, capital, settings)
    return earnings


def _performance_of_unit(
    path: Path, basis: str, earnings: Earnings, capital: float, unexpected_pnl: Floats, settings: YearSettings
) -> Performance:
    income = earnings.income_before_tax(capital, settings.return_on_capital) * (1 - earnings.tax)
    shortfalls = np.minimum(earnings.margin + unexpected_pnl, 0)
    downside_deviation = math.sqrt(np.mean(shortfalls**2))
    var = float(value_at_risk(unexpected_pnl, settings.confidence, "loss_cdf"))
    return {
        "path": list(path),
        "basis": basis,
        "revenue": earnings.revenue,
        "costs": earnings.costs,
        "expected_loss": earnings.expected_loss,
        "tax": earnings.tax,
        "hurdle": earnings.hurdle,
        "lacking": earnings.lacking,
        "capital": capital,
        "income": income,
        "raroc": _ratio(income, capital),
        "eva": income - earnings.hurdle * capital,
        "sharpe": _ratio(earnings.margin, float(unexpected_pnl.std())),
        "sortino": _ratio(earnings.margin, downside_deviation),
        "return_over_var": _ratio(earnings.margin, var),
    }


def performance(
    tree: Tree, losses_by_node: Floats, charged: Floats, capital: Floats, rows: list[Record], settings: YearSettings
) -> list[Performance]:
    """Measures every unit that has revenue, in the planned year and then in the realised one.

    `charged` is each node's expected loss, as income bears it. A unit that hedges the rest has no positive capital,
    and so has an EVA and no RAROC.
    """
    lines = []
    for basis in BASES:
        earnings = _earnings_by_node(tree, rows, basis, charged, capital, settings)
        for node in sorted(earnings):
            path = tree.nodes[node].path
            unexpected_pnl = losses_by_node[node].mean() - losses_by_node[node]
            line = _performance_of_unit(path, basis, earnings[node], float(capital[node]), unexpected_pnl, settings)
            lines.append(line)
    return lines


def performance_findings(lines: list[Performance]) -> list[Finding]:
    """Says where the entity's RAROC counts the capital of units whose revenue and costs were not given."""
    findings = []
    for line in lines:
        is_entity = not line["path"]
        if is_entity and line["lacking"]:
            message = (
                f"The {line['basis']} RAROC of the entity has the capital, and no revenue or costs, of"
                f" {listed(sorted(line['lacking']))}."
            )
            findings.append(Finding("partial_performance", "info", message))
    return findings


def _with_part_scaled(row: Record, part: Record, scale: float) -> Record:
    """Gives a row of `performance` in which the amounts of `part`, which it includes, are scaled."""
    scaled = dict(row)
    for column in AMOUNT_COLUMNS:
        if row.get(column) is not None:
            scaled[column] = row[column] + (scale - 1) * part.get(column, 0)
    return scaled


def scaled_lines(
    tree: Tree, rows: list[Record], mean_losses: Floats, node: int, scale: float
) -> tuple[list[Record], set[UnsplitLine]]:
    """Gives the rows of `performance` with one node scaled, and the lines above it that could not follow."""
    scaled_path = tree.nodes[node].path
    # Only the amounts are used below, and they depend on neither capital nor settings.
    no_capital = np.zeros(len(mean_losses))
    earnings_by_basis = {
        basis: _earnings_by_node(tree, rows, basis, mean_losses, no_capital, YearSettings()).get(node)
        for basis in BASES
    }

    scaled_rows = []
    unsplit = set()
    for row in rows:
        path = tree.nodes[node_named(tree, row["unit"], "performance")].path
        part: Record = {}
        if is_within(path, scaled_path):
            part = row
        elif is_within(scaled_path, path):
            earnings = earnings_by_basis[row["basis"]]
            if earnings:
                part = {"revenue": earnings.revenue, "costs": earnings.costs, "expected_loss": earnings.expected_loss}
            else:
                part = {"expected_loss": float(mean_losses[node])}
            if scale != 1 and (earnings is None or earnings.lacking):
                unsplit.add(UnsplitLine(row["basis"], path))
        scaled_rows.append(_with_part_scaled(row, part, scale))
    return scaled_rows, unsplit


def budgets(tree: Tree, capital: Floats, rows: list[Record]) -> list[BudgetUse]:
    """Holds the capital of each unit in the table `budgets` against its budget, in the order of the tree."""
    rows_by_node = _rows_by_node(tree, rows, "budgets")
    uses: list[BudgetUse] = []
    for node in sorted(rows_by_node):
        budget = rows_by_node[node]["amount"]
        used = float(capital[node])
        uses.append(
            {
                "path": list(tree.nodes[node].path),
                "budget": budget,
                "capital": used,
                "use": _ratio(used, budget),
                "breached": used > budget,
            }
        )
    return uses
