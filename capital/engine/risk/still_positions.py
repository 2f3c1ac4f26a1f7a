"""Finds the positions that have a value, and that no scenario of a window moves."""

from dataclasses import replace

import numpy as np

from capital.engine.core.arrays import Flags
from capital.engine.market.factor_set import FactorSet
from capital.engine.pricing.registry import has_trait
from capital.engine.risk.holdings import Holdings
from capital.engine.scenarios.moves import Scenarios

ROUNDING_PER_UNIT_OF_VALUE = 1e-13
# No position depends on factors of these kinds alone.
SECONDARY_KINDS = ("volatility", "dividend_yield")


def _has_still_market(factors: FactorSet, scenarios: Scenarios) -> bool:
    """Whether some price, exchange rate or whole curve never moves."""
    moving = set()
    still = set()
    for place, moves in zip(scenarios.factors.tolist(), scenarios.moves, strict=True):
        factor = factors.all[place]
        if moves.any():
            moving.add(factor.curve_name or factor.name)
        elif factor.kind not in SECONDARY_KINDS:
            still.add(factor.curve_name or factor.name)
    return bool(still - moving)


def _is_cash_at_home(holdings: Holdings) -> Flags:
    positions = holdings.positions
    return has_trait(positions["type"], "is_cash") & (positions["currency"] == holdings.book.currency)


def _still_priced(holdings: Holdings, scenarios: Scenarios) -> list[str]:
    """Tries the positions on one scenario, in which each factor makes its largest move."""
    largest = np.abs(scenarios.moves).argmax(axis=1)
    moves = np.take_along_axis(scenarios.moves, largest[:, None], axis=1)
    # Half of each move, and a share that differs by factor, so that no price reaches zero and no two moves cancel.
    shares = np.linspace(0.25, 0.5, len(moves))[:, None]
    trial = replace(scenarios.take(slice(0, 1)), moves=moves * shares)
    names = []
    for part in holdings.parts():
        priced = part.by_position()
        is_still = np.abs(priced.pnl(trial)[:, 0]) <= ROUNDING_PER_UNIT_OF_VALUE * np.abs(priced.values)
        # What is struck at the market is worth nothing when traded, and should have a risk all the same.
        matters = (priced.values != 0) | has_trait(part.positions["type"], "is_struck_at_market")
        is_held = ~part.matured & (part.positions["quantity"] != 0)
        rows = np.flatnonzero(is_still & matters & is_held & ~_is_cash_at_home(part))
        names += [part.name_of(row) for row in rows.tolist()]
    return names


def _still_supplied(holdings: Holdings, scenarios: Scenarios) -> list[str]:
    names = []
    for place, vectors in holdings.vectors.items():
        has_value = np.nan_to_num(vectors.values) != 0
        if has_value.any():
            is_still = has_value & ~vectors.on(scenarios.days).any(axis=1)
            names += [f"trade {trade} of {holdings.portfolios[place]}" for trade in vectors.ids[is_still]]
    return names


def still_positions(holdings: Holdings, scenarios: Scenarios) -> list[str]:
    """The positions and supplied trades with a value and no risk, other than cash in the entity's currency."""
    names = _still_supplied(holdings, scenarios)
    # Valuing each position alone is slow, and on an ordinary day everything has moved.
    if _has_still_market(holdings.book.factors, scenarios):
        names += _still_priced(holdings, scenarios)
    return names
