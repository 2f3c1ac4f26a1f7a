"""A model comparison: each model forecasts every day of a period from what was known the evening before."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import TypedDict

from backtesting.statistics.comparison import Forecast, assess, ranked
from backtesting.statistics.results import LEVEL
from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import number_or_none
from capital.engine.core.encoding import encode_json
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import Finding, counted
from capital.engine.regimes.rules import rules_on
from capital.engine.risk.daily import HOLDING_DAYS, VAR_CONFIDENCE
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement, Window, prefixed
from capital.governance import audit, blobs, rights
from capital.governance.models import LegalEntity, User
from capital.runs import steps
from capital.runs.models import Run, Step
from capital.runs.pinning import current_pin, pinned_book
from capital.runs.steps import Outcome, Work, action
from reports.services.analyses.models_to_try import parameters_named
from reports.services.analyses.storing import store_analysis

CLOSES_PER_STEP = 10
SHORTEST_PERIOD = 20
LONGEST_PERIOD = 5000
Messages = dict[str, str]
"""The messages of one day's findings, by their codes."""


class ModelForecast(Forecast):
    """One model's forecast for one day, with what its fit had to say."""

    findings: Messages


class ForecastDay(TypedDict):
    """Every model's forecast for one day, and the findings on the inputs of the close before."""

    date: str
    forecasts: dict[str, ModelForecast]
    findings: Messages


def create_comparison(
    *, entity: LegalEntity, first: date, last: date, models: Sequence[str], user: User, queued: bool
) -> Run:
    """Creates the run that backtests the named models on each business day from `first` to `last`."""
    rights.require(user, rights.Right.ANALYSE, entity)
    entity.business_days.require_business_day(last)
    if not SHORTEST_PERIOD <= len(entity.business_days.between(first, last)) <= LONGEST_PERIOD:
        raise InputError(f"A comparison takes from {SHORTEST_PERIOD} to {LONGEST_PERIOD:,} business days.")
    work = Work(
        "Fix the inputs",
        plan_comparison,
        {"first": first.isoformat(), "last": last.isoformat(), "models": list(models)},
    )
    title = f"Comparison of {counted(len(models), 'model')}, {first} to {last}"
    return steps.create_run(entity=entity, title=title, first=work, user=user, queued=queued, is_long=True)


@action
def plan_comparison(step: Step) -> Outcome:
    """Pins the inputs, fixes each model's parameters, and shares the days among steps."""
    entity = step.run.entity
    calendar = entity.business_days
    first = date.fromisoformat(step.arguments["first"])
    last = date.fromisoformat(step.arguments["last"])
    with audit.audited():
        book_digest = blobs.store_json(current_pin(entity))
    # Each day is forecast at the close before it.
    closes = [str(day) for day in calendar.with_day_before(calendar.between(first, last))[:-1]]
    models = []
    for name in step.arguments["models"]:
        parameters = parameters_named(entity, name, pinned_book(book_digest), date.fromisoformat(closes[0]))
        models.append([name, parameters.to_json()])
    averaged_closes = closes[-rules_on(last).average_days :]
    shared = {"book": book_digest, "models": models, "capital_from": averaged_closes[0]}
    forecasting = []
    for start in range(0, len(closes), CLOSES_PER_STEP):
        batch = closes[start : start + CLOSES_PER_STEP]
        forecasting.append(Work(f"Forecast from {batch[0]}", forecast_days, shared | {"closes": batch}))
    return Outcome(then=[forecasting, [Work("Test and rank", rank_models, step.arguments | shared)]])


def _models_of(step: Step) -> dict[str, Parameters]:
    return {name: Parameters.parse(values) for name, values in step.arguments["models"]}


def _messages(findings: Iterable[Finding]) -> Messages:
    return {finding.code: finding.message for finding in findings}


def _forecast(holdings: Holdings, parameters: Parameters, *, with_capital: bool) -> ModelForecast:
    if holdings.vectors:
        raise InputError("supplied P&L vectors give no next day's P&L to test against.")
    measured = Measurement(holdings, parameters, VAR_CONFIDENCE)
    one_day = measured.current.over(1).total_alone()
    pnl = sum(holdings.next_day_pnl(time_passes=parameters.time_passes == "yes").values())
    var, es = one_day.total.measures(VAR_CONFIDENCE)
    forecast = ModelForecast(
        pnl=pnl,
        var=var,
        es=number_or_none(es),
        pit=one_day.total.chance_of_at_most(pnl),
        findings=_messages(one_day.findings),
    )

    def ten_day_var(window: Window) -> float:
        simulation = window.over(HOLDING_DAYS).total_alone()
        ten_days = float(simulation.var(VAR_CONFIDENCE)[0])
        forecast["findings"].update(_messages(prefixed(f"In the {window.label}", simulation.findings)))
        return ten_days

    if with_capital:
        forecast["var_10d"] = ten_day_var(measured.current)
        forecast["stressed_var_10d"] = ten_day_var(measured.stress)
    return forecast


def _forecast_day(holdings: Holdings, models: Mapping[str, Parameters], *, with_capital: bool) -> ForecastDay:
    problems = Problems()
    forecasts = {}
    for name, parameters in models.items():
        with problems.gathering(f"{name} on {holdings.day}"):
            forecasts[name] = _forecast(holdings, parameters, with_capital=with_capital)
    problems.raise_any()
    longest = max(models.values(), key=lambda parameters: parameters.window)
    on_inputs = holdings.findings() + holdings.window_history(longest).proxy_findings("in the VaR window")
    next_day = holdings.book.calendar.shift(holdings.day, 1)
    return ForecastDay(date=next_day.isoformat(), forecasts=forecasts, findings=_messages(on_inputs))


@action
def forecast_days(step: Step) -> Outcome:
    """Lets every model forecast the day after each of a few closes."""
    book = pinned_book(step.arguments["book"])
    models = _models_of(step)
    days = []
    for close in step.arguments["closes"]:
        holdings = Holdings(book, date.fromisoformat(close))
        days.append(_forecast_day(holdings, models, with_capital=close >= step.arguments["capital_from"]))
    return Outcome(output=encode_json(days))


def _summarised(subject: str, days: Sequence[Messages]) -> list[Finding]:
    """One finding for each code, in the words of its last day."""
    counts = Counter[str]()
    latest: Messages = {}
    for messages in days:
        counts.update(messages.keys())
        latest.update(messages)
    return [
        Finding(code, "warning", f"{subject}, on {counts[code]:,} of {len(days):,} days. On the last: {message}")
        for code, message in latest.items()
    ]


@action
def rank_models(step: Step) -> Outcome:
    """Backtests each model's forecasts, ranks the models, and stores the comparison."""
    last = date.fromisoformat(step.arguments["last"])
    days: list[ForecastDay] = []
    for output in steps.outputs(step.run, forecast_days):
        days += json.loads(output)
    findings = _summarised("The inputs", [day["findings"] for day in days])
    models = []
    for name, parameters in _models_of(step).items():
        forecasts = [day["forecasts"][name] for day in days]
        series = {"var": [day["var"] for day in forecasts], "pnl": [day["pnl"] for day in forecasts]}
        assessment = assess(forecasts, parameters, rules_on(last))
        models.append({"name": name, "parameters": parameters.in_use(), "series": series, **assessment})
        findings += _summarised(name, [day["findings"] for day in forecasts])
    content = {
        "days": [day["date"] for day in days],
        "models": ranked(models, LEVEL),
        "sources": {"book": step.arguments["book"]},
    }
    return store_analysis(step.run, "comparison", last, content, findings)
