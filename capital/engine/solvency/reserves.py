"""Chain ladder, with Mack's (1993) error to ultimate and Merz and Wuthrich's (2008) over one year."""

from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.records import Record

FEWEST_ORIGINS = 4


@dataclass(frozen=True, eq=False)
class Reserves:
    """Each has a figure for every origin, and then the total's."""

    reserve: Floats
    mack_error: Floats
    one_year_error: Floats


def triangle_of(line: str, cells: list[Record]) -> Floats:
    """Origins x ages, NaN in the future. There may be more origins than ages."""
    origins, ages = (sorted({cell[name] for cell in cells}) for name in ("origin", "development"))
    triangle = np.full((len(origins), len(ages)), np.nan)
    for cell in cells:
        triangle[origins.index(cell["origin"]), ages.index(cell["development"])] = cell["amount"]
    is_past = np.add.outer(np.arange(len(origins)), np.arange(len(ages))) < len(origins)
    for wrong, fault in (
        (np.isnan(triangle) & is_past, "is missing"),
        (~np.isnan(triangle) & ~is_past, "lies past the last diagonal"),
        (triangle == 0, "is zero"),
    ):
        if wrong.any():
            origin, age = np.argwhere(wrong)[0]
            raise InputError(
                f"The triangle of {line} is ragged: origin {origins[origin]:g}, development {ages[age]:g} {fault}."
            )
    if len(ages) < FEWEST_ORIGINS or len(set(np.diff(origins))) > 1 or len(set(np.diff(ages))) > 1:
        raise InputError(f"The triangle of {line} needs at least {FEWEST_ORIGINS} origins and ages, evenly spaced.")
    return triangle


def _errors(ultimates: Floats, process: Floats, estimation: Floats) -> Floats:
    # Two origins share the estimation error of the older.
    older = np.minimum.outer(np.arange(len(ultimates)), np.arange(len(ultimates)))
    total = ultimates**2 @ process + ultimates @ estimation[older] @ ultimates
    return np.sqrt(np.append(ultimates**2 * (process + estimation), total))


def chain_ladder(triangle: Floats) -> Reserves:
    origins, steps = len(triangle), triangle.shape[1] - 1
    later = triangle[:, 1:]
    earlier = np.where(np.isnan(later), np.nan, triangle[:, :-1])
    volumes, counts = np.nansum(earlier, axis=0), np.isfinite(later).sum(axis=0)
    factors = np.nansum(later, axis=0) / volumes
    variances = np.nansum(earlier * (later / earlier - factors) ** 2, axis=0) / np.maximum(counts - 1, 1)
    if counts[-1] == 1:
        # One observation gives no variance. This is Mack's extrapolation.
        first, second = variances[-3:-1]
        variances[-1] = min(second**2 / first, first, second) if first else 0
    relative = variances / factors**2

    projected, latest_age = triangle.copy(), np.minimum(origins - 1 - np.arange(origins), steps)
    for age in range(steps):
        projected[:, age + 1] = np.where(latest_age > age, projected[:, age + 1], projected[:, age] * factors[age])
    ultimates, latest = projected[:, -1], triangle[np.arange(origins), latest_age]
    is_next, is_later = np.arange(steps) == latest_age[:, None], np.arange(steps) > latest_age[:, None]
    diagonal = latest @ is_next
    process, estimation = relative / projected[:, :-1], relative / volumes
    return Reserves(
        np.append(ultimates - latest, (ultimates - latest).sum()),
        _errors(ultimates, (process * (is_next | is_later)).sum(axis=1), (is_next | is_later) @ estimation),
        _errors(
            ultimates,
            (process * is_next).sum(axis=1),
            (is_next + is_later * diagonal / (volumes + diagonal)) @ estimation,
        ),
    )
