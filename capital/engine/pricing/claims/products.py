"""The distinct products of discount factors among many flows, and the few nodes that stand for them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.sparse import csr_array

from capital.engine.core.arrays import Floats, Ints, distinct
from capital.engine.market.curves import Curve
from capital.engine.pricing.market import DAYS_IN_YEAR

FIRST_DATE = 0
SECOND_DATE = 1

# Between two tenors, a product is the exponential of a quadratic in time. Over five years, twelve Chebyshev nodes
# give it to 1e-12 while forward rates stay under 40%, and to 1e-7 at 100%.
NODES = 12
LONGEST_SPAN = 5 * DAYS_IN_YEAR
FEWEST_DATES_TO_THIN = 200
FEWEST_DATES_IN_CROWDED_SPAN = 20
_NODE_PLACES = chebpts1(NODES)
_TO_NODE_WEIGHTS = np.linalg.inv(chebvander(_NODE_PLACES, NODES - 1))


class Discount(NamedTuple):
    """One term of a product: a curve's discount factor to one of a flow's dates, raised to a power."""

    curve: Curve
    date: int
    """FIRST_DATE or SECOND_DATE."""
    power: int = 1


class Dates(NamedTuple):
    """Dates or pairs of dates in days ahead, ordered by length and then by first date."""

    first: Floats
    length: Ints
    """The days from the first date to the second. It is zero where there is only one."""

    def days_to(self, date: int) -> Floats:
        """The days ahead of FIRST_DATE or of SECOND_DATE."""
        return self.first if date == FIRST_DATE else self.first + self.length


class Thinning(NamedTuple):
    """Fewer dates to price, and how the products at the original dates follow from those at these."""

    nodes: Dates
    interpolation: csr_array
    """Dates x nodes."""


def growth_between_dates(curve: Curve) -> tuple[Discount, Discount]:
    """The product that is what one unit grows to, on the curve, from a flow's first date to its second."""
    return Discount(curve, FIRST_DATE), Discount(curve, SECOND_DATE, power=-1)


def distinct_dates(days_ahead: Sequence[Ints]) -> tuple[Dates, Ints]:
    """The distinct dates or pairs of dates, and each flow's place among them."""
    first = days_ahead[FIRST_DATE]
    if len(days_ahead) == 1:
        days, date_of_flow = distinct(first)
        return Dates(days.astype(float), np.zeros(len(days), np.int64)), date_of_flow
    # Each pair becomes one integer. Two dates are a period apart, and periods have few lengths, which keeps it small.
    lengths, length_of_flow = distinct(days_ahead[SECOND_DATE] - first)
    earliest = int(first.min())
    day_range = int(first.max()) - earliest + 1
    keys, date_of_flow = distinct(length_of_flow * day_range + (first - earliest))
    return Dates((keys % day_range + earliest).astype(float), lengths[keys // day_range]), date_of_flow


def thinned(dates: Dates, discounts: Sequence[Discount]) -> Thinning | None:
    """Puts Chebyshev nodes in place of the dates wherever they crowd. It gives None if they crowd nowhere."""
    date_count = len(dates.first)
    if date_count < FEWEST_DATES_TO_THIN:
        return None
    span_starts = _smooth_spans(dates, discounts)
    span_sizes = np.diff(span_starts, append=date_count)
    is_crowded = span_sizes >= FEWEST_DATES_IN_CROWDED_SPAN
    if not is_crowded.any():
        return None

    starts = span_starts[is_crowded]
    sizes = span_sizes[is_crowded]
    is_replaced = np.repeat(is_crowded, span_sizes)
    replaced = np.flatnonzero(is_replaced)
    kept = np.flatnonzero(~is_replaced)

    # Each crowded span is mapped to the interval from -1 to 1.
    earliest = dates.first[starts]
    latest = dates.first[starts + sizes - 1]
    middle = (latest + earliest) / 2
    half_width = (latest - earliest) / 2
    span_of_date = np.repeat(np.arange(len(starts)), sizes)
    places = (dates.first[replaced] - middle[span_of_date]) / half_width[span_of_date]
    node_weights = chebvander(places, NODES - 1) @ _TO_NODE_WEIGHTS
    node_days = middle[:, None] + half_width[:, None] * _NODE_PLACES

    # The dates that are kept come first, and then each span's nodes.
    nodes = Dates(
        first=np.concatenate([dates.first[kept], node_days.ravel()]),
        length=np.concatenate([dates.length[kept], np.repeat(dates.length[starts], NODES)]),
    )
    node_columns = len(kept) + NODES * span_of_date[:, None] + np.arange(NODES)
    rows = np.concatenate([kept, np.repeat(replaced, NODES)])
    columns = np.concatenate([np.arange(len(kept)), node_columns.ravel()])
    entries = np.concatenate([np.ones(len(kept)), node_weights.ravel()])
    return Thinning(nodes, csr_array((entries, (rows, columns)), shape=(date_count, len(nodes.first))))


def _smooth_spans(dates: Dates, discounts: Sequence[Discount]) -> Ints:
    """Where each run of dates starts over which the product is smooth, since it crosses no tenor and not today."""
    marks: list[np.ndarray] = [dates.length, dates.first // LONGEST_SPAN, dates.days_to(SECOND_DATE) < 0]
    for discount in discounts:
        marks.append(np.searchsorted(discount.curve.years * DAYS_IN_YEAR, dates.days_to(discount.date)))
    differs_from_next = np.diff(marks).any(axis=0)
    return np.append(0, np.flatnonzero(differs_from_next) + 1)


def log_weights(dates: Dates, discounts: Sequence[Discount]) -> tuple[list[Curve], Floats]:
    """The curves, and the matrix that turns their stacked pillars into the log of each product."""
    weights: dict[Curve, Floats] = {}
    for curve, date, power in discounts:
        times = dates.days_to(date) / DAYS_IN_YEAR
        weights[curve] = weights.get(curve, 0.0) + power * curve.log_discount(times)
    return list(weights), np.hstack(list(weights.values()))
