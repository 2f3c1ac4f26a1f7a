"""The page of one historical scenario."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from capital.engine.risk.daily import NodeRisk
from capital.engine.risk.explain.scenario import FactorMove, factor_moves
from reports.documents.blocks import Bar, Bars, Cell, Column, Figure, KeyFigures, Row, Section, Table, Text
from reports.selectors.stored_day import StoredDay, WindowName
from reports.web.desk.drilldown.layout import Layout
from reports.web.desk.drilldown.links import name_at, scenario_link, trail_to
from reports.web.desk.drilldown.tail import WINDOW_LABELS

FACTORS_IN_TABLE = 25
FACTORS_IN_CHART = 8
MOVES_NOTE = (
    "Levels and differences are in each factor's own unit. An effect is the entity's sensitivity times the move."
)


@dataclass(frozen=True)
class _Scenario:
    """One day of a window, and its place in that window's P&L vectors."""

    day: date
    window: WindowName
    place: int


def _key_figures(stored: StoredDay, node: NodeRisk, scenario: _Scenario) -> KeyFigures:
    vector = stored.pnl(node, scenario.window)
    pnl = float(vector[scenario.place])
    rank = int((vector < pnl).sum()) + 1
    label = "P&L on the portfolio" if node["kind"] == "portfolio" else "P&L on these positions"
    among = f"Of {len(vector)} in the {WINDOW_LABELS[scenario.window]}"
    return KeyFigures(
        [Figure(label, Cell(pnl, "amount"), stored.currency), Figure("Rank from the worst", Cell(rank, "count"), among)]
    )


def _gains_and_losses(stored: StoredDay, parent: NodeRisk, scenario: _Scenario) -> list[Section]:
    """The P&L of what is directly under the node, the worst first. A portfolio has nothing under it."""

    def pnl_of(node: NodeRisk) -> float:
        return float(stored.pnl(node, scenario.window)[scenario.place])

    children = [node for node in stored.below(parent) if len(node["path"]) == len(parent["path"]) + 1]
    if not children:
        return []
    rows = []
    for child in sorted(children, key=pnl_of):
        name = Cell(name_at(stored, child["path"]), link=scenario_link(stored, child, scenario.day))
        rows.append(Row([name, pnl_of(child)]))
    columns = [Column("Unit or portfolio"), Column(f"P&L ({stored.currency})", "amount")]
    return [Section("Who gains and loses", [Table(columns, rows)])]


def _largest_effects(moves: list[FactorMove], currency: str) -> list[Section]:
    bars = []
    for move in moves[:FACTORS_IN_CHART]:
        if effect := move["effect"]:
            bars.append(Bar(move["factor"], effect, role="fall" if effect < 0 else "part"))
    if not bars:
        return []
    return [Section("The largest effects on the entity", [Bars("The largest effects", currency, bars)])]


def _move_row(move: FactorMove) -> Row:
    is_relative = move["return"] is not None
    size = Cell(move["return"], "percent") if is_relative else Cell(move["after"] - move["before"], "number")
    return Row([move["factor"], move["before"], move["after"], size, move["effect"]])


def _moves_section(stored: StoredDay, moves: list[FactorMove], scenario: _Scenario) -> Section:
    entity_pnl = float(stored.portfolio_pnl(scenario.window)[:, scenario.place].sum())
    rows = [_move_row(move) for move in moves]
    if stored.risk:
        unexplained = entity_pnl - sum(move["effect"] or 0.0 for move in moves)
        rows.append(Row(["Other factors, and what sensitivities miss", None, None, None, unexplained]))
    rows.append(Row(["The entity's P&L", None, None, None, entity_pnl], "total"))
    columns = [
        Column("Factor"),
        Column("Day before", "number"),
        Column("That day", "number"),
        Column("Move", "percent"),
        Column(f"Effect on the entity ({stored.currency})", "amount"),
    ]
    return Section("The factor moves", [Table(columns, rows), Text(MOVES_NOTE, is_note=True)])


def scenario_layout(stored: StoredDay, node: NodeRisk, window: WindowName, day: date) -> Layout:
    """What one day of the window does to the node, and the moves of the factors behind it."""
    scenario = _Scenario(day, window, place=int(np.searchsorted(stored.scenario_days(window), np.datetime64(day))))
    sensitivities = stored.risk.factors if stored.risk else None
    moves = factor_moves(stored.book, day, stored.vectors, sensitivities)[:FACTORS_IN_TABLE]
    return Layout(
        trail=trail_to(stored, node),
        title=f"The scenario of {day}",
        figures=_key_figures(stored, node, scenario),
        halves=[*_gains_and_losses(stored, node, scenario), *_largest_effects(moves, stored.currency)],
        closing=[_moves_section(stored, moves, scenario)],
    )
