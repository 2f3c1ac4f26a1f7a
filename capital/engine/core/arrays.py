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


def blocks(rows: int, columns: int, scale: int = 1, fewest: int = 8) -> Iterator[slice]:
    """Cuts `rows` into slices whose rows x columns arrays fit the cache."""
    step = max(fewest, scale * BLOCK_SIZE // max(columns, 1))
    return (slice(start, min(start + step, rows)) for start in range(0, rows, step))


def distinct(numbers: Ints) -> tuple[Ints, Ints]:
    """The distinct whole numbers in order, and each one's place among them. Counting beats sorting where it fits."""
    low, high = (int(numbers.min()), int(numbers.max())) if len(numbers) else (0, 0)
    if high - low > 20 * len(numbers):
        return np.unique(numbers, return_inverse=True)
    offsets, is_present = (numbers - low).astype(np.intp), np.zeros(high - low + 1, bool)
    is_present[offsets] = True
    return np.flatnonzero(is_present) + low, (np.cumsum(is_present) - 1)[offsets]


def groups(keys: np.ndarray) -> list[Ints]:
    """The places of equal keys, in rising order within each group and by key between them."""
    if not len(keys) or (keys == keys[0]).all():
        return [np.arange(len(keys))] * bool(len(keys))
    order = np.argsort(keys, stable=True)
    ordered = keys[order]
    return np.split(order, np.flatnonzero(ordered[1:] != ordered[:-1]) + 1)


def number_or_none(value: float) -> float | None:
    """For JSON, which has no NaN."""
    return float(value) if np.isfinite(value) else None
