"""The statistical backtests of a statement, for the entity and for each desk."""

from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np

from backtesting.statistics import tails
from backtesting.statistics.battery import run_tests
from backtesting.statistics.ledger import Ledger
from capital.engine.regimes.daily import DayFigures

Observation = tuple[date, float, float, float | None]
"""A day, its hypothetical P&L, and the VaR and ES forecast for it."""


def _tested(observations: list[Observation], confidence: float) -> dict[str, Any]:
    pnl, var, es = np.array([each[1:] for each in observations], float).T
    return run_tests(pnl, var, confidence, None if np.isnan(es).any() else es)


def _size_multipliers(observations: list[Observation], confidence: float) -> list[tuple[date, float]]:
    """The size-based multiplier after each day that changed it, counting from the window's first day."""
    pnl, var = np.array([each[1:3] for each in observations], float).T
    scores = tails.normal_scores(pnl, var, 1 - confidence, None)
    return [
        (observations[day][0], tails.es_multiplier(scores[: day + 1])) for day in np.flatnonzero(-pnl > var).tolist()
    ]


def validation(ledger: Ledger, measured: Mapping[date, DayFigures], confidence: float) -> dict[str, Any]:
    """Days that lack a figure are left out here. They count in the traffic light, but have no size."""
    entity: list[Observation] = []
    desks: dict[str, list[Observation]] = {}
    for before, line in pairwise(ledger.lines):
        pnl, figures = line.pnl["hypothetical"], measured.get(before.day)
        if pnl and line.forecast is not None:
            entity.append((line.day, pnl.total, line.forecast, figures.tail_1d if figures else None))
            # Where the bank supplies one figure for the whole entity, a desk's P&L is the model's.
            parts = ((measured[line.day].hypothetical or {}) if line.day in measured else {}) | pnl.parts
            for name, (var, es) in figures.desks.items() if figures else ():
                # A desk without risk has nothing to test, but a loss on a VaR of zero is an exception.
                if name in parts and var is not None and (var or parts[name]):
                    desks.setdefault(name, []).append((line.day, parts[name], var, es))
    return {
        "entity": _tested(entity, confidence) if entity else None,
        "desks": {name: _tested(observations, confidence) for name, observations in desks.items()},
        "size_multipliers": _size_multipliers(entity, confidence) if entity else [],
    }
