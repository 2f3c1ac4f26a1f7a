"""Ranks models by their out-of-sample forecasts."""

from collections.abc import Mapping, Sequence
from typing import Any, NotRequired, TypedDict, TypeVar, cast

import numpy as np

from backtesting.statistics.battery import quantile_loss, run_tests
from backtesting.statistics.coverage import zone_of
from backtesting.statistics.schema import Battery, ModelAssessment, Ranking
from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import Floats
from capital.engine.measures.empirical import tail_probability
from capital.engine.regimes.own_funds import OwnFunds, Term
from capital.engine.regimes.rules import Rules

# The tests that each criterion is judged by, the same for every model.
TESTS_OF_CRITERION = {
    "coverage": ("kupiec",),
    "independence": ("independence", "duration"),
    "shortfall": ("acerbi_szekely",),
}
CRITERIA = (*TESTS_OF_CRITERION, "loss", "capital")

Model = TypeVar("Model", bound=Mapping[str, Any])
"""A ModelAssessment, with whatever else the caller keeps about the model."""


class Forecast(TypedDict):
    """What a model forecast at one close, and the next day's P&L."""

    pnl: float
    var: float
    es: float | None
    pit: float | None
    """The forecast probability of a P&L of at most `pnl`."""
    var_10d: NotRequired[float]
    stressed_var_10d: NotRequired[float]
    """Only the closes that the capital is averaged over need the ten-day figures."""


def _own_funds(forecasts: Sequence[Forecast], parameters: Parameters, rules: Rules) -> OwnFunds:
    """The requirement that the model would give at the last close."""
    exceptions = sum(-day["pnl"] > day["var"] for day in forecasts[-rules.backtest_days :])
    addend = rules.addend(exceptions)
    averaged = forecasts[-rules.average_days :]
    return OwnFunds(
        Term.of([day["var_10d"] for day in averaged], parameters.base_multiplier_var + addend),
        Term.of([day["stressed_var_10d"] for day in averaged], parameters.base_multiplier_stressed_var + addend),
    )


def _joint_p_value(battery: Battery, criterion: str) -> float | None:
    """Bonferroni's rule: the lowest p-value times the number of tests. A test that could not be run finds nothing."""
    names = TESTS_OF_CRITERION[criterion]
    p_values = []
    for name in names:
        p_value = battery["tests"][name]["small_sample_p_value"]
        if p_value is not None:
            p_values.append(p_value)
    if not p_values:
        return None
    return min(len(names) * min(p_values), 1.0)


def _if_complete(figures: list[float | None]) -> Floats | None:
    series = np.array(figures, float)
    return None if np.isnan(series).any() else series


def assess(forecasts: Sequence[Forecast], parameters: Parameters, rules: Rules) -> ModelAssessment:
    """Backtests one model's forecasts, given oldest first, and works out the capital that they lead to."""
    pnl = np.array([day["pnl"] for day in forecasts], float)
    var = np.array([day["var"] for day in forecasts], float)
    es = _if_complete([day["es"] for day in forecasts])
    pit = _if_complete([day["pit"] for day in forecasts])
    battery = run_tests(pnl, var, rules.var_confidence, es, pit)
    own_funds = _own_funds(forecasts, parameters, rules)
    return {
        **battery,
        "coverage": _joint_p_value(battery, "coverage"),
        "independence": _joint_p_value(battery, "independence"),
        "shortfall": _joint_p_value(battery, "shortfall"),
        "zone": zone_of(battery["exceptions"], len(forecasts), 1 - rules.var_confidence),
        "mean_var": float(var.mean()),
        "loss": quantile_loss(pnl, var, float(tail_probability(rules.var_confidence))),
        "multiplier": own_funds.var.multiplier,
        "capital": own_funds.total,
    }


def _p_value(model: Model, criterion: str) -> float:
    """A model that could not be tested on a criterion counts as failing it."""
    return model[criterion] or 0


def _badness(model: Model, criterion: str) -> float:
    """A figure that is higher for a worse model."""
    if criterion in TESTS_OF_CRITERION:
        return -_p_value(model, criterion)
    return model[criterion]


def _ranking(model: Model, models: Sequence[Model], level: float) -> Ranking:
    ranks = {}
    for criterion in CRITERIA:
        better = [rival for rival in models if _badness(rival, criterion) < _badness(model, criterion)]
        ranks[criterion] = 1 + len(better)
    failed = [criterion for criterion in TESTS_OF_CRITERION if _p_value(model, criterion) < level]
    return {"ranks": ranks, "failed": failed}


def ranked(models: Sequence[Model], level: float) -> list[Model]:
    """The models from best to worst, each with the keys of its Ranking added.

    Those that fail fewer of the three tested criteria come first, since a model that is too low is always cheap.
    Among equals, the mean of the five ranks decides.
    """
    with_rankings = [cast(Model, {**model, **_ranking(model, models, level)}) for model in models]
    return sorted(with_rankings, key=lambda model: (len(model["failed"]), sum(model["ranks"].values())))
