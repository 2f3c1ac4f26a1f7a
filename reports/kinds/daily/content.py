"""Builds what the statements of all VaR regimes have. Each regime assesses its own capital, and adds its findings."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from backtesting.statistics.ledger import Ledger
from backtesting.statistics.traffic_light import Backtest
from capital.engine.core.findings import Finding
from capital.engine.regimes.rules import Rules
from reports.kinds.daily import review
from reports.kinds.daily.backtested import backtested_frame
from reports.kinds.daily.bridges import capital_path, change_since, previous_quarter_end
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.requirement import Requirement, class_terms, disclosure
from reports.kinds.daily.schema import Explanation, StoredAdjustment, Validation, VarCapital, VarContent
from reports.kinds.daily.validation import validation

# Whatever the holidays, the weeks that are averaged hold at least this share of the business days that are.
SURELY_AVERAGED = 0.75


@dataclass(frozen=True)
class Assessment:
    """One day's history, backtest and capital."""

    ledger: Ledger
    test: Backtest
    required: Requirement
    capital: VarCapital


Assess = Callable[[StatementInputs, Sequence[StoredAdjustment]], Assessment]
"""How a regime assesses a day, with these manual adjustments."""


def _can_assess_previous_day(ledger: Ledger, rules: Rules) -> bool:
    """Whether the day before the ledger's last has a VaR and a stressed VaR to average."""
    days = math.ceil(SURELY_AVERAGED * rules.average_days)
    earlier = ledger.lines[-days:-1]
    has_var = any(line.var_10d is not None for line in earlier)
    has_stressed_var = any(line.stressed_var_10d is not None for line in earlier)
    return has_var and has_stressed_var


def _explanation(inputs: StatementInputs, today: Assessment, assess: Assess) -> Explanation:
    calendar = inputs.book.calendar
    previous_day = calendar.shift(inputs.day, -1)
    overnight = change_since(today.ledger.lines, previous_day, inputs.bridges)
    if overnight and _can_assess_previous_day(today.ledger, inputs.rules):
        before = assess(inputs.as_of(previous_day), [])
        overnight["capital"] = capital_path(before.capital, today.capital, overnight)

    explanation = Explanation(previous=overnight)
    if calendar.ends_quarter(inputs.day):
        since = previous_quarter_end(calendar, inputs.day)
        explanation["quarter"] = change_since(today.ledger.lines, since, inputs.bridges)
    return explanation


def var_content(inputs: StatementInputs, today: Assessment, assess: Assess, *, with_tests: bool) -> VarContent:
    """The statement without its findings. `assess` works out the previous day too, to explain the change from it."""
    if with_tests:
        explanation = _explanation(inputs, today, assess)
        tests = validation(today.ledger, inputs.measured, inputs.rules.var_confidence)
    else:
        explanation = Explanation(previous=None)
        tests = Validation(entity=None, desks={}, size_multipliers=[])
    return {
        **backtested_frame(inputs, today.ledger, today.test),
        "capital": today.capital,
        "explanation": explanation,
        "validation": tests,
        "classes": class_terms(inputs.measured, today.ledger.lines, today.required.own_funds, inputs.rules),
        "disclosure": disclosure(inputs.day, inputs.supplied, inputs.context["entity"]["disclosure_months"]),
    }


def var_findings(inputs: StatementInputs, today: Assessment) -> list[Finding]:
    """The findings on the backtest, on the capital, and on the day's own measures."""
    findings = list(review.backtest_findings(today.ledger, today.test, inputs.rules))
    findings += review.capital_findings(inputs, today.required)
    findings += [Finding(**stored) for stored in inputs.details["findings"]]
    return findings
