"""Cash flow at risk and earnings at risk: scheduled amounts along simulated paths of the factors."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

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

# What is simulated, and what it is held against.
HELD_AGAINST = {"cash": "liquidity", "earnings": "plan"}


@dataclass(frozen=True, eq=False)
class Schedule:
    book: Book
    day: date
    lines: list[Record]

    def currency_of(self, line: Record) -> str:
        factor = self.book.factors[line["factor"]] if line["factor"] else None
        return line["currency"] or (factor and factor.currency) or self.book.currency

    def month_of(self, line: Record) -> str:
        """Liquidity that is there already belongs to the first month."""
        return max(line["date"], min(each["date"] for each in self.lines if each["date"] > str(self.day)))[:7]

    def factors(self) -> Ints:
        factors = self.book.factors
        if unknown := [line["factor"] for line in self.lines if line["factor"] and line["factor"] not in factors.place]:
            raise InputError(f"The scheduled amounts depend on '{unknown[0]}', which is not a risk factor.")
        rates = {place for line in self.lines for place, _ in factors.route(self.currency_of(line), self.book.currency)}
        return np.array(
            sorted(rates | {factors.place[line["factor"]] for line in self.lines if line["factor"]}), np.int64
        )

    def amount(self, line: Record, market: Market) -> Floats:
        level = market.levels[self.book.factors.place[line["factor"]]] if line["factor"] else 1.0
        return line["amount"] * level * market.exchange_rate(self.currency_of(line), self.book.currency)


def _simulated(
    schedule: Schedule, history: History, base: Market, parameters: Parameters
) -> dict[str, dict[str, Floats]]:
    """Each month's total of each kind, on every path. The history's trend is taken out, so as not to repeat it."""
    days = history.scenarios()
    days = days.with_logs(days.logs() - days.logs().mean(axis=1, keepdims=True))
    logs, reached = np.zeros((len(days.factors), parameters.scenarios)), schedule.day
    months: dict[str, dict[str, Floats]] = {}
    by_date: dict[str, list[Record]] = {}
    for line in sorted(schedule.lines, key=lambda line: line["date"]):
        by_date.setdefault(line["date"], []).append(line)
    for number, (due, lines) in enumerate(by_date.items()):
        if (
            steps := len(schedule.book.calendar.between(reached, date.fromisoformat(due)))
            - schedule.book.calendar.is_business_day(reached)
        ) > 0:
            leg = resampled_paths(days, steps, replace(parameters, seed=parameters.seed + number))
            logs += np.hstack([block.logs() for block in leg.blocks()])
        reached, market = max(reached, date.fromisoformat(due)), base.shocked(days.with_logs(logs))
        totals = months.setdefault(schedule.month_of(lines[0]), {})
        for line in lines:
            totals[line["kind"]] = totals.get(line["kind"], 0.0) + schedule.amount(line, market)
    return months


def _at_risk(
    months: dict[str, dict[str, Floats]], kind: str, confidence: float, parameters: Parameters
) -> list[dict[str, Any]]:
    def worst(outcomes: Floats) -> float:
        return 0.0 - float(value_at_risk(outcomes, confidence, parameters.quantile))

    nothing = np.zeros(parameters.scenarios)
    rows, cumulative, yardstick = [], nothing, nothing
    for month, totals in months.items():
        amounts = totals.get(kind, nothing)
        cumulative, yardstick = cumulative + amounts, yardstick + totals.get(HELD_AGAINST[kind], nothing)
        headroom = cumulative + yardstick if kind == "cash" else cumulative - yardstick
        figures = {"expected": amounts.mean(), "worst": worst(amounts), "at_risk": amounts.mean() - worst(amounts)}
        figures |= {
            "cumulative_expected": cumulative.mean(),
            "cumulative_worst": worst(cumulative),
            "against": yardstick.mean(),
        }
        figures |= {"headroom": worst(headroom), "chance_of_shortfall": (headroom < 0).mean()}
        rows.append({"month": month} | {name: float(value) for name, value in figures.items()})
    return rows if any(kind in totals for totals in months.values()) else []


def _liquidity_stress(schedule: Schedule, base: Market, found: Stresses) -> list[dict[str, Any]]:
    """The whole schedule at each scenario's levels, and the day on which liquidity is lowest."""
    market = base.shocked(found.scenarios)
    change = {
        name: 1 + np.array([each.get(name, 0.0) for each in found.flow_shocks])
        for name in ("inflows", "outflows", "liquidity")
    }
    running, by_date = np.zeros(len(found.names)), {}
    for line in sorted((x for x in schedule.lines if x["kind"] in ("cash", "liquidity")), key=lambda x: x["date"]):
        amount = schedule.amount(line, market)
        running = running + amount * (
            change["liquidity"]
            if line["kind"] == "liquidity"
            else np.where(amount > 0, change["inflows"], change["outflows"])
        )
        by_date[max(line["date"], str(schedule.day))] = running
    results = [
        {"scenario": name, "date": lowest, "lowest": float(by_date[lowest][place])}
        for place, name in enumerate(found.names if by_date else ())
        for lowest in [min(by_date, key=lambda due: by_date[due][place])]
    ]
    return sorted(results, key=lambda result: result["lowest"])


def flows_at_risk(
    book: Book, day: date, parameters: Parameters, lines: list[Record], stress_lines: list[Record], confidence: float
) -> tuple[dict[str, Any] | None, list[Finding]]:
    if not any(line["date"] > str(day) for line in lines):
        message = f"No scheduled amount falls after {day}, so there is no cash flow or earnings at risk."
        return None, [Finding("schedule_in_the_past", "info", message)] * bool(lines)
    schedule = Schedule(book, day, [line for line in lines if line["date"] > str(day) or line["kind"] == "liquidity"])
    factors = schedule.factors()
    history = History.behind(book, factors, book.calendar.ending(day, parameters.window)).require_usable(
        last_day_is_shocked=True
    )
    base = Market.at(book.factors, factors, history.levels[:, -1])
    months = _simulated(schedule, history, base, parameters)
    at_risk = {kind: _at_risk(months, kind, confidence, parameters) for kind in HELD_AGAINST}
    found, where = stresses(book, day, factors, stress_lines), "in its window"
    findings = history.carried_findings(where, "info") + history.proxy_findings(where) + found.findings
    return at_risk | {"stress": _liquidity_stress(schedule, base, found)}, prefixed("For the schedule", findings)
