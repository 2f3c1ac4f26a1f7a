"""What an approver must know of a statement: why it is provisional, and its findings."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from backtesting.statistics.ledger import Ledger
from backtesting.statistics.traffic_light import Backtest
from capital.engine.core.findings import Finding, counted, listed
from capital.engine.regimes.rules import Rules
from reports.kinds.daily.requirement import CHARGES, Figures, Requirement, longest_gap

BUSINESS_DAYS_IN_WEEK, DAYS_IN_QUARTER = 5, 92
# A week, and the few days by which a holiday can move a weekly figure.
LONGEST_WEEKLY_GAP = timedelta(days=11)
BACKFILL = "Close the earlier days, or load them in the history table."


def short_backtest(test: Backtest, rules: Rules) -> Iterator[str]:
    if test.observations < rules.backtest_days:
        whose = "The last quarter's backtest" if rules.quarterly_factor else "The backtest"
        yield f"{whose} has {test.observations} of the {rules.backtest_days} days it needs. {BACKFILL}"


def provisional_reasons(ledger: Ledger, test: Backtest, required: Requirement, rules: Rules) -> Iterator[str]:
    yield from short_backtest(test, rules)
    if (count := len(required.figures["var"])) < rules.average_days:
        yield f"The average has {count} of the {rules.average_days} daily VaR figures it needs. {BACKFILL}"
    elif (gap := longest_gap(ledger.lines, "stressed_var_10d", rules.average_days)) > BUSINESS_DAYS_IN_WEEK:
        yield f"Stressed VaR is due weekly, and is missing for {gap} business days in a row. {BACKFILL}"
    for name in CHARGES:
        figures = required.figures[name]
        if figures and figures[-1][0] <= ledger.lines[-1].day - timedelta(weeks=rules.average_weeks):
            yield f"{name.upper()} was last supplied for {figures[-1][0]}. Load current figures, or zero."


def backtest_findings(ledger: Ledger, test: Backtest, rules: Rules) -> Iterator[Finding]:
    if not ledger.has_actual and "actual" in rules.series:
        message = "No actual P&L was supplied, so the count rests on hypothetical P&L alone. The rule needs both."
        yield Finding("no_actual_pnl", "warning", message)
    if ledger.without_actual:
        message = f"Actual P&L leaves out portfolios for which none was supplied: {listed(ledger.without_actual)}."
        yield Finding("partial_actual_pnl", "warning", message)
    counted_exceptions = [each for each in test.exceptions if not each.excluded]
    gaps = {"the previous day's VaR": {each.day for each in counted_exceptions if each.forecast is None}}
    for series in test.series:
        gaps[f"{series} P&L"] = {each.day for each in counted_exceptions if each.series == series and not each.pnl}
    for what, days in gaps.items():
        if days:
            message = f"Counted as exceptions for want of {what}, {counted(len(days), 'day')}: {listed(sorted(days))}."
            yield Finding("missing_observation", "warning", message)
    if any(each.day == ledger.lines[-1].day and each.excess is not None for each in counted_exceptions):
        message = "The day's loss exceeded the VaR. The supervisor must be told within five working days."
        yield Finding("new_exception", "warning", message)
    if excluded := sorted({each.day for each in test.exceptions if each.excluded}):
        yield Finding(
            "excluded_exception", "warning", f"Exceptions left out of the count by approval: {listed(excluded)}."
        )
    if supplied := sum(line.source == "supplied" for line in ledger.lines):
        message = f"The VaR of {counted(supplied, 'earlier day')} was supplied by the bank, not computed here."
        yield Finding("supplied_history", "info", message)


def charge_gaps(name: str, figures: Figures, day: date, rules: Rules) -> Iterator[Finding]:
    days = [day - timedelta(weeks=rules.average_weeks), *(each for each, _ in figures), day]
    if figures and (gaps := [f"{a} to {b}" for a, b in pairwise(days) if b - a > LONGEST_WEEKLY_GAP]):
        yield Finding("charge_gap", "warning", f"{name.upper()} is due weekly, and has no figure from {listed(gaps)}.")


def stale_add_ons(add_ons: dict[str, tuple[date, float]], day: date) -> Iterator[str]:
    if stale := [name for name, (of, amount) in add_ons.items() if amount and (day - of).days > DAYS_IN_QUARTER]:
        yield f"These add-ons are more than a quarter old: {listed(stale)}. Load current ones, or zero."


def capital_findings(day: date, required: Requirement, context: dict[str, Any], rules: Rules) -> Iterator[Finding]:
    own_funds = required.own_funds
    if own_funds.stressed_var.latest < own_funds.var.latest:
        message = "Stressed VaR is below VaR. The stress window may no longer suit the portfolio: review it."
        yield Finding("stressed_below_var", "warning", message)
    fixed = date.fromisoformat(context["stress_window_fixed"])
    if (day.year - 1, day.month, day.day) > (fixed.year, fixed.month, fixed.day):
        message = f"The stress window was last fixed on {fixed}. It is due for its yearly review."
        yield Finding("stress_review_due", "warning", message)
    for name in CHARGES:
        yield from charge_gaps(name, required.figures[name], day, rules)
    if rules.crm_floor_rate and bool(own_funds.crm) != bool(required.crm_positions):
        message = "The comprehensive risk charge needs both crm and its floor's crm_net_long or crm_net_short."
        yield Finding("incomplete_crm", "warning", f"{message} Only one of the two was supplied.")
    if context["adjustments"]:
        message = f"This statement has {counted(len(context['adjustments']), 'approved manual adjustment')}."
        yield Finding("manual_adjustment", "warning", message)
