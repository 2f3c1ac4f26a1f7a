"""Chooses the ticks and the labels of a chart's axes."""

import math
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple, cast

from reports.documents.formatting import with_minus_sign

ROUND_STEPS = (1, 2, 5, 10)
VERTICAL_STEPS = 5
HORIZONTAL_STEPS = 8
FEWEST_MONTH_LABELS = 3
MOST_MONTH_LABELS = 13
MOST_DAY_LABELS = 7


class Magnitude(NamedTuple):
    """What the ticks' values are divided by, and the word that the unit gets for it."""

    divisor: float
    suffix: str


class AxisLabel(NamedTuple):
    """A label on the horizontal axis. Its place counts the chart's days or amounts from zero."""

    place: float
    text: str


UNITS = Magnitude(1, "")
MAGNITUDES = (Magnitude(1e9, " billion"), Magnitude(1e6, " million"), Magnitude(1e3, " thousand"))


def round_ticks(low: float, high: float, *, steps: int = VERTICAL_STEPS, whole_numbers: bool = False) -> list[float]:
    """At least two evenly spaced round values that span from `low` to `high`, in about so many steps."""
    rough_step = (high - low) / steps or 1.0
    power_of_ten = 10 ** math.floor(math.log10(rough_step))
    step = next(multiple * power_of_ten for multiple in ROUND_STEPS if multiple * power_of_ten >= rough_step)
    if whole_numbers:
        step = max(step, 1)
    first = math.floor(low / step)
    last = max(math.ceil(high / step), first + 1)
    return [step * count for count in range(first, last + 1)]


def powers_of_ten(values: Sequence[float]) -> list[float]:
    """The ticks of a logarithmic axis: from 1 to the power of ten that covers the values, and at least to 10."""
    highest_power = math.ceil(math.log10(max([*values, 2])))
    return [10.0**power for power in range(highest_power + 1)]


def magnitude_of(ticks: Sequence[float]) -> Magnitude:
    reach = max(abs(ticks[0]), ticks[-1])
    for magnitude in MAGNITUDES:
        if reach >= magnitude.divisor:
            return magnitude
    return UNITS


def horizontal_labels(axis: Sequence[date] | Sequence[float]) -> list[AxisLabel]:
    """The labels of an axis of business days, or of evenly spaced amounts."""
    if isinstance(axis[0], date):
        return _date_labels(cast(Sequence[date], axis))
    return _amount_labels(cast(Sequence[float], axis))


def _amount_labels(amounts: Sequence[float]) -> list[AxisLabel]:
    """Round amounts, each at its place among the evenly spaced ones."""
    low = amounts[0]
    high = amounts[-1]
    if high <= low:
        return []
    labels = []
    for tick in round_ticks(low, high, steps=HORIZONTAL_STEPS):
        if low <= tick <= high:
            place = (tick - low) / (high - low) * (len(amounts) - 1)
            labels.append(AxisLabel(place, with_minus_sign(f"{tick:,.12g}")))
    return labels


def _date_labels(days: Sequence[date]) -> list[AxisLabel]:
    """The first days of the months, or single days if the chart spans too few months."""
    months = []
    for place in range(1, len(days)):
        if days[place].month != days[place - 1].month:
            months.append(AxisLabel(place, f"{days[place]:%b %y}"))
    if len(months) >= FEWEST_MONTH_LABELS:
        return _thinned(months, MOST_MONTH_LABELS)
    return _thinned([AxisLabel(place, str(day)) for place, day in enumerate(days)], MOST_DAY_LABELS)


def _thinned(labels: list[AxisLabel], most: int) -> list[AxisLabel]:
    stride = math.ceil(len(labels) / most)
    return labels[::stride]
