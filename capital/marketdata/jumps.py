"""Finds the moves in a series that look like a split, a change of unit or a bad quote.

Move `i` leads from quote `i` to quote `i + 1`.
"""

from collections.abc import Iterator

import numpy as np

from capital.engine.core.arrays import Flags, Floats
from capital.engine.market.factors import Factor

OUTLIER_MULTIPLE = 15
"""An outlier is this many times the mean size of the moves around it: twelve standard deviations, if normal."""
NEIGHBOURS = 30
"""How many moves on each side count as being around a move."""
FEWEST_NEIGHBOURS = 10
LARGE_LOG_RATIO = 0.5
"""A price that rises by 65% or falls by 39% has made a large move, whatever its history."""

# The tolerances apply to the logarithms of the ratios.
SPLIT_RATIOS = np.array([2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50])
SPLIT_TOLERANCE = 0.05
SMALLEST_SPLIT_TOLERANCE = 0.02
UNIT_RATIOS = np.array([10, 100, 1_000, 10_000, 1_000_000])
UNIT_TOLERANCE = 0.2

SMALL_SPLIT_RATIOS = np.array([5 / 4, 4 / 3, 3 / 2, 5 / 3, 5 / 2])
"""A crash can be as large as these, so they count as splits only among calm days."""
CALM_DAYS = 5
"""How many moves on each side of a small split must be calm."""
CALM_MULTIPLE = 7
"""A small split is at least this many times the mean size of those moves, and twice the largest."""
MOVES_BESIDE_SPLIT = 4
"""The day of a split has a move of its own too, of up to this many times that mean size."""


def _usual_sizes(sizes: Floats) -> Floats:
    """For each move, the mean size of the non-zero moves around it, or NaN if there are too few.

    The move itself and the two beside it are left out, since one bad quote makes two bad moves.
    """
    weights = np.ones(2 * NEIGHBOURS + 1)
    weights[NEIGHBOURS - 1 : NEIGHBOURS + 2] = 0
    total = np.convolve(sizes, weights)[NEIGHBOURS:-NEIGHBOURS]
    count = np.convolve(sizes > 0, weights)[NEIGHBOURS:-NEIGHBOURS]
    return np.where(count >= FEWEST_NEIGHBOURS, total / count, np.nan)


def _is_near(log_ratio: float, ratios: Floats, tolerance: float) -> bool:
    return bool((np.abs(log_ratio - np.log(ratios)) < tolerance).any())


def _small_splits(log_ratios: Floats) -> list[int]:
    """The moves that are about the size of a small split, such as 5 for 4, and that have calm days around them."""
    splits = []
    is_large_enough = log_ratios > np.log(SMALL_SPLIT_RATIOS.min()) - SPLIT_TOLERANCE
    for move in np.flatnonzero(is_large_enough).tolist():
        before = log_ratios[max(move - CALM_DAYS, 0) : move]
        around = np.concatenate([before, log_ratios[move + 1 : move + 1 + CALM_DAYS]])
        if len(around) < CALM_DAYS:
            continue
        size = log_ratios[move]
        is_calm = size > CALM_MULTIPLE * around.mean() and size > 2 * around.max()
        tolerance = np.clip(MOVES_BESIDE_SPLIT * around.mean(), SMALLEST_SPLIT_TOLERANCE, SPLIT_TOLERANCE)
        if is_calm and _is_near(size, SMALL_SPLIT_RATIOS, tolerance):
            splits.append(move)
    return splits


def odd_moves(factor: Factor, values: Floats, in_question: Flags) -> Iterator[tuple[str, int]]:
    """Each odd move among those in question, after the code of its finding."""
    is_relative = factor.shock == "relative"
    is_equity = factor.kind == "equity"
    with np.errstate(all="ignore"):
        log_ratios = np.abs(np.log(values[1:] / values[:-1]))
        sizes = np.nan_to_num(log_ratios if is_relative else np.abs(np.diff(values)), posinf=0)
        usual = _usual_sizes(sizes)
        # Without enough history only a price is judged, since a rate near zero moves by any ratio.
        is_large = is_relative & (sizes > LARGE_LOG_RATIO)
        stands_out = np.where(np.isnan(usual), is_large, sizes > OUTLIER_MULTIPLE * usual)

    is_small_split = np.zeros(len(sizes), bool)
    is_index = factor.index == factor.name
    if is_equity and not is_index:
        is_small_split[_small_splits(log_ratios)] = True
    # The split of a volatile share may not stand out from its other moves.
    is_suspect = stands_out | is_large | is_small_split if is_equity else stands_out
    for move in np.flatnonzero(is_suspect & in_question).tolist():
        is_whole_split = is_equity and _is_near(log_ratios[move], SPLIT_RATIOS, SPLIT_TOLERANCE)
        if is_whole_split or is_small_split[move]:
            yield "possible_split", move
        elif _is_near(log_ratios[move], UNIT_RATIOS, UNIT_TOLERANCE):
            yield "unit_change", move
        elif stands_out[move]:
            yield "outlier", move
