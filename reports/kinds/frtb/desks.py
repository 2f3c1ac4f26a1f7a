"""The trading desks' standing under the FRTB, and what leaving the model means for the multiplier's backtest."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from backtesting.statistics.desks import FAILED_BACKTEST, NO_HISTORY, NO_OWN_PNL, assess_desk
from capital.engine.book.supplied import WHOLE_ENTITY, SuppliedKey, series_of
from capital.engine.core.findings import Finding, listed
from capital.engine.regimes.frtb.figures import FrtbDetails
from capital.engine.regimes.frtb.regime import assessment_days
from capital.engine.risk.daily import DayFigures
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.frtb.schema import Desk

Desks = dict[str, Desk]

MOST_DAYS_NAMED = 3
# What is said of the desks in the model that have each of these statuses.
DESK_FAULTS = {
    NO_HISTORY: (
        "These desks lacked 250 days of VaR and P&L on {day}: {desks}. Close the earlier days and load their P&L, or"
        " list them in standardised_desks."
    ),
    NO_OWN_PNL: "The attribution test needs the bank's own hypothetical P&L of {desks}. Load it, by portfolio.",
    FAILED_BACKTEST: "These desks failed their backtest on {day}: {desks}. List them in standardised_desks.",
    "red": "These desks were red in the attribution test of {day}: {desks}. List them in standardised_desks.",
}


def status_of(desk: Desk) -> str:
    """The outcome of the desk's latest assessment."""
    return desk["tests"][-1]["status"]


def model_desks(desks: Desks) -> Desks:
    return {name: desk for name, desk in desks.items() if desk["in_model"]}


def model_desks_with(status: str, desks: Desks) -> list[str]:
    """The names of the desks in the model that have this status."""
    return [name for name, desk in model_desks(desks).items() if status_of(desk) == status]


def _assessed_desk(name: str, inputs: StatementInputs, details: FrtbDetails) -> Desk:
    calendar = inputs.book.calendar
    days = assessment_days(calendar, inputs.day)
    tests = [assess_desk(name, day, calendar, inputs.measured, inputs.supplied) for day in days]
    desk = Desk(in_model=name in details["desks"], tests=tests, standardised=None)
    if charges := series_of(inputs.supplied, "desk_charges", "standardised", name):
        _, desk["standardised"] = charges[-1]
    if desk["in_model"]:
        desk["alone"] = details["desks"][name]["alone"]
        desk["share"] = details["desks"][name]["share"]
    return desk


def assessed_desks(inputs: StatementInputs, details: FrtbDetails) -> Desks:
    """The standing of each desk that holds anything. An empty one needs neither a test nor a charge."""
    snapshots = inputs.book.snapshots_on(inputs.day)
    held = {snapshot.portfolio for snapshot in snapshots if snapshot.holds_anything_on(inputs.day)}
    return {name: _assessed_desk(name, inputs, details) for name in inputs.measured[inputs.day].desks if name in held}


def desk_faults(inputs: StatementInputs, desks: Desks) -> Iterator[str]:
    """The reasons for which desks may not be in the model, which make the statement provisional."""
    assessed_on = inputs.book.calendar.last_quarter_end(inputs.day)
    for status, text in DESK_FAULTS.items():
        if names := model_desks_with(status, desks):
            yield text.format(desks=listed(names), day=assessed_on)
    parameters_then = inputs.book.parameters_on(assessed_on)
    if entered := [name for name in model_desks_with("amber", desks) if parameters_then.is_standardised(name)]:
        yield f"Only a green desk may enter the model, and these are amber: {listed(entered)}."


def desk_findings(desks: Desks) -> Iterator[Finding]:
    """Names the desks that bring the surcharge, and those that could return to the model."""
    if amber := model_desks_with("amber", desks):
        message = f"These desks are amber in the attribution test, which brings the surcharge: {listed(amber)}."
        yield Finding("amber_desk", "warning", message)
    if eligible := [name for name, desk in desks.items() if not desk["in_model"] and status_of(desk) == "green"]:
        message = f"These standardised desks pass both tests, and could enter the model: {listed(eligible)}."
        yield Finding("desk_may_return", "info", message)


def _var_of_model_desks(inputs: StatementInputs, day: date) -> float | None:
    """The one-day VaR of the desks in the model. It is None if all were in it, or the FRTB was not run that day."""
    return inputs.regime_figures(day).get("var_1d")


def _desks_outside(inputs: StatementInputs) -> dict[date, list[str]]:
    """The desks that were outside the model at a close, by the next day, whose P&L that close's VaR forecasts."""
    book = inputs.book
    outside = {}
    for day in inputs.measured:
        if _var_of_model_desks(inputs, day) is not None:
            parameters = book.parameters_on(day)
            outside[book.calendar.shift(day, 1)] = [name for name in book.units if parameters.is_standardised(name)]
    return outside


def _supplied_pnl_keys(inputs: StatementInputs) -> list[SuppliedKey]:
    return [key for key in inputs.supplied if key.table in ("pnl", "history") and key.item in inputs.rules.series]


def inputs_of_model_desks(inputs: StatementInputs) -> StatementInputs:
    """The inputs of the multiplier's backtest, which leaves out the VaR and P&L of desks outside the model."""
    outside = _desks_outside(inputs)

    closed: dict[date, DayFigures] = {}
    for day, figures in inputs.measured.items():
        var = _var_of_model_desks(inputs, day)
        if var is not None:
            figures = replace(figures, var_1d=var)
        if day in outside and figures.hypothetical is not None:
            figures = replace(figures, hypothetical=figures.hypothetical | dict.fromkeys(outside[day], 0.0))
        closed[day] = figures

    supplied = dict(inputs.supplied)
    supplied_series = {(key.item, key.portfolio) for key in _supplied_pnl_keys(inputs)}
    for day, names in outside.items():
        for series, desk in supplied_series:
            if desk in names:
                supplied[SuppliedKey("pnl", series, day, desk)] = 0.0
    return replace(inputs, closed=closed, supplied=supplied)


def undivided_pnl(inputs: StatementInputs) -> Iterator[str]:
    """The reason for which one P&L for the whole entity makes the statement provisional: no desk can be left out."""
    outside = _desks_outside(inputs)
    days = {key.day for key in _supplied_pnl_keys(inputs) if key.portfolio == WHOLE_ENTITY and key.day in outside}
    if days:
        named = listed(sorted(days), MOST_DAYS_NAMED)
        yield f"With desks outside the model, the P&L of {named} must be given by portfolio."
