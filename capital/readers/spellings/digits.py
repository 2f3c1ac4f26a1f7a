"""Reads a whole column of plainly written numbers at once, to the same bits as Python's `float`.

The libraries give the same values, and this module exists only for speed. With NumPy's `astype(float)` or pandas'
`to_numeric` in its place, the market files of `benchmarks/reading.py` take two to three times as long to read. With
`read_csv` on each column they take half as long again.

A number such as 12.345 is taken as the whole number 12345 divided by 1000. The arrays of characters here have a row
for each position in the text and a column for each cell, so that every step runs along all the cells at once.
"""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from capital.engine.core.arrays import Flags, Floats
from capital.readers.grid import Cells

Bytes = NDArray[np.uint8]
WholeNumbers = NDArray[np.uint64]

MOST_DIGITS_IN_DOUBLE = 15
"""Up to here the digits and the power of ten are both exact doubles, so one division rounds correctly."""
# Nineteen digits fit in 64 bits. IEEE's extended and quadruple formats hold those exactly, where a machine has one.
HAS_LONG_DOUBLE = np.finfo(np.longdouble).nmant in (63, 112)
MOST_DIGITS = 19 if HAS_LONG_DOUBLE else MOST_DIGITS_IN_DOUBLE
POWERS_OF_TEN = np.array([10**power for power in range(MOST_DIGITS + 1)], np.uint64)
WIDEST_NUMBER = MOST_DIGITS + len("-.")

JOINING_TYPES = (np.uint8, np.uint16, np.uint32)
"""The narrowest types that hold two, four and eight digits."""
DIGITS_IN_GROUP = 2 ** len(JOINING_TYPES)


def plain_numbers(cells: Cells) -> Floats:
    """The cells as numbers, with NaN for those that need a closer look."""
    if not len(cells):
        return np.zeros(0)
    numbers = _decimal_numbers(cells)
    is_unread = np.isnan(numbers)
    if not is_unread.any():
        return numbers
    # Python reads the rest, such as 1e-5. It would also take 1_000 and inf, which are no numbers in a table.
    unread = cells[is_unread]
    if b"_" not in unread.tobytes():
        with suppress(ValueError):
            numbers[is_unread] = np.fromiter(map(float, unread.tolist()), np.float64, len(unread))
            numbers[np.isinf(numbers)] = np.nan
    return numbers


def _decimal_numbers(cells: Cells) -> Floats:
    """Gives NaN for a cell that is anything but digits, with at most a minus sign and a point."""
    characters = _characters_by_position(cells)
    digits = characters - np.uint8(ord("0"))  # Any other character wraps around to ten or more.
    is_digit = digits < 10
    is_point = characters == ord(".")
    is_negative = characters[0] == ord("-")

    lengths = _count_by_cell(characters != 0)
    digit_counts = _count_by_cell(is_digit)
    point_counts = _count_by_cell(is_point)
    has_nothing_else = digit_counts + point_counts + is_negative == lengths
    is_plain = has_nothing_else & (point_counts <= 1) & (digit_counts > 0) & (digit_counts <= MOST_DIGITS)

    # Multiplying by a mask is several times faster here than selecting with it.
    positions = np.arange(1, len(characters) + 1, dtype=np.uint8)[:, np.newaxis]
    point_positions = (is_point * positions).sum(axis=0, dtype=np.uint8)
    decimal_places = (lengths - point_positions) * point_counts
    divisors = POWERS_OF_TEN.take(decimal_places, mode="clip")
    digits *= is_digit
    whole_numbers = _join_digits(digits, is_digit)

    if (digit_counts[is_plain] > MOST_DIGITS_IN_DOUBLE).any():
        numbers = _divide_long_numbers(whole_numbers, divisors)
    else:
        numbers = whole_numbers / divisors
    signs = 1 - 2 * is_negative.view(np.int8)
    numbers *= signs
    numbers[~is_plain] = np.nan
    return numbers


def _characters_by_position(cells: Cells) -> Bytes:
    """Positions x cells, padded with zeros to whole groups. One character too many shows that a cell is too long."""
    written = cells.view(np.uint8).reshape(len(cells), -1)[:, : WIDEST_NUMBER + 1].T
    padding = -len(written) % DIGITS_IN_GROUP
    characters = np.zeros((len(written) + padding, len(cells)), np.uint8)
    characters[: len(written)] = written
    return characters


def _count_by_cell(flags: Flags) -> Bytes:
    return flags.view(np.uint8).sum(axis=0, dtype=np.uint8)


def _join_digits(digits: Bytes, is_digit: Flags) -> WholeNumbers:
    """The whole number that each cell's digits make. `digits` is zero for any other character.

    Each part has a scale, by which it shifts what stands before it: ten for a digit, and one for another character.
    Neighbouring parts are joined in narrow types first, which is much faster than working in 64 bits throughout.
    """
    parts: np.ndarray = digits
    scales: np.ndarray = is_digit * np.uint8(9) + np.uint8(1)
    for joining_type in JOINING_TYPES:
        parts = np.multiply(parts[::2], scales[1::2], dtype=joining_type) + parts[1::2]
        scales = np.multiply(scales[::2], scales[1::2], dtype=joining_type)
    whole_numbers = parts[0].astype(np.uint64)
    for part, scale in zip(parts[1:], scales[1:], strict=True):
        whole_numbers = whole_numbers * scale + part
    return whole_numbers


def _divide_long_numbers(whole_numbers: WholeNumbers, divisors: WholeNumbers) -> Floats:
    """Divides in long doubles. Rounding twice can go wrong only halfway between two doubles, which gives NaN."""
    precise = whole_numbers.astype(np.longdouble) / divisors.astype(np.longdouble)
    nearest = precise.astype(np.float64)
    # From halfway, twice the rounding error leads exactly to the next double.
    step = 2 * (precise - nearest).astype(np.float64)
    is_halfway = (step != 0) & (nearest + step - nearest == step)
    nearest[is_halfway] = np.nan
    return nearest
