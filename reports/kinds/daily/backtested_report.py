"""What the reports of the regimes that backtest an internal model have in common."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, TypeVar

from capital.engine.core.calendars import Calendar
from capital.engine.core.findings import counted, listed
from reports.documents.blocks import Bars, Block
from reports.kinds.daily.bridges import bridges_needed
from reports.kinds.daily.documents.backtesting import comparison_blocks
from reports.kinds.daily.documents.capital import trend_chart
from reports.kinds.daily.documents.explanation import change_chart
from reports.kinds.daily.report import DailyReport
from reports.kinds.daily.requirement import terms_of
from reports.kinds.daily.schema import BacktestedContent, StoredException, VarContent
from reports.kinds.report import HeadlineFigure

Backtested = TypeVar("Backtested", bound=BacktestedContent)
OnVar = TypeVar("OnVar", bound=VarContent)

MOST_DAYS_NAMED = 3
VAR_TERM_LABELS = {
    "var": "VaR",
    "stressed_var": "Stressed VaR",
    "irc": "Default and migration risk",
    "crm": "Comprehensive risk",
}


def backtest_figures(schema: type[Backtested]) -> dict[str, HeadlineFigure[Backtested]]:
    """The headline figures of the backtest, for a statement of this schema."""
    return {
        "observations": HeadlineFigure("Days backtested", "count", lambda content: content["backtest"]["observations"]),
        "exceptions_hypothetical": HeadlineFigure(
            "Exceptions, hypothetical P&L", "count", lambda content: content["backtest"]["counts"]["hypothetical"]
        ),
        "exceptions_actual": HeadlineFigure(
            "Exceptions, actual P&L", "count", lambda content: content["backtest"]["counts"]["actual"]
        ),
        "zone": HeadlineFigure("Zone", "text", lambda content: content["backtest"]["zone"], is_listed=True),
    }


def total_figures(schema: type[Backtested]) -> dict[str, HeadlineFigure[Backtested]]:
    """The headline figures of the total, for a statement of this schema."""
    return {
        "own_funds": HeadlineFigure(
            "Own funds requirement", "amount", lambda content: content["capital"]["own_funds"], is_listed=True
        ),
        "rwa": HeadlineFigure("Risk-weighted assets", "amount", lambda content: content["capital"]["rwa"]),
    }


def var_figures(schema: type[OnVar]) -> dict[str, HeadlineFigure[OnVar]]:
    """All the headline figures of a VaR regime, for a statement of this schema."""
    return {
        "var_1d": HeadlineFigure("VaR, 1 day", "amount", lambda content: content["days"][-1]["var_1d"]),
        "var_10d": HeadlineFigure(
            "VaR, 10 days", "amount", lambda content: content["capital"]["var"]["latest"], is_listed=True
        ),
        "var_average": HeadlineFigure("Average VaR", "amount", lambda content: content["capital"]["var"]["average"]),
        "stressed_var_10d": HeadlineFigure(
            "Stressed VaR, 10 days",
            "amount",
            lambda content: content["capital"]["stressed_var"]["latest"],
            is_listed=True,
        ),
        "stressed_var_average": HeadlineFigure(
            "Average stressed VaR", "amount", lambda content: content["capital"]["stressed_var"]["average"]
        ),
        **backtest_figures(schema),
        "multiplier_var": HeadlineFigure(
            "Factor for VaR", "factor", lambda content: content["capital"]["var"]["multiplier"], is_listed=True
        ),
        "multiplier_stressed_var": HeadlineFigure(
            "Factor for stressed VaR", "factor", lambda content: content["capital"]["stressed_var"]["multiplier"]
        ),
        **total_figures(schema),
    }


def as_fractions(amounts: Mapping[str, float]) -> dict[str, float]:
    """Each amount over their total. It is empty if the total is zero."""
    total = sum(amounts.values())
    if total == 0:
        return {}
    return {name: amount / total for name, amount in amounts.items()}


class BacktestedReport(DailyReport[Backtested]):
    """A report with a year's daily history, its backtest, and a multiplier that rests on that."""

    main_figure = "own_funds"

    @abstractmethod
    def factor_in_words(self, content: Backtested) -> str:
        """The multiplier that the count of exceptions brings, in words that follow 'with'."""

    @abstractmethod
    def supplied_figures(self, content: Backtested) -> list[str]:
        """What the bank supplied for the requirement, in words, which `verify` takes on trust."""

    def exceptions(self, content: Backtested) -> Sequence[StoredException]:
        return content["backtest"]["exceptions"]

    def what_changed(self, drafted: Backtested, current: Backtested) -> str:
        drafted_days = {line["date"]: line for line in drafted["days"]}
        if changed_days := [line["date"] for line in current["days"] if drafted_days.get(line["date"]) != line]:
            return f"The VaR or P&L of {listed(changed_days, MOST_DAYS_NAMED)} has changed."
        if current["inputs"] != drafted["inputs"]:
            return "Days in its history were closed again on corrected inputs."
        if current["backtest"] != drafted["backtest"]:
            return "Its exceptions have changed."
        is_adjusted = current["context"]["adjustments"] != drafted["context"]["adjustments"]
        if is_adjusted or current["capital"] != drafted["capital"]:
            return "A multiplier, a supplied charge or an adjustment has changed."
        return ""

    def taken_on_trust(self, content: Backtested, unchecked_days: int) -> list[str]:
        trusted = ["the choice of parameters and of the stress window"]
        if unchecked_days:
            days = counted(unchecked_days, "earlier day")
            trusted.append(f"the VaR and hypothetical P&L of {days}; --deep recomputes them")
        if supplied_days := [line for line in content["days"] if line["source"] == "supplied"]:
            trusted.append(f"the figures of {counted(len(supplied_days), 'earlier day')} that the bank supplied")
        if any(finding["code"] == "supplied_vectors" for finding in content["findings"]):
            trusted.append("the P&L vectors from the bank's own pricing")
        if content["backtest"]["counts"]["actual"] is not None:
            trusted.append("actual P&L")
        if content["backtest"]["hypothetical_source"] != "model":
            trusted.append("hypothetical P&L where the bank supplied it")
        trusted += self.supplied_figures(content)
        if content["context"]["exclusions"]:
            trusted.append("the approval of excluded exceptions")
        if content["context"]["adjustments"]:
            trusted.append("the manual adjustments")
        return trusted

    def exception_count(self, headline: Mapping[str, Any]) -> int:
        return max(headline["exceptions_hypothetical"], headline["exceptions_actual"] or 0)

    def overview_blocks(self, content: Backtested) -> list[Block]:
        return comparison_blocks(content)[:1]

    def effect_of_exceptions(self, content: Backtested) -> str:
        test = content["backtest"]
        return (
            f"As of {content['date']} we count {test['count']} in {test['observations']} business days. That is the"
            f" {test['zone']} zone, with {self.factor_in_words(content)}."
        )

    def other_terms(self, content: Backtested) -> dict[str, float]:
        capital = content["capital"]
        own_terms = sum(self.requirement_terms(content).values())
        return {
            "Standardised charges, add-ons and cap": capital["modelled"] - own_terms,
            "Manual adjustments": capital["adjustments"],
        }


class VarReport(BacktestedReport[OnVar]):
    """A report whose capital is a multiple of VaR and of stressed VaR."""

    explains_change = True
    share_basis = "ten-day VaR under a VaR regime"
    watched_figures = ("own_funds", "var_10d", "stressed_var_10d")

    def exceptions_behind_factor(self, content: OnVar) -> int:
        """The count of exceptions that set the statement's multipliers."""
        return content["backtest"]["count"]

    def bridges_needed(self, calendar: Calendar, day: date, has_stressed_var: Mapping[date, bool]) -> list[str]:
        return bridges_needed(calendar, day, has_stressed_var)

    def what_changed(self, drafted: OnVar, current: OnVar) -> str:
        if reason := super().what_changed(drafted, current):
            return reason
        if current["ends_quarter"] and current["disclosure"] != drafted["disclosure"]:
            return "The supplied charges of its disclosure period have changed."
        return ""

    def recomputed(self, days: int) -> list[str]:
        return [
            f"VaR, stressed VaR and hypothetical P&L of {counted(days, 'day')}, from positions and market data",
            "the backtest, multipliers and capital, from the daily history",
            "the explanation of the change",
        ]

    def supplied_figures(self, content: OnVar) -> list[str]:
        capital = content["capital"]
        return ["the supplied IRC and CRM"] if capital["irc"] or capital["crm"] else []

    def factor(self, headline: Mapping[str, Any]) -> float:
        return headline["multiplier_var"]

    def change_chart(self, content: OnVar) -> Bars | None:
        change = content["explanation"]["previous"]
        return change_chart(change, "var", content["context"]["entity"]["currency"]) if change else None

    def overview_blocks(self, content: OnVar) -> list[Block]:
        return [*trend_chart(content), *super().overview_blocks(content)]

    def requirement_terms(self, content: OnVar) -> dict[str, float]:
        return {VAR_TERM_LABELS[name]: term["requirement"] for name, term in terms_of(content["capital"]).items()}

    def portfolio_shares(self, content: OnVar) -> dict[str, float]:
        portfolios = [node for node in content["risk"]["nodes"] if node["kind"] == "portfolio"]
        return as_fractions({node["path"][-1]: node["var_contribution"] or 0.0 for node in portfolios})
