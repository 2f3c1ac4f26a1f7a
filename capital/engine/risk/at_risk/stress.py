"""Stress scenarios, hypothetical and historical, fully revalued."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, TypedDict

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.arrays import Floats, Ints
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.engine.core.records import Record
from capital.engine.market.factors import KINDS, PRICE_KINDS, Factor
from capital.engine.pricing.units import BASIS_POINTS_IN_ONE, PERCENT_IN_ONE
from capital.engine.risk.measurement import Measurement
from capital.engine.scenarios.history import History
from capital.engine.scenarios.moves import Scenarios, undated

# From the last calm day to the trough. The choice of days is ours.
EPISODES = {
    "1998: Russia and LTCM": ("1998-08-14", "1998-10-08"),
    "2008: Lehman Brothers": ("2008-09-12", "2008-10-10"),
    "2011: euro crisis and US downgrade": ("2011-07-22", "2011-08-10"),
    "2020: pandemic": ("2020-02-19", "2020-03-23"),
    "2022: rate rises": ("2022-01-03", "2022-06-16"),
}
FLOW_SHOCKS = ("inflows", "outflows", "liquidity")
# The cells that a line may fill: a shock, an episode for all factors, or an episode for some.
LINE_FORMS = ({"factor", "shock"}, {"start", "end"}, {"factor", "start", "end"})
# Factors of any other kind are shocked in basis points.
SHOCKED_IN_PERCENT = (*PRICE_KINDS, "property", "fx", "volatility")


class StressLoss(TypedDict):
    """The P&L of one stress scenario, in total and by portfolio."""

    name: str
    pnl: float
    portfolios: dict[str, float]


class StressLosses(TypedDict):
    """The stress scenarios from the worst on, and the names of the preset episodes that the data do not reach."""

    scenarios: list[StressLoss]
    out_of_reach: list[str]


@dataclass(frozen=True, eq=False)
class Stresses:
    """Named stress scenarios, ready to be priced."""

    names: list[str]
    scenarios: Scenarios
    flow_shocks: list[dict[str, float]]
    """For each scenario, the relative changes that it states for inflows, outflows and liquidity."""
    out_of_reach: list[str]
    findings: list[Finding]


class _Stress(NamedTuple):
    moves: Floats
    flow_shocks: dict[str, float]
    findings: list[Finding]


def stress_losses(measured: Measurement, lines: list[Record]) -> tuple[StressLosses, list[Finding]]:
    """The priced positions' P&L in the scenarios that `lines` define, and in the preset episodes."""
    holdings = measured.holdings
    stressed = stresses(holdings.book, holdings.day, holdings.factors, lines)
    pnl = holdings.by_portfolio.pnl(stressed.scenarios)
    losses = []
    for column in np.argsort(pnl.sum(axis=0), stable=True).tolist():
        portfolios = dict(zip(holdings.portfolios, pnl[:, column].tolist(), strict=True))
        losses.append(StressLoss(name=stressed.names[column], pnl=float(pnl[:, column].sum()), portfolios=portfolios))
    findings = list(stressed.findings)
    if holdings.vectors:
        message = "Stress losses and notional amounts leave out the trades that come as P&L vectors."
        findings.append(Finding("vectors_not_stressed", "warning", message))
    return {"scenarios": losses, "out_of_reach": stressed.out_of_reach}, findings


def stresses(book: Book, day: date, factors: Ints, lines: list[Record]) -> Stresses:
    """The user's scenarios on these factors, and the preset episodes that the data reach."""
    levels = History.of(book, factors, np.array([day], "datetime64[D]")).levels[:, 0]
    by_name: dict[str, _Stress] = {}
    for name in dict.fromkeys(line["scenario"] for line in lines):
        scenario_lines = [line for line in lines if line["scenario"] == name]
        try:
            by_name[name] = _user_scenario(book, day, factors, levels, name, scenario_lines)
        except InputError as error:
            raise InputError(*(f"Stress scenario '{name}': {problem}" for problem in error.problems)) from None

    out_of_reach = []
    for name, (start, end) in EPISODES.items():
        if name not in by_name:
            try:
                by_name[name] = _episode(book, day, factors, name, start, end)
            except InputError:
                out_of_reach.append(name)

    moves = np.zeros((len(by_name), len(factors)))
    findings = []
    for row, stress in enumerate(by_name.values()):
        moves[row] = stress.moves
        findings += stress.findings
    return Stresses(
        names=list(by_name),
        scenarios=Scenarios(undated(len(by_name)), factors, book.factors.is_relative[factors], moves.T),
        flow_shocks=[stress.flow_shocks for stress in by_name.values()],
        out_of_reach=out_of_reach,
        findings=findings,
    )


def _episode(book: Book, day: date, factors: Ints, name: str, start: str, end: str) -> _Stress:
    """The factors' moves between two days of history."""
    first = book.calendar.shift(date.fromisoformat(start), 0)
    last = book.calendar.shift(date.fromisoformat(end), 0)
    if not first < last <= day:
        raise InputError(f"it must start before it ends, and end by {day}.")
    history = History.of(book, factors, np.array([first, last], "datetime64[D]")).require_usable()
    findings = history.proxy_findings(f"in the stress scenario '{name}'")
    return _Stress(history.scenarios().moves[:, 0], {}, findings)


def _require_whole_lines(book: Book, lines: list[Record]) -> None:
    for line in lines:
        filled = {column for column in ("factor", "shock", "start", "end") if line[column] is not None}
        if filled not in LINE_FORMS:
            raise InputError("each line needs either a factor and a shock, or a start and an end.")
        if line["factor"] in FLOW_SHOCKS and line["shock"] is None:
            raise InputError(f"{line['factor']} has no history to replay. Give it a shock in place of the dates.")
    if sum(line["factor"] is None for line in lines) > 1:
        raise InputError(
            "it has several episodes for all factors. Make a scenario of each, or name in 'factor' what each one moves."
        )
    known = {*FLOW_SHOCKS, *KINDS, *book.factors.place, *book.factors.curves, *book.factors.surfaces}
    unknown = sorted({line["factor"] for line in lines if line["factor"]} - known)
    if unknown:
        raise InputError(f"{listed(unknown)} is no factor, curve, surface or kind. Correct the name.")


def _user_scenario(book: Book, day: date, factors: Ints, levels: Floats, name: str, lines: list[Record]) -> _Stress:
    """The scenario that some lines define. Each factor follows the line that names it most closely."""
    _require_whole_lines(book, lines)
    by_target = {line["factor"]: line for line in lines}
    line_of_factor = [_most_specific_line(book.factors.all[place], by_target) for place in factors]
    moves = np.zeros(len(factors))
    findings = []
    for line in lines:
        rows = [row for row, followed in enumerate(line_of_factor) if followed is line]
        if line["shock"] is not None:
            moves[rows] = [_move(book.factors.all[factors[row]], levels[row], line["shock"]) for row in rows]
            continue
        episode = _episode(book, day, factors[rows], name, line["start"], line["end"])
        moves[rows] = episode.moves
        findings += episode.findings
        if line["factor"] and None not in by_target:
            message = f"In the stress scenario '{name}', the episode from {line['start']} moves only {line['factor']}."
            findings.append(Finding("partial_episode", "info", message))
    flow_shocks = {flow: by_target[flow]["shock"] / PERCENT_IN_ONE for flow in FLOW_SHOCKS if flow in by_target}
    return _Stress(moves, flow_shocks, findings)


def _most_specific_line(factor: Factor, by_target: dict[str | None, Record]) -> Record | None:
    """A line without a factor is an episode for all of them."""
    for target in (factor.name, factor.curve_name, factor.surface, factor.kind, None):
        if target in by_target:
            return by_target[target]
    return None


def _move(factor: Factor, level: float, shock: float) -> float:
    """A shock in percent or basis points, as the factor's own kind of move."""
    is_in_percent = factor.kind in SHOCKED_IN_PERCENT
    difference = level * shock / PERCENT_IN_ONE if is_in_percent else shock / BASIS_POINTS_IN_ONE
    return difference / level if factor.shock == "relative" else difference
