"""Puts the market-risk statement together."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

from backtesting.statistics.ledger import SERIES, Ledger, Line, build_ledger
from backtesting.statistics.traffic_light import Backtest, BacktestException, backtest
from capital.engine.basel.daily import DayFigures
from capital.engine.basel.rules import Rules, rules_on
from capital.engine.book import Book
from capital.engine.encoding import digest_json, encode_json
from capital.engine.errors import InputError
from capital.engine.findings import Finding
from capital.engine.supplied import WHOLE_ENTITY, Supplied
from reports.filings import corep
from reports.statement import MARKET_RISK, STATEMENT_SCHEMA, Content, review
from reports.statement.explanation import Walks, capital_path, changes_since, starting_days
from reports.statement.requirement import Requirement, class_terms, disclosure, requirement
from reports.statement.validation import validation

MAIN_CONTRIBUTORS = 3
OWN_FUNDS_ADJUSTMENT = "own_funds"


@dataclass(frozen=True)
class Basis:
    """All that a statement is made from."""

    day: date
    book: Book
    measured: Mapping[date, DayFigures]
    details: dict[str, Any]
    """Of the statement's own day."""
    supplied: Supplied
    context: dict[str, Any]
    """What people decided, as JSON: the entity's particulars, exclusions, adjustments and explanations."""
    walks: Walks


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


def _capital(required: Requirement, adjustments: list[dict[str, Any]], rules: Rules) -> dict[str, Any]:
    modelled = required.own_funds.total
    adjusted = math.fsum(each["amount"] for each in adjustments if each["target"] == OWN_FUNDS_ADJUSTMENT)
    if adjusted < -abs(modelled):
        raise InputError("The manual adjustments would make the own funds requirement negative. Reverse one.")
    totals = {"modelled": modelled, "adjustments": adjusted, "own_funds": modelled + adjusted}
    return required.to_json() | totals | {"rwa": rules.risk_weight * (modelled + adjusted)}


def ledger_and_backtest(basis: Basis) -> tuple[Ledger, Backtest]:
    first_closed = date.fromisoformat(basis.context["first_closed"])
    ledger = build_ledger(basis.book, basis.day, basis.measured, basis.supplied, first_closed)
    excluded = {
        (date.fromisoformat(exclusion["date"]), series)
        for exclusion in basis.context["exclusions"]
        for series in SERIES
        if exclusion["series"] in (series, "both")
    }
    return ledger, backtest(ledger, excluded)


def _required(basis: Basis, ledger: Ledger, test: Backtest) -> Requirement:
    rules = rules_on(basis.day)
    return requirement(
        ledger.lines, basis.supplied, basis.book.parameters_on(basis.day), rules.addend(test.higher_count), rules
    )


def _explanation(basis: Basis, ledger: Ledger, capital: dict[str, Any]) -> dict[str, Any]:
    starts = starting_days(basis.book.calendar, basis.day)
    explained = {name: changes_since(ledger.lines, since, basis.walks) for name, since in starts.items()}
    if daily := explained["previous"]:
        day = starts["previous"]
        earlier = replace(
            basis, day=day, supplied={key: amount for key, amount in basis.supplied.items() if key.day <= day}
        )
        its_ledger, its_test = ledger_and_backtest(earlier)
        averaged = its_ledger.lines[-rules_on(day).average_days :]
        if all(any(getattr(line, name) is not None for line in averaged) for name in ("var_10d", "stressed_var_10d")):
            daily["capital"] = capital_path(
                _capital(_required(earlier, its_ledger, its_test), [], rules_on(day)), capital, daily
            )
    return explained


def build_content(basis: Basis, *, with_tests: bool = True) -> Content:
    day, context = basis.day, basis.context
    rules, parameters = rules_on(day), basis.book.parameters_on(day)
    ledger, test = ledger_and_backtest(basis)
    required = _required(basis, ledger, test)
    capital = _capital(required, context["adjustments"], rules)
    provisional = list(review.provisional_reasons(ledger, test, required, rules))
    findings = [
        *(Finding("provisional", "warning", f"Provisional: {reason}") for reason in provisional),
        *review.backtest_findings(ledger, test),
        *review.capital_findings(day, required, context, rules),
        *(Finding(**finding) for finding in basis.details["findings"]),
    ]
    history = [[each, asdict(figures.fingerprint)] for each, figures in sorted(basis.measured.items())]
    content = {
        "schema": STATEMENT_SCHEMA,
        "kind": MARKET_RISK,
        "date": day,
        "context": context,
        "engine_version": basis.measured[day].engine_version,
        "inputs": asdict(basis.measured[day].fingerprint) | {"history": digest_json(history)},
        "rules": asdict(rules),
        "parameters": parameters.in_use(),
        "risk": {name: value for name, value in basis.details.items() if name != "findings"}
        | {"classes": basis.measured[day].classes},
        "average_from": basis.book.calendar.shift(day, 1 - rules.average_days),
        "days": [_line(line) for line in ledger.lines],
        "backtest": _backtest(ledger, test, rules),
        "capital": capital,
        "explanation": _explanation(basis, ledger, capital) if with_tests else None,
        "validation": validation(ledger, basis.measured, rules.var_confidence) if with_tests else None,
        "classes": class_terms(basis.measured, ledger.lines, required.own_funds, rules),
        "disclosure": disclosure(day, basis.supplied, context["entity"]["disclosure_months"]),
        "ends_quarter": basis.book.calendar.ends_quarter(day),
        "provisional": bool(provisional),
    }
    plain: Content = json.loads(encode_json(content))
    if plain["ends_quarter"]:
        findings += corep.validation_findings(plain)
        if not context["previous_quarter"]:
            message = "The previous quarter's last day has no approved statement, so rows 1 to 7 of EU MR2-B are empty."
            findings.append(Finding("no_previous_quarter", "info", message))
    return plain | {"findings": [asdict(each) for each in sorted(findings, key=lambda f: f.severity != "warning")]}
