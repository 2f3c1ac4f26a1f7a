"""Builds the statement under CRR Article 364."""

from collections.abc import Sequence

from capital.engine.core.findings import Finding
from reports.kinds.crr.corep_rules import validation_findings
from reports.kinds.crr.multiplier import multiplier_workings_of
from reports.kinds.crr.schema import CrrContent
from reports.kinds.daily import review
from reports.kinds.daily.backtested import finished, ledger_and_backtest, totals
from reports.kinds.daily.content import Assessment, var_content, var_findings
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.requirement import requirement
from reports.kinds.daily.schema import StoredAdjustment


def _assess(inputs: StatementInputs, adjustments: Sequence[StoredAdjustment]) -> Assessment:
    """Article 366(3): the multipliers come from the backtest that ends on the day itself."""
    ledger, test = ledger_and_backtest(inputs)
    required = requirement(inputs, ledger.lines, test.higher_count)
    capital = required.stored_with(totals(required.own_funds.total, adjustments, inputs.rules))
    return Assessment(ledger, test, required, capital)


def _template_findings(content: CrrContent) -> list[Finding]:
    findings = validation_findings(content)
    if not content["context"]["previous_quarter"]:
        message = "The previous quarter's last day has no approved statement, so rows 1 to 7 of EU MR2-B are empty."
        findings.append(Finding("no_previous_quarter", "info", message))
    return findings


def crr_content(inputs: StatementInputs, *, with_tests: bool) -> CrrContent:
    """The whole statement. Only a quarter's last is filed in the templates, so only it has findings on them."""
    today = _assess(inputs, inputs.context["adjustments"])
    content: CrrContent = {**var_content(inputs, today, _assess, with_tests=with_tests)}
    content["multiplier"] = multiplier_workings_of(content)

    lacking = list(review.short_backtest(today.test, inputs.rules))
    lacking += review.short_averages(today.ledger, today.required, inputs.rules)
    findings = var_findings(inputs, today)
    if content["ends_quarter"]:
        findings += _template_findings(content)
    return finished(content, lacking, findings)
