"""A model comparison: each model forecasts every day of a period from what was known the evening before."""

import json
from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Any

from backtesting.statistics.comparison import assess, ranked
from backtesting.statistics.results import LEVEL
from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import number_or_none
from capital.engine.core.encoding import encode_json
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import Finding, counted
from capital.engine.regimes.rules import rules_on
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement, prefixed
from capital.governance import audit, blobs, rights
from capital.governance.models import LegalEntity, User
from capital.runs import steps
from capital.runs.models import Run, Step
from capital.runs.pinning import current_pin, pinned_book
from capital.runs.steps import Outcome, Work, action
from reports.services.analyses.models_to_try import parameters_named
from reports.services.analyses.storing import store_analysis

CLOSES_PER_STEP = 10
SHORTEST_PERIOD, LONGEST_PERIOD = 20, 5000


def create_comparison(
    *, entity: LegalEntity, first: date, last: date, models: Sequence[str], user: User, queued: bool
) -> Run:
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
    entity, calendar = step.run.entity, step.run.entity.business_days
    first, last = (date.fromisoformat(step.arguments[name]) for name in ("first", "last"))
    with audit.audited():
        pin = blobs.store_json(current_pin(entity))
    closes = [str(day) for day in calendar.with_day_before(calendar.between(first, last))[:-1]]
    start = date.fromisoformat(closes[0])
    models = [
        [name, parameters_named(entity, name, pinned_book(pin), start).to_json()] for name in step.arguments["models"]
    ]
    shared = {"book": pin, "models": models, "capital_from": closes[-rules_on(last).average_days :][0]}
    batches = (closes[place : place + CLOSES_PER_STEP] for place in range(0, len(closes), CLOSES_PER_STEP))
    forecasting = [Work(f"Forecast from {batch[0]}", forecast_days, shared | {"closes": batch}) for batch in batches]
    return Outcome(then=[forecasting, [Work("Test and rank", rank_models, step.arguments | shared)]])


def _forecast(holdings: Holdings, parameters: Parameters, with_capital: bool) -> dict[str, Any]:
    rules = rules_on(holdings.day)
    if holdings.vectors:
        raise InputError("supplied P&L vectors give no next day's P&L to test against.")
    measured = Measurement(holdings, parameters, rules.var_confidence)
    daily = measured.current.over(1).total_alone()
    pnl, (var, es) = (
        sum(holdings.next_day_pnl(time_passes=parameters.time_passes == "yes").values()),
        daily.total.measures(rules.var_confidence),
    )
    forecast: dict[str, Any] = {
        "pnl": pnl,
        "var": var,
        "es": number_or_none(es),
        "pit": daily.total.chance_of_at_most(pnl),
    }
    findings = daily.findings
    if with_capital:
        for name, window in (("var_10d", measured.current), ("stressed_var_10d", measured.stress)):
            simulation = window.over(rules.holding_days).total_alone()
            forecast[name] = float(simulation.var(rules.var_confidence)[0])
            findings += prefixed(f"In the {window.label}", simulation.findings)
    forecast["findings"] = {each.code: each.message for each in findings}
    return forecast


@action
def forecast_days(step: Step) -> Outcome:
    book, days, problems = pinned_book(step.arguments["book"]), [], Problems()
    for close in step.arguments["closes"]:
        holdings, forecasts = Holdings(book, date.fromisoformat(close)), {}
        for name, values in step.arguments["models"]:
            with problems.gathering(f"{name} on {close}"):
                forecasts[name] = _forecast(holdings, Parameters.parse(values), close >= step.arguments["capital_from"])
        problems.raise_any()
        longest = max((Parameters.parse(values) for _, values in step.arguments["models"]), key=lambda p: p.window)
        of_inputs = holdings.findings() + holdings.window_history(longest).proxy_findings("in the VaR window")
        findings = {each.code: each.message for each in of_inputs}
        days.append({"date": book.calendar.shift(holdings.day, 1), "forecasts": forecasts, "findings": findings})
    return Outcome(output=encode_json(days))


def _summarised(subject: str, days: list[dict[str, Any]]) -> list[Finding]:
    """One finding for each code, in the words of its last day."""
    counts = Counter(code for day in days for code in day["findings"])
    latest = {code: message for day in days for code, message in day["findings"].items()}
    return [
        Finding(code, "warning", f"{subject}, on {counts[code]:,} of {len(days):,} days. On the last: {message}")
        for code, message in latest.items()
    ]


@action
def rank_models(step: Step) -> Outcome:
    outputs = step.run.steps.filter(action=forecast_days.__name__).values_list("output", flat=True)
    days, last = (
        [day for output in outputs for day in json.loads(bytes(output or b""))],
        date.fromisoformat(step.arguments["last"]),
    )
    models, findings = [], _summarised("The inputs", days)
    for name, values in step.arguments["models"]:
        forecasts, parameters = [day["forecasts"][name] for day in days], Parameters.parse(values)
        series = {key: [each[key] for each in forecasts] for key in ("var", "pnl")}
        models.append(
            {"name": name, "parameters": parameters.in_use(), "series": series}
            | assess(forecasts, parameters, rules_on(last))
        )
        findings += _summarised(name, forecasts)
    content = {
        "days": [day["date"] for day in days],
        "models": ranked(models, LEVEL),
        "sources": {"book": step.arguments["book"]},
    }
    return store_analysis(step.run, "comparison", last, content, findings)
