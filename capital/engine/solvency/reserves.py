"""Chain ladder, with Mack's (1993) error to ultimate and Merz and Wuthrich's (2008) over one year.

A triangle is origins x ages, with the oldest origin first. Step j is the development from age j to age j + 1.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from capital.engine.core.arrays import Flags, Floats, Ints
from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.solvency.results import TriangleTotals

FEWEST_ORIGINS = 4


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


def _is_evenly_spaced(numbers: list[float]) -> bool:
    return len(set(np.diff(numbers))) <= 1


def triangle_of(line: str, cells: list[Record]) -> Floats:
    """Arranges one line's cells as a triangle, with NaN in the future. There may be more origins than ages."""
    origins = sorted({cell["origin"] for cell in cells})
    ages = sorted({cell["development"] for cell in cells})
    triangle = np.full((len(origins), len(ages)), np.nan)
    for cell in cells:
        triangle[origins.index(cell["origin"]), ages.index(cell["development"])] = cell["amount"]

    def refuse(is_wrong: Flags, fault: str) -> None:
        if is_wrong.any():
            row, column = np.argwhere(is_wrong)[0]
            raise InputError(
                f"The triangle of {line} is ragged: origin {origins[row]:g}, development {ages[column]:g} {fault}."
            )

    is_past = np.add.outer(np.arange(len(origins)), np.arange(len(ages))) < len(origins)
    refuse(np.isnan(triangle) & is_past, "is missing")
    refuse(~np.isnan(triangle) & ~is_past, "lies past the last diagonal")
    refuse(triangle == 0, "is zero")
    if len(ages) < FEWEST_ORIGINS or not _is_evenly_spaced(origins) or not _is_evenly_spaced(ages):
        raise InputError(f"The triangle of {line} needs at least {FEWEST_ORIGINS} origins and ages, evenly spaced.")
    return triangle


def _development(triangle: Floats) -> Development:
    after = triangle[:, 1:]
    before = np.where(np.isnan(after), np.nan, triangle[:, :-1])
    observations = np.isfinite(after).sum(axis=0)
    volumes = np.nansum(before, axis=0)
    factors = np.nansum(after, axis=0) / volumes
    variances = np.nansum(before * (after / before - factors) ** 2, axis=0) / np.maximum(observations - 1, 1)
    if observations[-1] == 1:
        # One observation gives no variance. This is Mack's extrapolation from the two steps before.
        earlier, later = variances[-3:-1]
        variances[-1] = min(later**2 / earlier, earlier, later) if earlier else 0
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


def chain_ladder(triangle: Floats) -> Reserves:
    """Estimates the reserves of a cumulative triangle, with their standard errors."""
    volumes, factors, variances = _development(triangle)
    origins = np.arange(len(triangle))
    steps = np.arange(len(factors))
    latest_age = np.minimum(len(origins) - 1 - origins, len(steps))
    latest = triangle[origins, latest_age]
    projected = _projected(triangle, factors, latest_age)
    ultimates = projected[:, -1]
    reserves = ultimates - latest

    relative_variances = variances / factors**2
    process = relative_variances / projected[:, :-1]
    estimation = relative_variances / volumes
    is_next_step = steps == latest_age[:, None]
    is_later_step = steps > latest_age[:, None]

    # To ultimate, every step that is still to come counts in full.
    is_to_come = is_next_step | is_later_step
    mack_errors = _standard_errors(ultimates, (process * is_to_come).sum(axis=1), is_to_come @ estimation)

    # Over one year only the next step happens. A later one counts as far as the year will revise its factor.
    diagonal = latest @ is_next_step
    step_weights = np.select([is_next_step, is_later_step], [1.0, diagonal / (volumes + diagonal)], 0.0)
    one_year_errors = _standard_errors(ultimates, (process * is_next_step).sum(axis=1), step_weights @ estimation)

    return Reserves(np.append(reserves, reserves.sum()), mack_errors, one_year_errors)
