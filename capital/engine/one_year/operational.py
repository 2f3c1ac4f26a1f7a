"""Operational risk: for each type of event, a Poisson number of lognormal or Pareto losses."""

import math
from functools import partial

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.one_year.distributions import compound_poisson, pareto
from capital.engine.one_year.drivers import Driver


def _require_finite_mean(event: Record) -> None:
    if event["severity"] == "pareto" and event["shape"] <= 1 and not event["limit"]:
        raise InputError(f"The event '{event['event']}' has an infinite mean. Give it a limit, or an alpha above 1.")


def _draw_sizes(event: Record, random: np.random.Generator, count: int) -> Floats:
    if event["severity"] == "pareto":
        return pareto(random, count, minimum=event["scale"], alpha=event["shape"], limit=event["limit"])
    sizes = event["scale"] * random.lognormal(0, event["shape"], count)
    return np.minimum(sizes, event["limit"] or math.inf)


def operational_drivers(events: list[Record]) -> list[Driver]:
    """Builds one driver for all the rows of `operational_events`, or none if the table is empty."""
    if not events:
        return []
    for event in events:
        _require_finite_mean(event)
    units = sorted({event["unit"] for event in events})
    # The order of the table's rows must not decide which event gets which random numbers.
    ordered_events = sorted(events, key=lambda event: (event["unit"], event["event"]))

    def simulate(random: np.random.Generator, levels: Floats) -> Floats:
        years = len(levels)
        losses = np.zeros((len(units), years))
        for event in ordered_events:
            totals = compound_poisson(random, years, event["frequency"], partial(_draw_sizes, event, random))
            losses[units.index(event["unit"])] += totals[0]
        return losses

    return [Driver("operational", "", units, simulate)]
