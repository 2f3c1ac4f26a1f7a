"""Puts together a statement under a VaR regime: CRR Article 364, or the US rule."""

import json
import math
from dataclasses import dataclass
from typing import Any

from backtesting.statistics.ledger import Ledger
from backtesting.statistics.traffic_light import Backtest
from capital.engine.book.supplied import US_ADD_ONS, series_of
from capital.engine.core.encoding import encode_json
from capital.engine.core.findings import Finding
from reports.kinds import MARKET_RISK, Content
from reports.kinds.crr import corep
from reports.kinds.daily import review
from reports.kinds.daily.backtested import common_content, ledger_and_backtest, totals, with_findings
from reports.kinds.daily.bridges import capital_path, changes_since, starting_days
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.requirement import Requirement, class_terms, disclosure, requirement
from reports.kinds.daily.validation import validation


@dataclass(frozen=True)
class _Assessed:
    ledger: Ledger
    test: Backtest
    setting: Backtest
    """The backtest that sets the factor. Under the US rule it is the last quarter's."""
    required: Requirement
    capital: dict[str, Any]


def _assessed(basis: StatementInputs, adjustments: list[dict[str, Any]]) -> _Assessed:
    rules, (ledger, test) = basis.rules, ledger_and_backtest(basis)
    set_on = basis.book.calendar.last_quarter_end(basis.day) if rules.quarterly_factor else basis.day
    setting = test if set_on == basis.day else ledger_and_backtest(basis.as_of(set_on))[1]
    required = requirement(
        ledger.lines, basis.supplied, basis.book.parameters_on(basis.day), rules.addend(setting.higher_count), rules
    )
    capital, added = required.to_json(), 0.0
    if rules.quarterly_factor:
        add_ons = {name: series[-1] for name in US_ADD_ONS if (series := series_of(basis.supplied, "charges", name))}
        added = math.fsum(amount for name, (_, amount) in add_ons.items() if name != "specific_advanced")
        capital |= {
            "add_ons": add_ons,
            "factor": {"set_on": set_on, "exceptions": setting.higher_count, "observations": setting.observations},
        }
    return _Assessed(
        ledger, test, setting, required, capital | totals(required.own_funds.total + added, adjustments, rules)
    )


def _explanation(basis: StatementInputs, now: _Assessed) -> dict[str, Any]:
    starts = starting_days(basis.book.calendar, basis.day)
    explained = {name: changes_since(now.ledger.lines, since, basis.bridges) for name, since in starts.items()}
    if daily := explained["previous"]:
        # Twelve weeks hold at least this many of the days before.
        recent = now.ledger.lines[-basis.rules.average_days * 3 // 4 : -1]
        if all(any(getattr(line, name) is not None for line in recent) for name in ("var_10d", "stressed_var_10d")):
            daily["capital"] = capital_path(_assessed(basis.as_of(starts["previous"]), []).capital, now.capital, daily)
    return explained


def build_content(basis: StatementInputs, *, with_tests: bool = True) -> Content:
    day, context, rules, now = basis.day, basis.context, basis.rules, _assessed(basis, basis.context["adjustments"])
    findings = [
        *review.backtest_findings(now.ledger, now.test, rules),
        *review.capital_findings(day, now.required, context, rules),
        *(Finding(**finding) for finding in basis.details["findings"]),
    ]
    content = common_content(basis, now.ledger, now.test) | {
        "capital": now.capital,
        "explanation": _explanation(basis, now) if with_tests else None,
        "validation": validation(now.ledger, basis.measured, rules.var_confidence) if with_tests else None,
        "classes": class_terms(basis.measured, now.ledger.lines, now.required.own_funds, rules),
        "disclosure": disclosure(day, basis.supplied, context["entity"]["disclosure_months"]),
    }
    plain: Content = json.loads(encode_json(content))
    if basis.regime.report != MARKET_RISK and not plain["capital"]["add_ons"]:
        findings.append(
            Finding(
                "no_add_ons",
                "warning",
                "No specific-risk add-on or de minimis charge was supplied. Load them, or zero.",
            )
        )
    if plain["ends_quarter"] and basis.regime.report == MARKET_RISK:
        findings += corep.validation_findings(plain)
        if not context["previous_quarter"]:
            message = "The previous quarter's last day has no approved statement, so rows 1 to 7 of EU MR2-B are empty."
            findings.append(Finding("no_previous_quarter", "info", message))
    reasons = [*review.provisional_reasons(now.ledger, now.setting, now.required, rules)]
    return with_findings(plain, [*reasons, *review.stale_add_ons(now.capital.get("add_ons", {}), day)], findings)
