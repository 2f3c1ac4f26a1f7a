"""Ranks models by their out-of-sample forecasts."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from backtesting.statistics.battery import run_tests
from backtesting.statistics.coverage import zone_of
from capital.engine.book.parameters import Parameters
from capital.engine.regimes.own_funds import OwnFunds, Term
from capital.engine.regimes.rules import Rules

# The tests that each criterion is judged by, the same for every model.
TESTED = {"coverage": ("kupiec",), "independence": ("independence", "duration"), "shortfall": ("acerbi_szekely",)}
CRITERIA = (*TESTED, "loss", "capital")
Forecasts = Sequence[Mapping[str, Any]]
"""For each close: `var`, `es`, and the next day's `pnl` and `pit`; for the last ones also the ten-day figures."""


def _capital(forecasts: Forecasts, parameters: Parameters, rules: Rules) -> dict[str, float]:
    addend = rules.addend(sum(-day["pnl"] > day["var"] for day in forecasts[-rules.backtest_days :]))
    recent = forecasts[-rules.average_days :]
    own_funds = OwnFunds(
        Term.of([day["var_10d"] for day in recent], parameters.base_multiplier_var + addend),
        Term.of([day["stressed_var_10d"] for day in recent], parameters.base_multiplier_stressed_var + addend),
    )
    return {"multiplier": own_funds.var.multiplier, "capital": own_funds.total}


def _joint_p_value(tests: list[dict[str, Any]]) -> float | None:
    """By Bonferroni's rule. A test that could not be run finds nothing."""
    found = [test["small_sample_p_value"] for test in tests if test["small_sample_p_value"] is not None]
    return min(len(tests) * min(found), 1.0) if found else None


def assess(forecasts: Forecasts, parameters: Parameters, rules: Rules) -> dict[str, Any]:
    series = {name: np.array([day[name] for day in forecasts], float) for name in ("pnl", "var", "es", "pit")}
    es, pit = (None if np.isnan(series[name]).any() else series[name] for name in ("es", "pit"))
    tested = run_tests(series["pnl"], series["var"], rules.var_confidence, es, pit)
    tests = tested["tests"]
    p_values = {criterion: _joint_p_value([tests[name] for name in names]) for criterion, names in TESTED.items()}
    zone = zone_of(tested["exceptions"], len(forecasts), 1 - rules.var_confidence)
    figures = {"zone": zone, "mean_var": float(series["var"].mean()), "loss": tests["quantile_loss"]["statistic"]}
    return tested | p_values | figures | _capital(forecasts, parameters, rules)


def ranked(models: list[dict[str, Any]], level: float) -> list[dict[str, Any]]:
    """Those that fail fewer of the three tests come first, since a model that is too low is always cheap.

    Among equals, the mean of the five ranks decides.
    """
    for criterion in CRITERIA:
        badness = [-(model[criterion] or 0) if criterion in TESTED else model[criterion] for model in models]
        for model, own in zip(models, badness, strict=True):
            model.setdefault("ranks", {})[criterion] = 1 + sum(other < own for other in badness)
    for model in models:
        model["failed"] = [criterion for criterion in TESTED if (model[criterion] or 0) < level]
    return sorted(models, key=lambda model: (len(model["failed"]), sum(model["ranks"].values())))
