"""What an approver must know of a statement: why it is provisional, and its findings."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import cast

from backtesting.statistics.ledger import Ledger
from backtesting.statistics.traffic_light import Backtest, BacktestException
from capital.engine.core.findings import Finding, counted, listed, subject_of
from capital.engine.regimes.own_funds import DatedFigures, before_averaged_weeks
from capital.engine.regimes.rules import Rules
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.requirement import CHARGES, History, Requirement, ledger_history
from reports.kinds.daily.schema import StoredAdjustment

BUSINESS_DAYS_IN_WEEK = 5
DAYS_IN_QUARTER = 92
# A week, and the few days by which a holiday can move a weekly figure.
LONGEST_WEEKLY_GAP = timedelta(days=11)
BACKFILL = "Close the earlier days, or load them in the history table."


def is_over_a_quarter_old(figure_day: date, day: date) -> bool:
    return (day - figure_day).days > DAYS_IN_QUARTER


def stress_window_fixed(inputs: StatementInputs) -> date:
    """When the stress window was last fixed, under a regime that has one."""
    return date.fromisoformat(cast(str, inputs.context["stress_window_fixed"]))


def short_backtest(test: Backtest, rules: Rules, subject: str = "The backtest") -> Iterator[str]:
    """The reason for which a backtest of too few days makes the statement provisional."""
    if test.observations < rules.backtest_days:
        yield f"{subject} has {test.observations} of the {rules.backtest_days} days it needs. {BACKFILL}"


def _longest_gap(history: History, days: int) -> int:
    """The most business days in a row, of the last `days`, without a figure. Days before the history have none."""
    recent = history[-days:]
    gap = days - len(recent)
    longest = gap
    for _, figure in recent:
        gap = gap + 1 if figure is None else 0
        longest = max(longest, gap)
    return longest


def short_averages(ledger: Ledger, required: Requirement, rules: Rules) -> Iterator[str]:
    """The reasons for which the averages of a VaR regime make the statement provisional."""
    var_days = len(required.figures["var"])
    stressed_gap = _longest_gap(ledger_history(ledger.lines, "stressed_var"), rules.average_days)
    if var_days < rules.average_days:
        yield f"The average has {var_days} of the {rules.average_days} daily VaR figures it needs. {BACKFILL}"
    elif stressed_gap > BUSINESS_DAYS_IN_WEEK:
        yield f"Stressed VaR is due weekly, and is missing for {stressed_gap} business days in a row. {BACKFILL}"

    too_old = before_averaged_weeks(ledger.lines[-1].day, rules)
    for name in CHARGES:
        if figures := required.figures[name]:
            last_supplied, _ = figures[-1]
            if last_supplied <= too_old:
                yield f"{name.upper()} was last supplied for {last_supplied}. Load current figures, or zero."


def _missing_observations(test: Backtest, exceptions: list[BacktestException]) -> Iterator[Finding]:
    days_lacking = {"the previous day's VaR": {exception.day for exception in exceptions if exception.forecast is None}}
    for series in test.series:
        days_lacking[f"{series} P&L"] = {
            exception.day for exception in exceptions if exception.series == series and exception.pnl is None
        }
    for figure, days in days_lacking.items():
        if days:
            message = (
                f"Counted as exceptions for want of {figure}, {counted(len(days), 'day')}: {listed(sorted(days))}."
            )
            yield Finding("missing_observation", "warning", message, f"{figure}: {subject_of(days)}")


def backtest_findings(ledger: Ledger, test: Backtest, rules: Rules) -> Iterator[Finding]:
    """What the backtest lacks, what was left out of it, and whether the statement's own day is an exception."""
    if not ledger.has_actual and "actual" in rules.series:
        message = "No actual P&L was supplied, so the count rests on hypothetical P&L alone. The rule needs both."
        yield Finding("no_actual_pnl", "warning", message)
    if ledger.without_actual:
        message = f"Actual P&L leaves out portfolios for which none was supplied: {listed(ledger.without_actual)}."
        yield Finding("partial_actual_pnl", "warning", message, subject_of(ledger.without_actual))

    in_count = [exception for exception in test.exceptions if not exception.excluded]
    yield from _missing_observations(test, in_count)
    today = ledger.lines[-1].day
    if any(exception.day == today and exception.excess is not None for exception in in_count):
        message = f"The loss of {today} exceeded the VaR. Notice to the supervisor is due within five working days."
        yield Finding("new_exception", "warning", message, str(today))
    if excluded := [exception for exception in test.exceptions if exception.excluded]:
        excluded_days = sorted({exception.day for exception in excluded})
        subject = subject_of(f"{exception.day} {exception.series}" for exception in excluded)
        message = f"Exceptions left out of the count by approval: {listed(excluded_days)}."
        yield Finding("excluded_exception", "warning", message, subject)

    if supplied_lines := [line for line in ledger.lines if line.source == "supplied"]:
        days = counted(len(supplied_lines), "earlier day")
        yield Finding("supplied_history", "info", f"The VaR of {days} was supplied by the bank, not computed here.")


def charge_gaps(name: str, figures: DatedFigures, day: date, rules: Rules) -> Iterator[Finding]:
    """Warns of the weeks in the averaging period for which a supplied charge has no figure."""
    if not figures:
        return
    supplied_days = [supplied_for for supplied_for, _ in figures]
    marks = [before_averaged_weeks(day, rules), *supplied_days, day]
    if gaps := [f"{start} to {end}" for start, end in pairwise(marks) if end - start > LONGEST_WEEKLY_GAP]:
        message = f"{name.upper()} is due weekly, and has no figure from {listed(gaps)}."
        # A gap is known by the last figure before it, since the period's own ends move each day.
        starts = [start for start, end in pairwise(marks) if end - start > LONGEST_WEEKLY_GAP]
        subject = subject_of(start if start in supplied_days else "the start" for start in starts)
        yield Finding("charge_gap", "warning", message, f"{name.upper()} after {subject}")


def _is_over_a_year_old(earlier: date, day: date) -> bool:
    # Tuples are compared, since 29 February has no date a year before.
    return (day.year - 1, day.month, day.day) > (earlier.year, earlier.month, earlier.day)


def capital_findings(inputs: StatementInputs, required: Requirement) -> Iterator[Finding]:
    """The findings on a VaR regime's stress window, supplied charges and adjustments."""
    own_funds = required.own_funds
    if own_funds.stressed_var.latest < own_funds.var.latest:
        message = (
            "Stressed VaR is below VaR. The stress window may no longer suit the portfolio, and is due for review."
        )
        yield Finding("stressed_below_var", "warning", message)
    fixed = stress_window_fixed(inputs)
    if _is_over_a_year_old(fixed, inputs.day):
        message = f"The stress window was last fixed on {fixed}. It is due for its yearly review."
        yield Finding("stress_review_due", "warning", message)

    for name in CHARGES:
        yield from charge_gaps(name, required.figures[name], inputs.day, inputs.rules)
    if inputs.rules.crm_floor_rate and bool(own_funds.crm) != bool(required.crm_positions):
        message = (
            "The comprehensive risk charge needs both crm and its floor's crm_net_long or crm_net_short. Only one of"
            " the two was supplied."
        )
        yield Finding("incomplete_crm", "warning", message)

    yield from adjustment_findings(inputs.context["adjustments"])


def adjustment_findings(adjustments: Sequence[StoredAdjustment]) -> Iterator[Finding]:
    """A warning that amounts were entered by hand. Its subject is those very adjustments."""
    if adjustments:
        message = f"This statement has {counted(len(adjustments), 'approved manual adjustment')}."
        subject = subject_of(
            f"{entry['amount']:,.2f} to {entry['target']} {entry['term']} from {entry['first_day']}"
            for entry in adjustments
        )
        yield Finding("manual_adjustment", "warning", message, subject)
