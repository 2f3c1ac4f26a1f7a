"""VaR and ES of every window of a long history, keeping only the few worst outcomes that they need."""

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.measures.empirical import shortfall_weights, var_weights

SERIES_AT_ONCE = 100


def _running_worst(blocks: Floats, count: int) -> Floats:
    """Rank x place x block: the `count` lowest values from each block's start up to each place."""
    worst = np.full((count, len(blocks) + 1, blocks.shape[1]), np.inf)
    for place, newcomer in enumerate(blocks):
        before, after = worst[:, place], worst[:, place + 1]
        after[0] = newcomer
        np.maximum(before[:-1], newcomer, out=after[1:])
        np.minimum(after, before, out=after)
    return worst


def rolling_worst(pnl: Floats, window: int, count: int) -> Floats:
    """Series x windows x rank. A window is the end of one block of `window` days and the start of the next."""
    series, days = pnl.shape
    blocks = days // window + 1
    padded = np.pad(pnl, ((0, 0), (0, blocks * window - days)), constant_values=np.inf)
    by_place = padded.reshape(series * blocks, window).T.copy()
    starts, ends = _running_worst(by_place, count)[:, :-1], _running_worst(by_place[::-1], count)[:, :0:-1]
    shape = (count, window, series, blocks)
    # Of two sorted lists, one reversed, the lower of each pair are the lowest of both.
    lowest = np.minimum(ends.reshape(shape)[..., :-1], starts.reshape(shape)[::-1, ..., 1:])
    in_order = lowest.transpose(2, 3, 1, 0).reshape(series, -1, count)[:, : days - window + 1]
    return np.sort(in_order, axis=-1)


def rolling_var_and_es(pnl: Floats, window: int, confidence: float, rule: str) -> tuple[Floats, Floats]:
    """Each series x windows, the first window ending on day `window`."""
    weights = var_weights(window, confidence, rule), shortfall_weights(window, confidence)
    count, figures = max(map(len, weights)), []
    for start in range(0, len(pnl), SERIES_AT_ONCE):
        worst = rolling_worst(pnl[start : start + SERIES_AT_ONCE], window, count)
        figures.append([0.0 - worst[..., : len(each)] @ each for each in weights])
    var, es = np.concatenate(figures, axis=1)
    return var, es
