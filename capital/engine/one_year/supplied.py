"""Risks that the firm models elsewhere, and supplies as a table of losses by scenario and unit."""

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.one_year.drivers import Driver

PROBABILITY_TOLERANCE = 1e-5


def _losses_and_probabilities(
    risk: str, rows: list[Record], units: list[str], scenarios: list[str]
) -> tuple[Floats, Floats]:
    """Arranges the rows as losses, units x scenarios, and each scenario's stated probability or NaN."""
    column_of = {name: column for column, name in enumerate(scenarios)}
    losses = np.full((len(units), len(scenarios)), np.nan)
    probability_of: dict[str, float | None] = {}
    for row in rows:
        scenario = row["scenario"]
        cell = (units.index(row["unit"]), column_of[scenario])
        if not np.isnan(losses[cell]):
            raise InputError(f"The supplied {risk} losses have scenario {scenario} twice for {row['unit']}.")
        losses[cell] = row["loss"]
        first_probability = probability_of.setdefault(scenario, row["probability"])
        if first_probability != row["probability"]:
            raise InputError(f"Scenario {scenario} of the supplied {risk} losses has two probabilities. Keep one.")
    if np.isnan(losses).any():
        unit, column = np.argwhere(np.isnan(losses))[0]
        raise InputError(f"The supplied {risk} losses lack scenario {scenarios[column]} for {units[unit]}.")
    return losses, np.array([probability_of[name] for name in scenarios], float)


def _checked_probabilities(risk: str, stated: Floats, scenarios: list[str]) -> Floats:
    """Gives the stated probabilities, or equal ones if none is stated."""
    is_missing = np.isnan(stated)
    if is_missing.all():
        return np.full(len(stated), 1 / len(stated))
    if is_missing.any():
        scenario = scenarios[is_missing.argmax()]
        raise InputError(f"Scenario {scenario} of the supplied {risk} losses has no probability. Give all, or none.")
    if abs(stated.sum() - 1) > PROBABILITY_TOLERANCE:
        raise InputError(
            f"The probabilities of the supplied {risk} losses add up to {stated.sum():.6g}, and not to one."
        )
    return stated


def _supplied_driver(risk: str, rows: list[Record]) -> Driver:
    units = sorted({row["unit"] for row in rows})
    scenarios = sorted({row["scenario"] for row in rows})
    losses, stated_probabilities = _losses_and_probabilities(risk, rows, units, scenarios)
    probabilities = _checked_probabilities(risk, stated_probabilities, scenarios)
    best_to_worst = np.argsort(losses.sum(axis=0), stable=True)
    cumulative = np.cumsum(probabilities[best_to_worst]) / probabilities.sum()

    def simulate(_: np.random.Generator, levels: Floats) -> Floats:
        # Evenly spaced levels give each scenario its probability, with no sampling error.
        ranks = np.searchsorted(cumulative[:-1], levels)
        return losses[:, best_to_worst[ranks]]

    return Driver(risk, "supplied", units, simulate)


def supplied_drivers(rows: list[Record]) -> list[Driver]:
    """Builds one driver for each risk that `scenario_losses` names, whatever its case."""
    rows_by_risk: dict[str, list[Record]] = {}
    for row in rows:
        rows_by_risk.setdefault(row["risk"].lower(), []).append(row)
    return [_supplied_driver(risk, rows_by_risk[risk]) for risk in sorted(rows_by_risk)]
