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


def blocks(rows: int, columns: int) -> Iterator[slice]:
    """Cuts `rows` into slices whose rows x columns arrays fit the cache."""
    step = max(8, BLOCK_SIZE // max(columns, 1))
    return (slice(start, min(start + step, rows)) for start in range(0, rows, step))
