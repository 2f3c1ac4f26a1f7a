"""Chain ladder, with Mack's (1993) error to ultimate and Merz and Wuthrich's (2008) over one year.

A triangle is origins x ages, with the oldest origin first. Step j is the development from age j to age j + 1.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.solvency.results import TriangleTotals

STEPS_TO_EXTRAPOLATE_FROM = 2


@dataclass(frozen=True, eq=False)
class Reserves:
    """The reserve and its two standard errors. Each array has a figure for every origin, and then the total's."""

    reserve: Floats
    mack_error: Floats
    one_year_error: Floats

    def totals(self) -> TriangleTotals:
        return {
            "reserve": float(self.reserve[-1]),
            "mack_error": float(self.mack_error[-1]),
            "one_year_error": float(self.one_year_error[-1]),
        }


class Development(NamedTuple):
    """For each step: the claims that it was observed on, its chain-ladder factor, and Mack's sigma squared."""

    volumes: Floats
    factors: Floats
    variances: Floats


def _extrapolated_variance(variances: Floats, step: int) -> float:
    """One observation gives no variance. This is Mack's extrapolation from the two steps before, if there are two."""
    if step < STEPS_TO_EXTRAPOLATE_FROM:
        return float(variances.max())
    earlier, later = variances[step - STEPS_TO_EXTRAPOLATE_FROM : step]
    return min(later**2 / earlier, earlier, later) if earlier else 0.0


def _ratio(dividend: Floats, divisor: Floats, otherwise: float = 0.0) -> Floats:
    """Divides where the divisor is positive."""
    shape = np.broadcast_shapes(dividend.shape, divisor.shape)
    return np.divide(dividend, divisor, out=np.full(shape, otherwise), where=divisor > 0)


def _development(triangle: Floats) -> Development:
    after = triangle[:, 1:]
    before = np.where(np.isnan(after), np.nan, triangle[:, :-1])
    volumes = np.nansum(before, axis=0)
    factors = _ratio(np.nansum(after, axis=0), volumes, otherwise=1.0)
    # A step from zero counts in the factor. It has no ratio of its own, and so says nothing of the variance.
    observations = (before > 0).sum(axis=0)
    squares = _ratio((after - factors * before) ** 2, before)
    variances = squares.sum(axis=0) / np.maximum(observations - 1, 1)
    for step in np.flatnonzero(observations == 1).tolist():
        variances[step] = _extrapolated_variance(variances, step)
    return Development(volumes, factors, variances)


def _projected(triangle: Floats, factors: Floats, latest_age: Ints) -> Floats:
    """Fills in the future by developing each origin from its latest age."""
    projected = triangle.copy()
    for step, factor in enumerate(factors):
        is_future = latest_age <= step
        projected[is_future, step + 1] = projected[is_future, step] * factor
    return projected


def _standard_errors(ultimates: Floats, process: Floats, estimation: Floats) -> Floats:
    """Gives each origin's error and then the total's, from each origin's two variances relative to its ultimate."""
    by_origin = ultimates**2 * (process + estimation)
    # Two origins share the estimation error of the older.
    origins = np.arange(len(ultimates))
    older = np.minimum.outer(origins, origins)
    total = ultimates**2 @ process + ultimates @ estimation[older] @ ultimates
    return np.sqrt(np.append(by_origin, total))


def chain_ladder(triangle: Floats, steps_in_year: int = 1) -> Reserves:
    """Estimates the reserves of a cumulative triangle, with their standard errors."""
    volumes, factors, variances = _development(triangle)
    origins = np.arange(len(triangle))
    steps = np.arange(len(factors))
    latest_age = np.minimum(len(origins) - 1 - origins, len(steps))
    latest = triangle[origins, latest_age]
    projected = _projected(triangle, factors, latest_age)
    ultimates = projected[:, -1]
    reserves = ultimates - latest

    relative_variances = _ratio(variances, factors**2)
    process = _ratio(relative_variances, projected[:, :-1])
    estimation = _ratio(relative_variances, volumes)

    # To ultimate, every step that is still to come counts in full.
    is_to_come = steps >= latest_age[:, None]
    mack_errors = _standard_errors(ultimates, (process * is_to_come).sum(axis=1), is_to_come @ estimation)

    # Over one year only the year's steps happen. A later one counts as far as the year will revise its factor.
    is_in_year = is_to_come & (steps < latest_age[:, None] + steps_in_year)
    new_volumes = (projected[:, :-1] * is_in_year).sum(axis=0)
    step_weights = np.select([is_in_year, is_to_come], [1.0, _ratio(new_volumes, volumes + new_volumes)], 0.0)
    one_year_errors = _standard_errors(ultimates, (process * is_in_year).sum(axis=1), step_weights @ estimation)

    return Reserves(np.append(reserves, reserves.sum()), mack_errors, one_year_errors)
