"""What the reports of the regimes that backtest an internal model have in common."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from capital.engine.core.calendars import Calendar
from capital.engine.core.findings import counted, listed
from reports.kinds.daily.bridges import bridges_needed
from reports.kinds.daily.report import DailyReport
from reports.kinds.report import HeadlineFigure

BACKTEST_FIGURES: dict[str, HeadlineFigure[Any]] = {
    "observations": HeadlineFigure("Days backtested", "count", lambda content: content["backtest"]["observations"]),
    "exceptions_hypothetical": HeadlineFigure(
        "Exceptions, hypothetical P&L", "count", lambda content: content["backtest"]["counts"]["hypothetical"]
    ),
    "exceptions_actual": HeadlineFigure(
        "Exceptions, actual P&L", "count", lambda content: content["backtest"]["counts"]["actual"]
    ),
    "zone": HeadlineFigure("Zone", "text", lambda content: content["backtest"]["zone"], is_listed=True),
}
TOTAL_FIGURES: dict[str, HeadlineFigure[Any]] = {
    "own_funds": HeadlineFigure(
        "Own funds requirement", "amount", lambda content: content["capital"]["own_funds"], is_listed=True
    ),
    "rwa": HeadlineFigure("Risk-weighted assets", "amount", lambda content: content["capital"]["rwa"]),
}


class BacktestedReport(DailyReport[Any]):
    """A report with a year's daily history, its backtest, and a multiplier that rests on that."""

    main_figure = "own_funds"

    def exceptions(self, content: Any) -> Sequence[Mapping[str, Any]]:
        return content["backtest"]["exceptions"]

    def what_changed(self, drafted: Any, current: Any) -> str:
        before = {line["date"]: line for line in drafted["days"]}
        if days := [line["date"] for line in current["days"] if before.get(line["date"]) != line]:
            return f"The VaR or P&L of {listed(days, 3)} has changed."
        if current["inputs"] != drafted["inputs"]:
            return "Days in its history were closed again on corrected inputs."
        if current["backtest"] != drafted["backtest"]:
            return "Its exceptions have changed."
        is_adjusted = current["context"]["adjustments"] != drafted["context"]["adjustments"]
        if is_adjusted or current["capital"] != drafted["capital"]:
            return "A multiplier, a supplied charge or an adjustment has changed."
        if current.get("frtb") != drafted.get("frtb"):
            return "The P&L of a desk, or a supplied figure, has changed."
        if current.get("disclosure") != drafted.get("disclosure") and current["ends_quarter"]:
            return "The supplied charges of its disclosure period have changed."
        if current["context"]["previous_quarter"] != drafted["context"]["previous_quarter"]:
            return (
                "The previous quarter's statement, where its flow statement starts, has since been approved or"
                " restated."
            )
        return ""

    def taken_on_trust(self, content: Any, unchecked_days: int) -> list[str]:
        context = content["context"]
        trusted = ["the choice of parameters and of the stress window"]
        if unchecked_days:
            days = counted(unchecked_days, "earlier day")
            trusted.append(f"the VaR and hypothetical P&L of {days}; --deep recomputes them")
        if supplied := [line for line in content["days"] if line["source"] == "supplied"]:
            trusted.append(f"the figures of {counted(len(supplied), 'earlier day')} that the bank supplied")
        entered = {
            "the P&L vectors from the bank's own pricing": any(
                f["code"] == "supplied_vectors" for f in content["findings"]
            ),
            "actual P&L": content["backtest"]["counts"]["actual"] is not None,
            "hypothetical P&L where the bank supplied it": content["backtest"]["hypothetical_source"] != "model",
            "the supplied IRC and CRM": content["capital"].get("irc") or content["capital"].get("crm"),
            "the supplied add-ons": content["capital"].get("add_ons"),
            "the factors' classes, the desks in the model, and the supplied DRC, stress losses and standardised"
            " charges": "frtb" in content,
            "the approval of excluded exceptions": context["exclusions"],
            "the manual adjustments": context["adjustments"],
            "the previous quarter's figures in EU MR2-B": context["previous_quarter"],
        }
        return trusted + [what for what, is_present in entered.items() if is_present]


class VarReport(BacktestedReport):
    """A report whose capital is a multiple of VaR and of stressed VaR."""

    figures = {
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
        **BACKTEST_FIGURES,
        "multiplier_var": HeadlineFigure(
            "Factor for VaR", "factor", lambda content: content["capital"]["var"]["multiplier"], is_listed=True
        ),
        "multiplier_stressed_var": HeadlineFigure(
            "Factor for stressed VaR", "factor", lambda content: content["capital"]["stressed_var"]["multiplier"]
        ),
        **TOTAL_FIGURES,
    }

    def bridges_needed(self, calendar: Calendar, day: date, has_stressed_var: Mapping[date, bool]) -> list[str]:
        return bridges_needed(calendar, day, has_stressed_var)

    def recomputed(self, days: int) -> list[str]:
        return [
            f"VaR, stressed VaR and hypothetical P&L of {counted(days, 'day')}, from positions and market data",
            "the backtest, multipliers and capital, from the daily history",
            "the explanation of the change",
        ]
