"""Reads a column of plainly written numbers at once, to the same bits as Python's `float`."""

from contextlib import suppress

import numpy as np

from capital.engine.arrays import Floats
from capital.readers.grid import Cells

# Up to here the digits and the power of ten are both exact doubles, so one division rounds correctly.
MOST_EXACT_DIGITS = 15
POWERS_OF_TEN = np.array([float(10**power) for power in range(MOST_EXACT_DIGITS + 1)])
WIDEST_SHORT_NUMBER = MOST_EXACT_DIGITS + len("-.")


def _short_numbers(cells: Cells) -> Floats:
    """NaN for a cell that is not a sign, digits and a point."""
    codes = np.ascontiguousarray(cells.view(np.uint8).reshape(len(cells), -1)[:, : WIDEST_SHORT_NUMBER + 1].T)
    digits = codes - np.uint8(ord("0"))
    is_digit, is_point, is_negative = digits < 10, codes == ord("."), codes[0] == ord("-")
    digits *= is_digit
    numbers = np.zeros(len(cells))
    for digit, scale in zip(digits, is_digit * np.uint8(9) + np.uint8(1), strict=True):
        numbers *= scale
        numbers += digit
    count, points, length = (each.sum(axis=0, dtype=np.uint8) for each in (is_digit, is_point, codes != 0))
    point = (is_point * np.arange(1, len(codes) + 1, dtype=np.uint8)[:, None]).sum(axis=0, dtype=np.uint8)
    numbers /= POWERS_OF_TEN.take((length - point) * points, mode="clip")
    numbers *= 1 - 2 * is_negative.view(np.int8)
    is_short = (count + points + is_negative == length) & (points <= 1) & (count > 0) & (count <= MOST_EXACT_DIGITS)
    numbers[~is_short] = np.nan
    return numbers


def plain_numbers(cells: Cells) -> Floats:
    """NaN for a cell that needs a closer look."""
    if not len(cells):
        return np.zeros(0)
    numbers = _short_numbers(cells)
    others = np.isnan(numbers)
    if others.any() and b"_" not in (rest := cells[others]).tobytes():
        with suppress(ValueError):
            numbers[others] = np.fromiter(map(float, rest.tolist()), np.float64, len(rest))
            numbers[np.isinf(numbers)] = np.nan
    return numbers
