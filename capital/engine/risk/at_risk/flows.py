"""Cash flow at risk and earnings at risk: scheduled amounts along simulated paths of the factors."""

from dataclasses import dataclass, replace
from datetime import date
from typing import TypedDict

import numpy as np

from capital.engine.book.book import Book
from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import Floats, Ints
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.core.records import Record
from capital.engine.measures.empirical import value_at_risk
from capital.engine.methods.generators import resampled_paths
from capital.engine.pricing.market import Market
from capital.engine.risk.at_risk.stress import Stresses, stresses
from capital.engine.risk.measurement import prefixed
from capital.engine.scenarios.history import History

# Each kind of amount that is at risk, and the kind that it is held against.
HELD_AGAINST = {"cash": "liquidity", "earnings": "plan"}

MonthlyTotals = dict[str, dict[str, Floats]]
"""By month and then by kind of amount, the total on every path."""


class MonthAtRisk(TypedDict):
    """One month's cash flow or earnings. "Worst" means at the confidence level."""

    month: str
    expected: float
    worst: float
    at_risk: float
    cumulative_expected: float
    cumulative_worst: float
    against: float
    """The liquidity, or the planned earnings, up to this month."""
    headroom: float
    """At worst, the cash with the liquidity, or the earnings less the plan."""
    chance_of_shortfall: float


class LowestLiquidity(TypedDict):
    """The day on which liquidity is lowest in a stress scenario, and what is left then."""

    scenario: str
    date: str
    lowest: float


class FlowsAtRisk(TypedDict):
    """Cash flow and earnings at risk by month, and liquidity under stress from the worst scenario on."""

    cash: list[MonthAtRisk]
    earnings: list[MonthAtRisk]
    stress: list[LowestLiquidity]


@dataclass(frozen=True, eq=False)
class Schedule:
    """The scheduled amounts that are still to come after a day, and the liquidity that is there already."""

    book: Book
    day: date
    lines: list[Record]

    def currency_of(self, line: Record) -> str:
        """The line's own currency, or else its factor's, or else the entity's."""
        of_factor = self.book.factors[line["factor"]].currency if line["factor"] else ""
        return line["currency"] or of_factor or self.book.currency

    def month_of(self, due: str) -> str:
        """The month, such as 2024-03, that a date counts in. Liquidity that is there already counts in the first."""
        first_due = min(line["date"] for line in self.lines if line["date"] > str(self.day))
        return max(due, first_due)[: len("YYYY-MM")]

    def by_date(self) -> dict[str, list[Record]]:
        """The lines of each date, from the earliest on."""
        by_date: dict[str, list[Record]] = {}
        for line in sorted(self.lines, key=lambda line: line["date"]):
            by_date.setdefault(line["date"], []).append(line)
        return by_date

    def factors(self) -> Ints:
        """The factors that the amounts depend on, exchange rates included."""
        factors = self.book.factors
        names = [line["factor"] for line in self.lines if line["factor"]]
        for name in names:
            if name not in factors.place:
                raise InputError(f"The scheduled amounts depend on '{name}', which is not a risk factor.")
        places = {factors.place[name] for name in names}
        for line in self.lines:
            places.update(place for place, _ in factors.route(self.currency_of(line), self.book.currency))
        return np.array(sorted(places), np.int64)

    def amount(self, line: Record, market: Market) -> Floats:
        """The line's amount in the entity's currency, in each state of the market."""
        level = market.levels[self.book.factors.place[line["factor"]]] if line["factor"] else 1.0
        return line["amount"] * level * market.exchange_rate(self.currency_of(line), self.book.currency)


def flows_at_risk(
    book: Book, day: date, parameters: Parameters, lines: list[Record], stress_lines: list[Record], confidence: float
) -> tuple[FlowsAtRisk | None, list[Finding]]:
    """The risk of the scheduled amounts in `lines`. It is None if none of them falls after the day."""
    if not lines:
        return None, []
    if all(line["date"] <= str(day) for line in lines):
        message = f"No scheduled amount falls after {day}, so there is no cash flow or earnings at risk."
        return None, [Finding("schedule_in_the_past", "info", message)]

    schedule = Schedule(book, day, [line for line in lines if line["date"] > str(day) or line["kind"] == "liquidity"])
    factors = schedule.factors()
    window = book.calendar.ending(day, parameters.window)
    history = History.behind(book, factors, window).require_usable(last_day_is_shocked=True)
    base = Market.at(book.factors, factors, history.levels[:, -1])
    months = _simulated(schedule, history, base, parameters)
    cash = _at_risk(months, "cash", confidence, parameters)
    earnings = _at_risk(months, "earnings", confidence, parameters)
    stressed = stresses(book, day, factors, stress_lines)

    where = "in its window"
    findings = history.carried_findings(where, "info") + history.proxy_findings(where) + stressed.findings
    result = FlowsAtRisk(cash=cash, earnings=earnings, stress=_liquidity_stress(schedule, base, stressed))
    return result, prefixed("For the schedule", findings)


def _simulated(schedule: Schedule, history: History, base: Market, parameters: Parameters) -> MonthlyTotals:
    """Leads the paths from each due date to the next, by drawing days from the history."""
    calendar = schedule.book.calendar
    # The history's trend is taken out, so as not to repeat it.
    days = history.scenarios()
    days = days.with_logs(days.logs() - days.logs().mean(axis=1, keepdims=True))

    log_moves = np.zeros((len(days.factors), parameters.scenarios))
    reached = schedule.day
    months: MonthlyTotals = {}
    for number, (due, lines) in enumerate(schedule.by_date().items()):
        due_day = date.fromisoformat(due)
        steps = len(calendar.between(reached, due_day))
        if calendar.is_business_day(reached):
            steps -= 1
        if steps > 0:
            leg = resampled_paths(days, steps, replace(parameters, seed=parameters.seed + number))
            log_moves += np.hstack([block.logs() for block in leg.blocks()])
        reached = max(reached, due_day)
        market = base.shocked(days.with_logs(log_moves))
        totals = months.setdefault(schedule.month_of(due), {})
        for line in lines:
            totals[line["kind"]] = totals.get(line["kind"], 0.0) + schedule.amount(line, market)
    return months


def _at_risk(months: MonthlyTotals, kind: str, confidence: float, parameters: Parameters) -> list[MonthAtRisk]:
    """The figures of cash or of earnings by month, if the schedule has any of that kind."""

    def worst(outcomes: Floats) -> float:
        # Subtracting from zero never gives -0.0.
        return 0.0 - float(value_at_risk(outcomes, confidence, parameters.quantile))

    nothing = np.zeros(parameters.scenarios)
    cumulative = nothing
    against = nothing
    rows = []
    for month, totals in months.items():
        amounts = totals.get(kind, nothing)
        cumulative = cumulative + amounts
        against = against + totals.get(HELD_AGAINST[kind], nothing)
        headroom = cumulative + against if kind == "cash" else cumulative - against
        expected = float(amounts.mean())
        row = MonthAtRisk(
            month=month,
            expected=expected,
            worst=worst(amounts),
            at_risk=expected - worst(amounts),
            cumulative_expected=float(cumulative.mean()),
            cumulative_worst=worst(cumulative),
            against=float(against.mean()),
            headroom=worst(headroom),
            chance_of_shortfall=float((headroom < 0).mean()),
        )
        rows.append(row)
    is_scheduled = any(kind in totals for totals in months.values())
    return rows if is_scheduled else []


def _liquidity_stress(schedule: Schedule, base: Market, stressed: Stresses) -> list[LowestLiquidity]:
    """Values the whole schedule at each scenario's levels, and finds the day on which liquidity is lowest."""

    def scale_of(flow: str) -> Floats:
        return 1 + np.array([shocks.get(flow, 0.0) for shocks in stressed.flow_shocks])

    market = base.shocked(stressed.scenarios)
    inflow_scale = scale_of("inflows")
    outflow_scale = scale_of("outflows")
    liquidity_scale = scale_of("liquidity")
    balance = np.zeros(len(stressed.names))
    balance_on: dict[str, Floats] = {}
    for line in sorted(schedule.lines, key=lambda line: line["date"]):
        if line["kind"] not in ("cash", "liquidity"):
            continue
        amount = schedule.amount(line, market)
        scale = liquidity_scale if line["kind"] == "liquidity" else np.where(amount > 0, inflow_scale, outflow_scale)
        balance = balance + amount * scale
        balance_on[max(line["date"], str(schedule.day))] = balance
    if not balance_on:
        return []

    dates = list(balance_on)
    results = []
    for name, balances in zip(stressed.names, np.column_stack(list(balance_on.values())).tolist(), strict=True):
        lowest = min(balances)
        results.append(LowestLiquidity(scenario=name, date=dates[balances.index(lowest)], lowest=lowest))
    return sorted(results, key=lambda result: result["lowest"])
