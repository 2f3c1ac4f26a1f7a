"""The stored form of a model comparison."""

from collections.abc import Mapping
from typing import Any, TypedDict

from backtesting.statistics.schema import ModelAssessment, Ranking


class ComparedModel(ModelAssessment, Ranking):
    """One model's tests, ranks and daily forecasts."""

    name: str
    parameters: dict[str, Any]
    series: dict[str, list[float]]
    """Each day's `var` and `pnl`."""


class Comparison(TypedDict):
    """The models from best to worst, and the days that they forecast."""

    entity: Mapping[str, Any]
    days: list[str]
    models: list[ComparedModel]
