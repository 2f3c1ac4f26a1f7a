"""VaR and ES of every window of a long history, keeping only the few worst outcomes that they need."""

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.measures.empirical import shortfall_weights, var_weights

SERIES_AT_ONCE = 100


def _running_worst(by_day: Floats, count: int) -> Floats:
    """The `count` lowest values among the first 0, 1, 2, ... days of each block, lowest first.

    The shape (days, blocks) becomes (count, days + 1, blocks). Infinity fills the ranks that no day has reached.
    """
    days, blocks = by_day.shape
    worst = np.full((count, days + 1, blocks), np.inf)
    for day, pnl in enumerate(by_day):
        before = worst[:, day]
        after = worst[:, day + 1]
        # Inserting x into a sorted list puts min(before[r], max(before[r - 1], x)) at each rank r.
        after[0] = pnl
        np.maximum(before[:-1], pnl, out=after[1:])
        np.minimum(after, before, out=after)
    return worst


def rolling_worst(pnl: Floats, window: int, count: int) -> Floats:
    """The `count` worst outcomes of every window. The shape (series, days) becomes (series, windows, count).

    The days are cut into blocks of `window` days. Every window is then the end of one block and the start of the
    next, and the worst of all starts and ends take one pass in each direction.
    """
    series, days = pnl.shape
    blocks = days // window + 1
    padded = np.pad(pnl, ((0, 0), (0, blocks * window - days)), constant_values=np.inf)
    by_day = padded.reshape(series * blocks, window).T.copy()

    # Along the second axis: the worst of a block's days before each day, and the worst from that day on.
    shape = (count, window, series, blocks)
    block_starts = _running_worst(by_day, count)[:, :-1].reshape(shape)
    block_ends = _running_worst(by_day[::-1], count)[:, :0:-1].reshape(shape)

    # Of two sorted lists, one of them reversed, the lower of each pair are the lowest of both.
    lowest = np.minimum(block_ends[..., :-1], block_starts[::-1, ..., 1:])
    by_first_day = lowest.transpose(2, 3, 1, 0).reshape(series, -1, count)
    windows = days - window + 1
    return np.sort(by_first_day[:, :windows], axis=-1)


def rolling_var_and_es(pnl: Floats, window: int, confidence: float, rule: str) -> tuple[Floats, Floats]:
    """The VaR and the ES of every `window` days in a row. The shape (series, days) becomes (series, windows)."""
    in_var = var_weights(window, confidence, rule)
    in_es = shortfall_weights(window, confidence)
    count = max(len(in_var), len(in_es))
    var = []
    es = []
    for start in range(0, len(pnl), SERIES_AT_ONCE):
        worst = rolling_worst(pnl[start : start + SERIES_AT_ONCE], window, count)
        var.append(0.0 - worst[..., : len(in_var)] @ in_var)
        es.append(0.0 - worst[..., : len(in_es)] @ in_es)
    return np.concatenate(var), np.concatenate(es)
