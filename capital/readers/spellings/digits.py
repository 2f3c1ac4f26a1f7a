"""Reads a column of plainly written numbers at once, to the same bits as Python's `float`."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from capital.engine.core.arrays import Floats
from capital.readers.grid import Cells

# Up to here the digits and the power of ten are both exact doubles, so one division rounds correctly.
MOST_DIGITS_IN_DOUBLE = 15
# Nineteen digits fit in 64 bits, which IEEE's extended and quadruple formats hold exactly.
MOST_DIGITS = 19 if np.finfo(np.longdouble).nmant in (63, 112) else MOST_DIGITS_IN_DOUBLE
POWERS_OF_TEN = np.array([10**power for power in range(MOST_DIGITS + 1)], np.uint64)
WIDEST_NUMBER = MOST_DIGITS + len("-.")


def _whole_numbers(digits: NDArray[np.uint8], scales: NDArray[np.uint8]) -> NDArray[np.uint64]:
    """Both are places x cells. Neighbours are joined in narrow types first, which is much faster."""
    parts: np.ndarray = digits
    factors: np.ndarray = scales
    for wider in (np.uint8, np.uint16, np.uint32):
        parts = np.multiply(parts[::2], factors[1::2], dtype=wider) + parts[1::2]
        factors = np.multiply(factors[::2], factors[1::2], dtype=wider)
    wholes = parts[0].astype(np.uint64)
    for part, factor in zip(parts[1:], factors[1:], strict=True):
        wholes = wholes * factor + part
    return wholes


def _long_quotients(wholes: NDArray[np.uint64], powers: NDArray[np.uint64]) -> Floats:
    """Rounding twice can only go wrong halfway between two doubles. There the result is NaN."""
    precise = wholes.astype(np.longdouble) / powers.astype(np.longdouble)
    nearest = precise.astype(np.float64)
    step = 2 * (precise - nearest).astype(np.float64)
    nearest[(step != 0) & (nearest + step - nearest == step)] = np.nan
    return nearest


def _decimal_numbers(cells: Cells) -> Floats:
    """NaN for a cell that is not a sign, digits and a point."""
    written = cells.view(np.uint8).reshape(len(cells), -1)[:, : WIDEST_NUMBER + 1].T
    codes = np.zeros((len(written) + -len(written) % 8, len(cells)), np.uint8)
    codes[: len(written)] = written
    digits = codes - np.uint8(ord("0"))
    is_digit, is_point, is_negative = digits < 10, codes == ord("."), codes[0] == ord("-")
    digits *= is_digit
    count, points, length = (
        each.view(np.uint8).sum(axis=0, dtype=np.uint8) for each in (is_digit, is_point, codes != 0)
    )
    point = (is_point * np.arange(1, len(codes) + 1, dtype=np.uint8)[:, None]).sum(axis=0, dtype=np.uint8)
    wholes = _whole_numbers(digits, is_digit * np.uint8(9) + np.uint8(1))
    powers = POWERS_OF_TEN.take((length - point) * points, mode="clip")
    is_plain = (count + points + is_negative == length) & (points <= 1) & (count > 0) & (count <= MOST_DIGITS)
    is_long = (count[is_plain] > MOST_DIGITS_IN_DOUBLE).any()
    numbers = _long_quotients(wholes, powers) if is_long else wholes / powers
    numbers *= 1 - 2 * is_negative.view(np.int8)
    numbers[~is_plain] = np.nan
    return numbers


def plain_numbers(cells: Cells) -> Floats:
    """NaN for a cell that needs a closer look."""
    if not len(cells):
        return np.zeros(0)
    numbers = _decimal_numbers(cells)
    others = np.isnan(numbers)
    if others.any() and b"_" not in (rest := cells[others]).tobytes():
        with suppress(ValueError):
            numbers[others] = np.fromiter(map(float, rest.tolist()), np.float64, len(rest))
            numbers[np.isinf(numbers)] = np.nan
    return numbers
