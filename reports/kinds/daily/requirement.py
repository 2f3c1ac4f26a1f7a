"""From the daily history to the terms of Article 364."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from backtesting.statistics.ledger import Line
from capital.engine.book.parameters import Parameters
from capital.engine.book.supplied import Supplied, series_of
from capital.engine.core.calendars import period_start
from capital.engine.regimes.daily import DayFigures
from capital.engine.regimes.own_funds import OwnFunds, Term
from capital.engine.regimes.rules import Rules

Figures = list[tuple[date, float]]
CHARGES = ("irc", "crm")


@dataclass(frozen=True)
class Requirement:
    own_funds: OwnFunds
    figures: dict[str, Figures]
    """What each term averages, by the term's name."""
    crm_positions: dict[str, float]
    """The assumed charges on net long and net short positions, which give the floor."""

    def to_json(self) -> dict[str, Any]:
        terms: dict[str, Any] = {"crm_positions": self.crm_positions}
        for name, figures in self.figures.items():
            term = getattr(self.own_funds, name)
            terms[name] = term and vars(term) | {
                "multiplied_average": term.multiplied_average,
                "requirement": term.requirement,
                "count": len(figures),
                "latest_date": figures[-1][0],
            }
        return terms | {"charges": {name: self.figures[name] for name in CHARGES}}


def _averaged(lines: list[Line], name: str, days: int) -> Figures:
    return [(line.day, getattr(line, name)) for line in lines[-days:] if getattr(line, name) is not None]


def _charges(supplied: Supplied, item: str) -> Figures:
    return series_of(supplied, "charges", item)


def weekly_charge(supplied: Supplied, item: str, day: date, rules: Rules) -> Figures:
    """Those of the averaging period. One that is no longer supplied keeps its last value, and does not drop out."""
    every = _charges(supplied, item)
    return [each for each in every if each[0] > day - timedelta(weeks=rules.average_weeks)] or every[-1:]


def longest_gap(lines: list[Line], name: str, days: int) -> int:
    """The most business days in a row, of the last `days`, without the figure."""
    recent = lines[-days:]
    present = [place for place, line in enumerate(recent) if getattr(line, name) is not None]
    return max(later - earlier - 1 for earlier, later in pairwise([len(recent) - days - 1, *present, len(recent)]))


def requirement(
    lines: list[Line], supplied: Supplied, parameters: Parameters, addend: float, rules: Rules
) -> Requirement:
    after = lines[-1].day - timedelta(weeks=rules.average_weeks)
    figures = {name: _averaged(lines, f"{name}_10d", rules.average_days) for name in ("var", "stressed_var")}
    if rules.stressed_by_weeks:
        figures["stressed_var"] = [each for each in _averaged(lines, "stressed_var_10d", len(lines)) if each[0] > after]
    figures |= {name: weekly_charge(supplied, name, lines[-1].day, rules) for name in CHARGES}
    sides = {side: _charges(supplied, f"crm_net_{side}") for side in ("long", "short")}
    crm_positions = {side: every[-1][1] for side, every in sides.items() if every}
    floor = rules.crm_floor_rate * max(crm_positions.values(), default=0.0)

    def amounts(name: str) -> list[float]:
        return [amount for _, amount in figures[name]]

    base_stressed = (
        parameters.base_multiplier_var if rules.quarterly_factor else parameters.base_multiplier_stressed_var
    )
    own_funds = OwnFunds(
        var=Term.of(amounts("var"), parameters.base_multiplier_var + addend),
        stressed_var=Term.of(amounts("stressed_var"), base_stressed + addend),
        irc=Term.of(amounts("irc")) if figures["irc"] else None,
        crm=Term.of(amounts("crm"), floor=floor) if figures["crm"] else None,
    )
    return Requirement(own_funds, figures, crm_positions)


def class_terms(
    measured: Mapping[date, DayFigures], lines: list[Line], own_funds: OwnFunds, rules: Rules
) -> dict[str, Any]:
    """The VaR terms of each risk class, over those of the averaged days that were computed here."""
    days = [measured[line.day] for line in lines[-rules.average_days :] if line.day in measured]
    classes: dict[str, Any] = {name: {} for name in days[-1].classes}
    for name, terms in classes.items():
        for term in ("var", "stressed_var"):
            series = [each.classes.get(name, {}).get(term) for each in days]
            if known := [figure for figure in series if figure is not None]:
                of_class = Term.of(known, getattr(own_funds, term).multiplier)
                terms[term] = {
                    "latest": of_class.latest,
                    "multiplied_average": of_class.multiplied_average,
                    "series": series,
                }
    return {"dates": [each.day for each in days], "terms": classes}


def disclosure(day: date, supplied: Supplied, months: int) -> dict[str, Any]:
    """The Pillar 3 period so far, and the charges supplied in it."""
    start = period_start(day, months)
    return {"from": start} | {name: [each for each in _charges(supplied, name) if each[0] >= start] for name in CHARGES}
