"""Builds the statement under the US market risk rule."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from backtesting.statistics.traffic_light import Backtest
from capital.engine.book.supplied import US_ADD_ONS, Supplied, series_of
from capital.engine.core.findings import Finding, listed
from reports.kinds.daily import review
from reports.kinds.daily.backtested import finished, ledger_and_backtest, totals
from reports.kinds.daily.content import Assessment, var_content, var_findings
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.requirement import requirement
from reports.kinds.daily.schema import DatedAmount, StoredAdjustment
from reports.kinds.us.schema import QuarterlyFactor, UsCapital, UsContent

# The form reports this total too, but the standardized measure has the standardized add-ons in its place.
REPORTED_ONLY = "specific_advanced"


@dataclass(frozen=True)
class UsAssessment(Assessment):
    """One day's assessment, with the last quarter's backtest, which set its factor."""

    capital: UsCapital
    quarter_test: Backtest


def _latest_add_ons(supplied: Supplied) -> dict[str, DatedAmount]:
    add_ons = {}
    for name in US_ADD_ONS:
        if figures := series_of(supplied, "charges", name):
            day, amount = figures[-1]
            add_ons[name] = (day.isoformat(), amount)
    return add_ons


def _assess(inputs: StatementInputs, adjustments: Sequence[StoredAdjustment]) -> UsAssessment:
    """12 CFR 217.204(b): the factor is set at each quarter's end, and stands until the next."""
    ledger, test = ledger_and_backtest(inputs)
    set_on = inputs.book.calendar.last_quarter_end(inputs.day)
    quarter_test = test
    if set_on != inputs.day:
        _, quarter_test = ledger_and_backtest(inputs.as_of(set_on))

    required = requirement(inputs, ledger.lines, quarter_test.higher_count)
    add_ons = _latest_add_ons(inputs.supplied)
    added = math.fsum(amount for name, (_, amount) in add_ons.items() if name != REPORTED_ONLY)
    capital: UsCapital = {
        **required.stored_with(totals(required.own_funds.total + added, adjustments, inputs.rules)),
        "add_ons": add_ons,
        "factor": QuarterlyFactor(
            set_on=set_on.isoformat(), exceptions=quarter_test.higher_count, observations=quarter_test.observations
        ),
    }
    return UsAssessment(ledger, test, required, capital, quarter_test)


def _stale_add_ons(add_ons: dict[str, DatedAmount], day: date) -> Iterator[str]:
    stale = []
    for name, (supplied_for, amount) in add_ons.items():
        if amount != 0 and review.is_over_a_quarter_old(date.fromisoformat(supplied_for), day):
            stale.append(name)
    if stale:
        yield f"These add-ons are more than a quarter old: {listed(stale)}. Load current ones, or zero."


def us_content(inputs: StatementInputs, *, with_tests: bool) -> UsContent:
    """The whole statement, with its findings."""
    today = _assess(inputs, inputs.context["adjustments"])
    content: UsContent = {**var_content(inputs, today, _assess, with_tests=with_tests), "capital": today.capital}

    lacking = list(review.short_backtest(today.quarter_test, inputs.rules, "The last quarter's backtest"))
    lacking += review.short_averages(today.ledger, today.required, inputs.rules)
    lacking += _stale_add_ons(today.capital["add_ons"], inputs.day)
    findings = var_findings(inputs, today)
    if not today.capital["add_ons"]:
        message = "No specific-risk add-on or de minimis charge was supplied. Load them, or zero."
        findings.append(Finding("no_add_ons", "warning", message))
    return finished(content, lacking, findings)
