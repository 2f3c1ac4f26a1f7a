"""Array types, and the helpers that several parts of the engine share."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Days = NDArray[np.datetime64]
Texts = NDArray[np.str_]

# Doubles in one working array, chosen so that a pricer's few temporaries stay in the L2 cache.
BLOCK_SIZE = 16_384
# Counting beats sorting while whole numbers span at most this many times as many values as there are numbers.
WIDEST_SPAN_TO_COUNT = 20


def blocks(rows: int, columns: int, scale: int = 1, fewest: int = 8) -> Iterator[slice]:
    """Cuts `rows` into slices whose rows x columns arrays fit the cache, or `scale` times that.

    Every slice but the last has at least `fewest` rows.
    """
    step = max(fewest, scale * BLOCK_SIZE // max(columns, 1))
    for start in range(0, rows, step):
        yield slice(start, min(start + step, rows))


def distinct(numbers: Ints) -> tuple[Ints, Ints]:
    """The distinct whole numbers in rising order, and each number's place among them.

    This is `np.unique(numbers, return_inverse=True)`, but quicker where the numbers lie close together.
    """
    if len(numbers) == 0:
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    lowest = int(numbers.min())
    span = int(numbers.max()) - lowest
    if span > WIDEST_SPAN_TO_COUNT * len(numbers):
        return np.unique(numbers, return_inverse=True)
    offsets = (numbers - lowest).astype(np.intp)
    is_present = np.zeros(span + 1, bool)
    is_present[offsets] = True
    place_of_offset = np.cumsum(is_present) - 1
    return np.flatnonzero(is_present) + lowest, place_of_offset[offsets]


def groups(keys: np.ndarray) -> list[Ints]:
    """The places of equal keys, in rising order within each group and by key between the groups."""
    if len(keys) == 0:
        return []
    if (keys == keys[0]).all():
        return [np.arange(len(keys))]
    order = np.argsort(keys, stable=True)
    ordered = keys[order]
    group_starts = np.flatnonzero(ordered[1:] != ordered[:-1]) + 1
    return np.split(order, group_starts)


def number_or_none(value: float) -> float | None:
    """The value as JSON can hold it: None in place of NaN or infinity."""
    return float(value) if np.isfinite(value) else None
