"""What every daily statement is made from, and the parts that all of them have."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

from backtesting.statistics.ledger import SERIES, Ledger, Line, build_ledger
from backtesting.statistics.traffic_light import Backtest, BacktestException, backtest
from capital.engine.book.book import Book
from capital.engine.book.supplied import WHOLE_ENTITY, Supplied
from capital.engine.core.encoding import digest_json
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.regimes.daily import DayFigures
from capital.engine.regimes.rules import Rules, rules_on
from reports.kinds import REGIME_OF_KIND, STATEMENT_SCHEMA, Content
from reports.kinds.daily.bridges import Bridges

MAIN_CONTRIBUTORS = 3
OWN_FUNDS_ADJUSTMENT = "own_funds"


@dataclass(frozen=True)
class StatementInputs:
    """All that a statement is made from."""

    kind: str
    day: date
    book: Book
    measured: Mapping[date, DayFigures]
    details: dict[str, Any]
    """Of the statement's own day."""
    supplied: Supplied
    context: dict[str, Any]
    """What people decided, as JSON: the entity's particulars, exclusions, adjustments and explanations."""
    walks: Bridges

    @cached_property
    def rules(self) -> Rules:
        return rules_on(self.day, REGIME_OF_KIND[self.kind])

    def as_of(self, day: date) -> "StatementInputs":
        return replace(self, day=day, supplied={key: amount for key, amount in self.supplied.items() if key.day <= day})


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
    history = [[each, asdict(figures.fingerprint)] for each, figures in sorted(basis.measured.items())]
    return {
        "schema": STATEMENT_SCHEMA,
        "kind": basis.kind,
        "date": day,
        "context": basis.context,
        "engine_version": basis.measured[day].engine_version,
        "inputs": asdict(basis.measured[day].fingerprint) | {"history": digest_json(history)},
        "rules": asdict(rules),
        "parameters": basis.book.parameters_on(day).in_use(),
        "risk": {name: value for name, value in basis.details.items() if name not in ("findings", "frtb")}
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
