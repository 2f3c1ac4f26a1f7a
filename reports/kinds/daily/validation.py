"""The statistical backtests of a statement, for the entity and for each desk."""

from collections.abc import Iterator, Mapping
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from backtesting.statistics import tails
from backtesting.statistics.battery import run_tests
from backtesting.statistics.ledger import Ledger
from backtesting.statistics.pnl import Pnl
from backtesting.statistics.schema import Battery
from capital.engine.core.arrays import Floats
from capital.engine.risk.daily import DayFigures
from reports.kinds.daily.schema import DatedAmount, Validation


class Observation(NamedTuple):
    """A day's hypothetical P&L, and the VaR and ES that were forecast for it."""

    day: date
    pnl: float
    var: float
    es: float | None


def _as_arrays(observations: list[Observation]) -> Floats:
    """Three rows: the P&L, the VaR and the ES. A missing ES is NaN."""
    return np.array([(observed.pnl, observed.var, observed.es) for observed in observations], float).T


def _battery(observations: list[Observation], confidence: float) -> Battery:
    pnl, var, es = _as_arrays(observations)
    return run_tests(pnl, var, confidence, None if np.isnan(es).any() else es)


def _size_multipliers(observations: list[Observation], confidence: float) -> list[DatedAmount]:
    """The size-based multiplier after each day that changed it, counting from the window's first day."""
    pnl, var, _ = _as_arrays(observations)
    scores = tails.normal_scores(pnl, var, 1 - confidence, None)
    multipliers = []
    for place in np.flatnonzero(-pnl > var).tolist():
        multipliers.append((observations[place].day.isoformat(), tails.es_multiplier(scores[: place + 1])))
    return multipliers


def _desk_observations(
    day: date, pnl: Pnl, previous_close: DayFigures, close: DayFigures | None
) -> Iterator[tuple[str, Observation]]:
    # Where the bank supplies one figure for the whole entity, a desk's P&L is the model's.
    modelled = close.hypothetical if close else None
    pnl_by_desk = (modelled or {}) | pnl.parts
    for desk, (var, es) in previous_close.desks.items():
        if desk not in pnl_by_desk or var is None:
            continue
        # A desk without risk has nothing to test, but a loss on a VaR of zero is an exception.
        if var != 0 or pnl_by_desk[desk] != 0:
            yield desk, Observation(day, pnl_by_desk[desk], var, es)


def validation(ledger: Ledger, measured: Mapping[date, DayFigures], confidence: float) -> Validation:
    """Runs the tests on the days that have both a P&L and a VaR. The others count in the traffic light alone."""
    entity: list[Observation] = []
    desks: dict[str, list[Observation]] = {}
    for before, line in pairwise(ledger.lines):
        pnl = line.pnl["hypothetical"]
        if pnl is None or line.forecast is None:
            continue
        previous_close = measured.get(before.day)
        es = previous_close.tail_1d if previous_close else None
        entity.append(Observation(line.day, pnl.total, line.forecast, es))
        if previous_close:
            for desk, observation in _desk_observations(line.day, pnl, previous_close, measured.get(line.day)):
                desks.setdefault(desk, []).append(observation)
    return Validation(
        entity=_battery(entity, confidence) if entity else None,
        desks={desk: _battery(observations, confidence) for desk, observations in desks.items()},
        size_multipliers=_size_multipliers(entity, confidence) if entity else [],
    )
