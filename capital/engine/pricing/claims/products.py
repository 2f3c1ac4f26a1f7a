"""The distinct products of discount factors among many flows, and the few nodes that stand for them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from capital.engine.core.arrays import Floats, Ints, distinct
from capital.engine.market.curves import Curve
from capital.engine.pricing.market import DAYS_IN_YEAR

# Between two tenors, a product is the exponential of a quadratic in time. Over five years, twelve Chebyshev nodes
# give it to 1e-12 while forward rates stay under 40%, and to 1e-7 at 100%.
NODES = 12
LONGEST_SPAN = 5 * DAYS_IN_YEAR
FEWEST_DATES_TO_THIN = 20
_NODE_PLACES = np.polynomial.chebyshev.chebpts1(NODES)
_TO_NODE_WEIGHTS = np.linalg.inv(np.polynomial.chebyshev.chebvander(_NODE_PLACES, NODES - 1))


class Discount(NamedTuple):
    curve: Curve
    date: int
    """Which of a flow's dates it runs to."""
    power: int = 1


class Dates(NamedTuple):
    """In days ahead, ordered by length and then by first date. A flow with one date has length zero."""

    first: Floats
    length: Ints


def distinct_dates(days_ahead: Sequence[Ints]) -> tuple[Dates, Ints]:
    """The distinct dates or pairs of dates, and each flow's place among them."""
    if len(days_ahead) == 1:
        first, of_flow = distinct(days_ahead[0])
        return Dates(first.astype(float), np.zeros(len(first), np.int64)), of_flow
    # Two dates are a period apart, and periods have few lengths, which keeps the keys small.
    lengths, length = distinct(days_ahead[1] - days_ahead[0])
    earliest = int(days_ahead[0].min())
    span = int(days_ahead[0].max()) - earliest + 1
    keys, of_flow = distinct(length * span + (days_ahead[0] - earliest))
    return Dates((keys % span + earliest).astype(float), lengths[keys // span]), of_flow


def thinned(dates: Dates, discounts: Sequence[Discount]) -> tuple[Dates, csr_array] | None:
    """Nodes in place of the dates wherever they crowd, and the dates x nodes matrix that interpolates."""
    if len(dates.first) < 10 * FEWEST_DATES_TO_THIN:
        return None
    marks: list[np.ndarray] = [dates.length, dates.first // LONGEST_SPAN]
    marks += [np.searchsorted(c.years * DAYS_IN_YEAR, dates.first + date * dates.length) for c, date, _ in discounts]
    marks += [dates.first + dates.length < 0]
    starts = np.append(0, np.flatnonzero(np.diff(marks).any(axis=0)) + 1)
    sizes = np.diff(starts, append=len(dates.first))
    is_crowded = sizes >= FEWEST_DATES_TO_THIN
    if not is_crowded.any():
        return None
    crowded, is_replaced = starts[is_crowded], np.repeat(is_crowded, sizes)
    low, high = dates.first[crowded], dates.first[crowded + sizes[is_crowded] - 1]
    middle, half = (high + low) / 2, (high - low) / 2
    span = np.repeat(np.arange(len(crowded)), sizes[is_crowded])
    places = (dates.first[is_replaced] - middle[span]) / half[span]
    weights = np.polynomial.chebyshev.chebvander(places, NODES - 1) @ _TO_NODE_WEIGHTS

    kept = np.flatnonzero(~is_replaced)
    first = np.concatenate([dates.first[kept], (middle[:, None] + half[:, None] * _NODE_PLACES).ravel()])
    length = np.concatenate([dates.length[kept], np.repeat(dates.length[crowded], NODES)])
    rows = np.concatenate([kept, np.repeat(np.flatnonzero(is_replaced), NODES)])
    columns = np.concatenate([np.arange(len(kept)), (len(kept) + NODES * span[:, None] + np.arange(NODES)).ravel()])
    entries = np.concatenate([np.ones(len(kept)), weights.ravel()])
    return Dates(first, length), csr_array((entries, (rows, columns)), shape=(len(dates.first), len(first)))


def log_weights(dates: Dates, discounts: Sequence[Discount]) -> tuple[list[Curve], Floats]:
    """The curves, and the matrix that turns their stacked pillars into the log of each product."""
    weights: dict[Curve, Floats] = {}
    for curve, date, power in discounts:
        times = (dates.first + date * dates.length) / DAYS_IN_YEAR
        weights[curve] = weights.get(curve, 0.0) + power * curve.log_discount(times)
    return list(weights), np.hstack(list(weights.values()))
