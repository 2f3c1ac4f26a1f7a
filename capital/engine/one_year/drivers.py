"""A driver is one source of losses, simulated by itself. The copula joins drivers afterwards."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.core.errors import InputError
from capital.engine.core.records import Record

Simulate = Callable[[np.random.Generator, Floats], Floats]
"""Gives units x scenarios of losses. Each scenario comes with its own evenly spaced place between 0 and 1."""

EVENTS_AT_ONCE = 2_000_000
PROBABILITY_TOLERANCE = 1e-5


@dataclass(frozen=True, eq=False)
class Driver:
    risk: str
    part: str
    """Tells it from the other drivers of its risk, if there are any."""
    units: list[str]
    simulate: Simulate
    memos: list[str] = field(default_factory=list)
    """Further rows after the units', which go with them and are no part of the total."""
    is_centred: bool = False
    """Only the loss beyond its mean counts, because the mean is provided for."""

    @property
    def name(self) -> str:
        return f"{self.risk}/{self.part}" if self.part else self.risk


def compound(random: np.random.Generator, count: int, frequency: float, sizes: Callable[[int], Floats]) -> Floats:
    """Each year's sum over a Poisson number of events. `sizes` may give several rows for each event."""
    events: Ints = random.poisson(frequency, count)
    step, sums = max(int(EVENTS_AT_ONCE / max(frequency, 1)), 1), []
    for start in range(0, count, step):
        counts = events[start : start + step]
        year = np.repeat(np.arange(len(counts)), counts)
        sums.append([np.bincount(year, row, len(counts)) for row in np.atleast_2d(sizes(len(year)))])
    return np.concatenate(sums, axis=1).astype(float)


def pareto(random: np.random.Generator, count: int, minimum: float, alpha: float, limit: float | None) -> Floats:
    return np.minimum(minimum * (1 - random.random(count)) ** (-1 / alpha), limit or math.inf)


def lognormal(random: np.random.Generator, count: int, mean: float, deviation: float) -> Floats:
    variance = math.log1p((deviation / mean) ** 2) if mean else 0.0
    return mean * np.exp(random.normal(-variance / 2, math.sqrt(variance), count))


def operational_drivers(events: list[Record]) -> Iterator[Driver]:
    units = sorted({event["unit"] for event in events})
    for event in events:
        if event["severity"] == "pareto" and event["shape"] <= 1 and not event["limit"]:
            raise InputError(
                f"The event '{event['event']}' has an infinite mean. Give it a limit, or an alpha above 1."
            )

    def simulate(random: np.random.Generator, places: Floats) -> Floats:
        losses = np.zeros((len(units), len(places)))
        for event in sorted(events, key=lambda event: (event["unit"], event["event"])):

            def sizes(count: int, event: Record = event) -> Floats:
                if event["severity"] == "pareto":
                    return pareto(random, count, event["scale"], event["shape"], event["limit"])
                return np.minimum(
                    event["scale"] * random.lognormal(0, event["shape"], count), event["limit"] or math.inf
                )

            losses[units.index(event["unit"])] += compound(random, len(places), event["frequency"], sizes)[0]
        return losses

    if events:
        yield Driver("operational", "", units, simulate)


def business_drivers(risks: list[Record]) -> Iterator[Driver]:
    for risk in risks:
        shape = risk["shape"] or (5 if risk["distribution"] == "student" else 0.5)
        if (risk["distribution"] == "student" and shape <= 2) or (risk["distribution"] == "lognormal" and shape > 3):
            raise InputError(
                f"The business risk of {risk['unit']} needs over 2 degrees of freedom, or a sigma up to 3."
            )

        def simulate(random: np.random.Generator, places: Floats, risk: Record = risk, shape: float = shape) -> Floats:
            size = (1, len(places))
            if risk["distribution"] == "student":
                return risk["deviation"] * random.standard_t(shape, size) * math.sqrt((shape - 2) / shape)
            if risk["distribution"] == "lognormal":
                return (
                    risk["deviation"]
                    * np.expm1(random.normal(-(shape**2) / 2, shape, size))
                    / math.sqrt(math.expm1(shape**2))
                )
            return risk["deviation"] * random.standard_normal(size)

        yield Driver("business", risk["unit"], [risk["unit"]], simulate)


def _supplied_driver(risk: str, rows: list[Record]) -> Driver:
    units = sorted({row["unit"] for row in rows})
    scenarios = {name: place for place, name in enumerate(sorted({row["scenario"] for row in rows}))}
    losses, chances = np.full((len(units), len(scenarios)), np.nan), dict[str, float | None]()
    for row in rows:
        cell = units.index(row["unit"]), scenarios[row["scenario"]]
        if not np.isnan(losses[cell]):
            raise InputError(f"The supplied {risk} losses have scenario {row['scenario']} twice for {row['unit']}.")
        losses[cell] = row["loss"]
        if chances.setdefault(row["scenario"], row["probability"]) != row["probability"]:
            raise InputError(
                f"Scenario {row['scenario']} of the supplied {risk} losses has two probabilities. Keep one."
            )
    if np.isnan(losses).any():
        unit, scenario = np.argwhere(np.isnan(losses))[0]
        raise InputError(f"The supplied {risk} losses lack scenario {list(scenarios)[scenario]} for {units[unit]}.")
    given = np.array([chances[name] for name in scenarios], float)
    probabilities = np.full(len(given), 1 / len(given)) if np.isnan(given).all() else given
    if np.isnan(probabilities).any():
        lacking = list(scenarios)[np.isnan(given).argmax()]
        raise InputError(f"Scenario {lacking} of the supplied {risk} losses has no probability. Give all, or none.")
    if abs(probabilities.sum() - 1) > PROBABILITY_TOLERANCE:
        raise InputError(
            f"The probabilities of the supplied {risk} losses add up to {probabilities.sum():.6g}, and not to one."
        )
    order = np.argsort(losses.sum(axis=0), stable=True)
    reached = np.cumsum(probabilities[order]) / probabilities.sum()
    # Evenly spaced places give each scenario its probability, with no sampling error.
    return Driver(risk, "supplied", units, lambda _, places: losses[:, order[np.searchsorted(reached[:-1], places)]])


def supplied_drivers(rows: list[Record]) -> Iterator[Driver]:
    for risk in sorted({row["risk"].lower() for row in rows}):
        yield _supplied_driver(risk, [row for row in rows if row["risk"].lower() == risk])
