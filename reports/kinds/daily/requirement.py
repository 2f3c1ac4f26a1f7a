"""Takes the terms of a VaR regime's requirement from the daily history and the supplied charges."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from backtesting.statistics.ledger import Line
from capital.engine.book.supplied import Supplied, series_of
from capital.engine.core.calendars import period_start
from capital.engine.regimes.own_funds import (
    MEASURES,
    BaseMultipliers,
    DatedFigures,
    Measure,
    OwnFunds,
    Term,
    averaged_figures,
    before_averaged_weeks,
    multiplier_of,
)
from capital.engine.regimes.rules import Rules
from capital.engine.risk.daily import DayFigures
from reports.kinds.daily.backtested import stored_amounts
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.schema import (
    ClassTerm,
    ClassTerms,
    Disclosure,
    StoredTerm,
    SuppliedCharges,
    Totals,
    VarCapital,
    VarContent,
)

Charge = Literal["irc", "crm"]
CHARGES: tuple[Charge, ...] = ("irc", "crm")
"""The two terms whose figures the bank supplies."""

History = list[tuple[date, float | None]]
"""Consecutive business days, each with its figure or None."""


def ledger_history(lines: Sequence[Line], measure: Measure) -> History:
    """The ten-day VaR or stressed VaR of each day in a ledger."""
    if measure == "var":
        return [(line.day, line.var_10d) for line in lines]
    return [(line.day, line.stressed_var_10d) for line in lines]


def ten_day_history(content: VarContent, measure: Measure) -> History:
    """The ten-day VaR or stressed VaR of each day in a statement."""
    history = []
    for line in content["days"]:
        figure = line["var_10d"] if measure == "var" else line["stressed_var_10d"]
        history.append((date.fromisoformat(line["date"]), figure))
    return history


def bases_of(content: VarContent) -> BaseMultipliers:
    """The base multipliers that a statement was made under."""
    parameters = content["parameters"]
    return BaseMultipliers(parameters["base_multiplier_var"], parameters["base_multiplier_stressed_var"])


def terms_of(capital: VarCapital) -> dict[str, StoredTerm]:
    """The terms that a requirement has, by name, in the order of the law."""
    terms = {"var": capital["var"], "stressed_var": capital["stressed_var"]}
    for name in CHARGES:
        if term := capital[name]:
            terms[name] = term
    return terms


def _stored_term(term: Term, figures: DatedFigures) -> StoredTerm:
    latest_day, _ = figures[-1]
    return StoredTerm(
        latest=term.latest,
        latest_date=latest_day.isoformat(),
        average=term.average,
        count=len(figures),
        multiplier=term.multiplier,
        multiplied_average=term.multiplied_average,
        floor=term.floor,
        requirement=term.requirement,
    )


@dataclass(frozen=True)
class Requirement:
    """The terms of one day's requirement, with the figures behind them."""

    own_funds: OwnFunds
    figures: dict[str, DatedFigures]
    """What each term averages, by the term's name."""
    crm_positions: dict[str, float]
    """The assumed charges on net long and net short positions, which give the floor."""

    def stored_with(self, totals: Totals) -> VarCapital:
        """The `capital` of a statement: these terms and its totals."""
        terms = self.own_funds
        figures = self.figures
        return {
            **totals,
            "var": _stored_term(terms.var, figures["var"]),
            "stressed_var": _stored_term(terms.stressed_var, figures["stressed_var"]),
            "irc": _stored_term(terms.irc, figures["irc"]) if terms.irc else None,
            "crm": _stored_term(terms.crm, figures["crm"]) if terms.crm else None,
            "charges": SuppliedCharges(irc=stored_amounts(figures["irc"]), crm=stored_amounts(figures["crm"])),
            "crm_positions": self.crm_positions,
        }


def weekly_charge(supplied: Supplied, item: str, day: date, rules: Rules) -> DatedFigures:
    """A supplied charge's figures in the averaging period. One that is no longer supplied keeps its last value."""
    figures = series_of(supplied, "charges", item)
    too_old = before_averaged_weeks(day, rules)
    recent = [(supplied_for, amount) for supplied_for, amount in figures if supplied_for > too_old]
    return recent or figures[-1:]


def _crm_positions(supplied: Supplied) -> dict[str, float]:
    positions = {}
    for side in ("long", "short"):
        if figures := series_of(supplied, "charges", f"crm_net_{side}"):
            _, positions[side] = figures[-1]
    return positions


def amounts_of(figures: DatedFigures) -> list[float]:
    return [amount for _, amount in figures]


def requirement(inputs: StatementInputs, lines: Sequence[Line], exceptions: int) -> Requirement:
    """The day's terms, with the multipliers that this many exceptions bring."""
    rules = inputs.rules
    parameters = inputs.book.parameters_on(inputs.day)
    bases = BaseMultipliers(parameters.base_multiplier_var, parameters.base_multiplier_stressed_var)

    var = averaged_figures("var", ledger_history(lines, "var"), rules)
    stressed_var = averaged_figures("stressed_var", ledger_history(lines, "stressed_var"), rules)
    irc = weekly_charge(inputs.supplied, "irc", inputs.day, rules)
    crm = weekly_charge(inputs.supplied, "crm", inputs.day, rules)
    crm_positions = _crm_positions(inputs.supplied)
    crm_floor = rules.crm_floor_rate * max(crm_positions.values(), default=0.0)

    own_funds = OwnFunds(
        var=Term.of(amounts_of(var), multiplier_of("var", bases, exceptions, rules)),
        stressed_var=Term.of(amounts_of(stressed_var), multiplier_of("stressed_var", bases, exceptions, rules)),
        irc=Term.of(amounts_of(irc)) if irc else None,
        crm=Term.of(amounts_of(crm), floor=crm_floor) if crm else None,
    )
    return Requirement(own_funds, {"var": var, "stressed_var": stressed_var, "irc": irc, "crm": crm}, crm_positions)


def _terms_of_class(risk_class: str, days: Sequence[DayFigures], own_funds: OwnFunds) -> dict[str, ClassTerm]:
    multipliers = {"var": own_funds.var.multiplier, "stressed_var": own_funds.stressed_var.multiplier}
    terms: dict[str, ClassTerm] = {}
    for measure in MEASURES:
        series = [day.classes[risk_class][measure] if risk_class in day.classes else None for day in days]
        if known := [figure for figure in series if figure is not None]:
            term = Term.of(known, multipliers[measure])
            terms[measure] = ClassTerm(latest=term.latest, multiplied_average=term.multiplied_average, series=series)
    return terms


def class_terms(
    measured: Mapping[date, DayFigures], lines: Sequence[Line], own_funds: OwnFunds, rules: Rules
) -> ClassTerms:
    """The VaR terms of each risk class, over those of the averaged days that were computed here."""
    days = [measured[line.day] for line in lines[-rules.average_days :] if line.day in measured]
    return ClassTerms(
        dates=[figures.day.isoformat() for figures in days],
        terms={risk_class: _terms_of_class(risk_class, days, own_funds) for risk_class in days[-1].classes},
    )


def disclosure(day: date, supplied: Supplied, months: int) -> Disclosure:
    """The disclosure period so far, and the charges supplied in it."""
    start = period_start(day, months)

    def in_period(charge: Charge) -> DatedFigures:
        figures = series_of(supplied, "charges", charge)
        return [(supplied_for, amount) for supplied_for, amount in figures if supplied_for >= start]

    return {"from": start.isoformat(), "irc": stored_amounts(in_period("irc")), "crm": stored_amounts(in_period("crm"))}
