"""The parts that every statement with a backtest has."""

import math
from collections.abc import Iterable
from dataclasses import asdict
from datetime import date
from typing import Any

from backtesting.statistics.ledger import SERIES, Ledger, Line, build_ledger
from backtesting.statistics.traffic_light import Backtest, BacktestException, backtest
from capital.engine.book.supplied import WHOLE_ENTITY
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.regimes.rules import Rules
from reports.kinds import Content
from reports.kinds.daily.inputs import StatementInputs, statement_frame

MAIN_CONTRIBUTORS = 3
OWN_FUNDS_ADJUSTMENT = "own_funds"


def _line(line: Line) -> dict[str, Any]:
    figures = {name: getattr(line, name) for name in ("source", "var_1d", "var_10d", "stressed_var_10d", "tested")}
    return figures | {"date": line.day} | {name: pnl.total if pnl else None for name, pnl in line.pnl.items()}


def _exception(exception: BacktestException) -> dict[str, Any]:
    parts = exception.pnl.parts if exception.pnl else {}
    losses = sorted((amount, name) for name, amount in parts.items() if amount < 0 and name != WHOLE_ENTITY)
    return {
        "date": exception.day,
        "series": exception.series,
        "var": exception.forecast,
        "pnl": exception.pnl.total if exception.pnl else None,
        "excess": exception.excess,
        "excluded": exception.excluded,
        "contributors": [{"portfolio": name, "pnl": amount} for amount, name in losses[:MAIN_CONTRIBUTORS]],
    }


def _backtest(ledger: Ledger, test: Backtest, rules: Rules) -> dict[str, Any]:
    sources = {pnl.source for line in ledger.lines if (pnl := line.pnl["hypothetical"])} or {"model"}
    return {
        "observations": test.observations,
        "counts": {series: test.count(series) for series in SERIES},
        "count": test.higher_count,
        "zone": rules.zone(test.higher_count),
        "addend": rules.addend(test.higher_count),
        "hypothetical_source": sources.pop() if len(sources) == 1 else "mixed",
        "exceptions": [_exception(each) for each in test.exceptions],
    }


def totals(modelled: float, adjustments: list[dict[str, Any]], rules: Rules) -> dict[str, float]:
    adjusted = math.fsum(each["amount"] for each in adjustments if each["target"] == OWN_FUNDS_ADJUSTMENT)
    if adjusted < -abs(modelled):
        raise InputError("The manual adjustments would make the own funds requirement negative. Reverse one.")
    return {
        "modelled": modelled,
        "adjustments": adjusted,
        "own_funds": modelled + adjusted,
        "rwa": rules.risk_weight * (modelled + adjusted),
    }


def ledger_and_backtest(basis: StatementInputs) -> tuple[Ledger, Backtest]:
    first_closed = date.fromisoformat(basis.context["first_closed"])
    supplied = {
        key: amount
        for key, amount in basis.supplied.items()
        if key.item not in SERIES or key.item in basis.rules.series
    }
    ledger = build_ledger(basis.book, basis.day, basis.measured, supplied, first_closed)
    excluded = {
        (date.fromisoformat(exclusion["date"]), series)
        for exclusion in basis.context["exclusions"]
        for series in SERIES
        if exclusion["series"] in (series, "both")
    }
    return ledger, backtest(ledger, excluded)


def common_content(basis: StatementInputs, ledger: Ledger, test: Backtest) -> Content:
    day, rules = basis.day, basis.rules
    return {
        **statement_frame(basis, [], []),
        "rules": asdict(rules),
        "parameters": basis.book.parameters_on(day).in_use(),
        "risk": {
            name: value for name, value in basis.details.items() if name in ("nodes", "fit", "window", "stress_window")
        }
        | {"classes": basis.measured[day].classes},
        "average_from": basis.book.calendar.shift(day, 1 - rules.average_days),
        "days": [_line(line) for line in ledger.lines],
        "backtest": _backtest(ledger, test, rules),
        "ends_quarter": basis.book.calendar.ends_quarter(day),
    }


def with_findings(content: Content, provisional: list[str], findings: Iterable[Finding]) -> Content:
    every = [*(Finding("provisional", "warning", f"Provisional: {reason}") for reason in provisional), *findings]
    return content | {
        "provisional": bool(provisional),
        "findings": [asdict(each) for each in sorted(every, key=lambda f: f.severity != "warning")],
    }
