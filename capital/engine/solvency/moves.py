"""What a move of the market does to own funds, for the sensitivities and the plan's stresses."""

from typing import NamedTuple

import numpy as np

from capital.engine.core.arrays import Flags, Floats
from capital.engine.market.factors import RATE_KINDS
from capital.engine.solvency.exposures import Exposures
from capital.engine.solvency.inventory import SECTORS_FREE_OF_CHARGES, Inventory


class MarketMove(NamedTuple):
    """Falls of prices as shares, and changes of rates and spreads as decimals, all at once."""

    equity_fall: float = 0.0
    property_fall: float = 0.0
    rate_change: float = 0.0
    spread_change: float = 0.0


def _bears_spread(inventory: Inventory) -> Flags:
    return inventory.is_debt_held & ~np.isin(inventory.sectors, SECTORS_FREE_OF_CHARGES)


def change_in_own_funds(inventory: Inventory, move: MarketMove) -> float:
    """Revalues the priced positions on their factors, and moves the other assets by their values and durations.

    It is before tax, and every hedge counts in full.
    """

    def moved_levels(exposures: Exposures) -> Floats:
        kinds = exposures.factor_kinds
        falls = np.select([kinds == "equity", kinds == "property"], [move.equity_fall, move.property_fall], 0.0)
        shifts = np.select([np.isin(kinds, RATE_KINDS), kinds == "spread"], [move.rate_change, move.spread_change], 0.0)
        return exposures.factor_levels * (1 - falls) + shifts

    items = inventory.items
    log_change = -items.durations * move.rate_change
    log_change -= np.where(_bears_spread(inventory), items.spread_durations * move.spread_change, 0.0)
    returns = np.select(
        [items.kinds == "equity", items.kinds == "property", items.kinds == "debt"],
        [-move.equity_fall, -move.property_fall, np.expm1(log_change)],
        0.0,
    )
    of_listed_assets = (items.values * returns)[~inventory.is_priced].sum()
    return float(of_listed_assets - inventory.priced_losses(moved_levels).sum())


def change_without_spread_factor(inventory: Inventory, spread_durations: Floats, spread_change: float) -> float:
    """Gives what a change of spreads does, by duration, to the priced debt that has no spread factor to move."""
    if inventory.exposures is None:
        return 0.0
    priced = slice(inventory.priced_count)
    rows = np.flatnonzero(_bears_spread(inventory)[priced] & (inventory.exposures.positions["spread"] == ""))
    return float(inventory.items.values[rows] @ np.expm1(-spread_durations[rows] * spread_change))
