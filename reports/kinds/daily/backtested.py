"""Builds the parts that every statement with a backtest has."""

import json
import math
from collections.abc import Iterable, Sequence
from datetime import date
from typing import TypeVar, cast

from backtesting.statistics.ledger import SERIES, Ledger, Line, build_ledger
from backtesting.statistics.pnl import Pnl
from backtesting.statistics.traffic_light import Backtest, BacktestException, backtest
from capital.engine.book.parameters import Parameters
from capital.engine.book.supplied import WHOLE_ENTITY
from capital.engine.core.encoding import encode_json
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.regimes.rules import Rules
from reports.kinds.daily.inputs import StatementInputs, listed_findings, statement_frame
from reports.kinds.daily.schema import (
    BacktestedContent,
    BacktestedFrame,
    Contributor,
    DatedAmount,
    StoredAdjustment,
    StoredBacktest,
    StoredDay,
    StoredException,
    StoredParameters,
    StoredRisk,
    StoredRules,
    Totals,
)

MOST_CONTRIBUTORS = 3
OWN_FUNDS_TARGETS = ("own_funds", "risks_not_in_var")
ALWAYS_RECORDED = (
    "method", "window", "quantile", "scaling", "time_passes", "stress_start", "stress_days", "stress_frequency",
    "base_multiplier_var", "base_multiplier_stressed_var", "errors", "garch_p", "garch_q", "covariance", "scenarios",
    "seed", "block", "family",
)  # fmt: skip

Content = TypeVar("Content", bound=BacktestedContent)


def stored_parameters(parameters: Parameters) -> StoredParameters:
    """The parameters that bear on the method. One that is added later is recorded only once someone sets it."""
    recorded = {*ALWAYS_RECORDED, *parameters.to_json()}
    return cast(StoredParameters, {name: value for name, value in parameters.in_use().items() if name in recorded})


def stored_rules(rules: Rules) -> StoredRules:
    """The rules as a statement records them. A field that is added to `Rules` does not reach it."""
    return StoredRules(
        effective=rules.effective.isoformat(),
        var_confidence=rules.var_confidence,
        holding_days=rules.holding_days,
        shortest_window=rules.shortest_window,
        average_days=rules.average_days,
        average_weeks=rules.average_weeks,
        crm_floor_rate=rules.crm_floor_rate,
        risk_weight=rules.risk_weight,
        backtest_days=rules.backtest_days,
        addends=rules.addends,
        yellow_from=rules.yellow_from,
        red_from=rules.red_from,
        series=rules.series,
        quarterly_factor=rules.quarterly_factor,
        stressed_by_weeks=rules.stressed_by_weeks,
    )


def rules_of(content: BacktestedContent) -> Rules:
    """The rules that a statement was made under."""
    stored = content["rules"]
    return Rules(
        effective=date.fromisoformat(stored["effective"]),
        var_confidence=stored["var_confidence"],
        holding_days=stored["holding_days"],
        shortest_window=stored["shortest_window"],
        average_days=stored["average_days"],
        average_weeks=stored["average_weeks"],
        crm_floor_rate=stored["crm_floor_rate"],
        risk_weight=stored["risk_weight"],
        backtest_days=stored["backtest_days"],
        addends=stored["addends"],
        yellow_from=stored["yellow_from"],
        red_from=stored["red_from"],
        series=stored["series"],
        quarterly_factor=stored["quarterly_factor"],
        stressed_by_weeks=stored["stressed_by_weeks"],
    )


def stored_amounts(figures: Iterable[tuple[date, float]]) -> list[DatedAmount]:
    return [(day.isoformat(), amount) for day, amount in figures]


def _total(pnl: Pnl | None) -> float | None:
    return pnl.total if pnl else None


def _stored_day(line: Line) -> StoredDay:
    return StoredDay(
        date=line.day.isoformat(),
        source=line.source,
        var_1d=line.var_1d,
        var_10d=line.var_10d,
        stressed_var_10d=line.stressed_var_10d,
        tested=line.tested,
        hypothetical=_total(line.pnl["hypothetical"]),
        actual=_total(line.pnl["actual"]),
    )


def _largest_losses(pnl: Pnl | None) -> list[Contributor]:
    if pnl is None:
        return []
    losses = sorted((amount, name) for name, amount in pnl.parts.items() if amount < 0 and name != WHOLE_ENTITY)
    return [Contributor(portfolio=name, pnl=amount) for amount, name in losses[:MOST_CONTRIBUTORS]]


def _stored_exception(exception: BacktestException) -> StoredException:
    return StoredException(
        date=exception.day.isoformat(),
        series=exception.series,
        var=exception.forecast,
        pnl=_total(exception.pnl),
        excess=exception.excess,
        excluded=exception.excluded,
        contributors=_largest_losses(exception.pnl),
    )


def _hypothetical_source(ledger: Ledger) -> str:
    daily_pnl = [line.pnl["hypothetical"] for line in ledger.lines]
    sources = {pnl.source for pnl in daily_pnl if pnl}
    if len(sources) > 1:
        return "mixed"
    return sources.pop() if sources else "model"


def _stored_backtest(ledger: Ledger, test: Backtest, rules: Rules) -> StoredBacktest:
    return StoredBacktest(
        observations=test.observations,
        counts={series: test.count(series) for series in SERIES},
        count=test.higher_count,
        zone=rules.zone(test.higher_count),
        addend=rules.addend(test.higher_count),
        hypothetical_source=_hypothetical_source(ledger),
        exceptions=[_stored_exception(exception) for exception in test.exceptions],
    )


def _stored_risk(inputs: StatementInputs) -> StoredRisk:
    return StoredRisk(
        nodes=inputs.details["nodes"],
        classes=inputs.measured[inputs.day].classes,
        fit=inputs.details["fit"],
        window=inputs.details["window"],
        stress_window=inputs.details["stress_window"],
    )


def own_funds_adjustments(adjustments: Iterable[StoredAdjustment]) -> list[StoredAdjustment]:
    """The adjustments that change the requirement. The others only move amounts within a disclosure."""
    return [adjustment for adjustment in adjustments if adjustment["target"] in OWN_FUNDS_TARGETS]


def totals(modelled: float, adjustments: Iterable[StoredAdjustment], rules: Rules) -> Totals:
    """Adds the manual adjustments to the model's requirement, and gives the risk-weighted assets."""
    adjusted = math.fsum(adjustment["amount"] for adjustment in own_funds_adjustments(adjustments))
    if adjusted < -abs(modelled):
        raise InputError("The manual adjustments would make the own funds requirement negative. Reverse one.")
    own_funds = modelled + adjusted
    return Totals(modelled=modelled, adjustments=adjusted, own_funds=own_funds, rwa=rules.risk_weight * own_funds)


def _excluded_exceptions(inputs: StatementInputs) -> set[tuple[date, str]]:
    excluded = set()
    for exclusion in inputs.context["exclusions"]:
        for series in SERIES:
            if exclusion["series"] in (series, "both"):
                excluded.add((date.fromisoformat(exclusion["date"]), series))
    return excluded


def ledger_and_backtest(inputs: StatementInputs) -> tuple[Ledger, Backtest]:
    """The daily history up to the statement's day, and its backtest on the P&L series that the rules count."""
    uncounted = set(SERIES) - set(inputs.rules.series)
    supplied = {key: amount for key, amount in inputs.supplied.items() if key.item not in uncounted}
    first_closed = date.fromisoformat(inputs.context["first_closed"])
    ledger = build_ledger(inputs.book, inputs.day, inputs.measured, supplied, first_closed)
    return ledger, backtest(ledger, _excluded_exceptions(inputs))


def backtested_frame(inputs: StatementInputs, ledger: Ledger, test: Backtest) -> BacktestedFrame:
    """What every statement with a backtest has. It has no findings until it is `finished`."""
    calendar = inputs.book.calendar
    return {
        **statement_frame(inputs, [], []),
        "rules": stored_rules(inputs.rules),
        "parameters": stored_parameters(inputs.book.parameters_on(inputs.day)),
        "risk": _stored_risk(inputs),
        "average_from": calendar.shift(inputs.day, 1 - inputs.rules.average_days).isoformat(),
        "days": [_stored_day(line) for line in ledger.lines],
        "backtest": _stored_backtest(ledger, test, inputs.rules),
        "ends_quarter": calendar.ends_quarter(inputs.day),
    }


def finished(content: Content, lacking: Sequence[str], findings: Iterable[Finding]) -> Content:
    """The statement with its findings. Each reason in `lacking` makes it provisional.

    It goes through JSON once, so that it compares equal to a copy that was stored and read back.
    """
    with_findings = {**content, "provisional": bool(lacking), "findings": listed_findings(lacking, findings)}
    return cast(Content, json.loads(encode_json(with_findings)))
