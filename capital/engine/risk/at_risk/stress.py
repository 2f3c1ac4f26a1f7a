"""Stress scenarios, hypothetical and historical, fully revalued."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.arrays import Floats, Ints
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.engine.core.records import Record
from capital.engine.market.factors import KINDS, PRICE_KINDS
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
SHOCKED_IN_PERCENT = (*PRICE_KINDS, "property", "fx", "volatility")


@dataclass(frozen=True, eq=False)
class Stresses:
    names: list[str]
    scenarios: Scenarios
    flow_shocks: list[dict[str, float]]
    out_of_reach: list[str]
    findings: list[Finding]


def _episode(book: Book, factors: Ints, day: date, start: str, end: str) -> History:
    days = np.array([book.calendar.shift(date.fromisoformat(each), 0) for each in (start, end)], "datetime64[D]")
    if not days[0] < days[1] <= np.datetime64(day):
        raise InputError(f"it must start before it ends, and end by {day}.")
    return History.of(book, factors, days).require_usable()


def _hypothetical(book: Book, factors: Ints, levels: Floats, shocks: dict[str, float], moves: Floats) -> Floats:
    known = {*FLOW_SHOCKS, *KINDS, *book.factors.place, *book.factors.curves, *book.factors.surfaces}
    if unknown := sorted(shocks.keys() - known):
        raise InputError(f"{listed(unknown)} is no factor, curve, surface or kind. Correct the name.")
    for row, factor in enumerate(book.factors.all[place] for place in factors):
        # The most specific line wins.
        shock = next(
            (shocks[n] for n in (factor.name, factor.curve_name, factor.surface, factor.kind) if n in shocks), None
        )
        if shock is not None:
            difference = levels[row] * shock / 100 if factor.kind in SHOCKED_IN_PERCENT else shock / 10_000
            moves[row] = difference / levels[row] if factor.shock == "relative" else difference
    return moves


def stresses(book: Book, day: date, factors: Ints, lines: list[Record]) -> Stresses:
    """The user's scenarios, and the preset episodes that the data reach. Shocks override an episode's moves."""
    levels = History.of(book, factors, np.array([day], "datetime64[D]")).levels[:, 0]
    moves, flow_shocks, out_of_reach, findings = dict[str, Floats](), [], [], list[Finding]()

    def episode(name: str, start: str, end: str) -> Floats:
        history = _episode(book, factors, day, start, end)
        findings.extend(history.proxy_findings(f"in the stress scenario '{name}'"))
        return history.scenarios().moves[:, 0]

    for name in dict.fromkeys(line["scenario"] for line in lines):
        own = [line for line in lines if line["scenario"] == name]
        try:
            if any((None in (x["factor"], x["shock"])) == (None in (x["start"], x["end"])) for x in own):
                raise InputError("each line needs either a factor and a shock, or a start and an end.")
            episodes = [episode(name, line["start"], line["end"]) for line in own if line["start"]]
            shocks = {line["factor"]: line["shock"] for line in own if line["factor"]}
            moves[name] = _hypothetical(
                book, factors, levels, shocks, episodes[0] if episodes else np.zeros(len(factors))
            )
        except InputError as error:
            raise InputError(*(f"Stress scenario '{name}': {problem}" for problem in error.problems)) from None
        flow_shocks.append({each: shocks[each] / 100 for each in FLOW_SHOCKS if each in shocks})
    for name in (name for name in EPISODES if name not in moves):
        try:
            moves[name] = episode(name, *EPISODES[name])
            flow_shocks.append({})
        except InputError:
            out_of_reach.append(name)
    matrix = np.array(list(moves.values())).reshape(len(moves), len(factors)).T
    return Stresses(
        list(moves),
        Scenarios(undated(len(moves)), factors, book.factors.is_relative[factors], matrix),
        flow_shocks,
        out_of_reach,
        findings,
    )


def stress_losses(measured: Measurement, lines: list[Record]) -> tuple[dict[str, Any], list[Finding]]:
    """The scenarios from the worst, so that the k-th worst is the k-th."""
    holdings = measured.holdings
    found = stresses(holdings.book, holdings.day, holdings.factors, lines)
    pnl = holdings.by_portfolio.pnl(found.scenarios)
    scenarios = [
        {
            "name": found.names[place],
            "pnl": float(pnl[:, place].sum()),
            "portfolios": dict(zip(holdings.portfolios, pnl[:, place].tolist(), strict=True)),
        }
        for place in np.argsort(pnl.sum(axis=0), stable=True).tolist()
    ]
    message = "Stress losses and notional amounts leave out the trades that come as P&L vectors."
    findings = found.findings + [Finding("vectors_not_stressed", "warning", message)] * bool(holdings.vectors)
    return {"scenarios": scenarios, "out_of_reach": found.out_of_reach}, findings
