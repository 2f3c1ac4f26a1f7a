"""Sensitivities by position and by factor, from bumping the factors up and down."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from capital.engine.core.arrays import Flags, Floats
from capital.engine.market.factors import PRICE_KINDS, RATE_KINDS
from capital.engine.pricing.revaluation import Priced, Revaluation
from capital.engine.risk.holdings import Holdings
from capital.engine.scenarios.moves import Scenarios, undated

SENSITIVITIES = ("delta", "gamma", "vega", "pv01", "cs01")
PERCENT = 0.01
BASIS_POINT = 0.0001
# Factors are bumped up and down by this share of the move that a sensitivity is quoted for.
BUMP = 0.02
# A change in value below this share of the value is rounding error.
ROUNDING_ERROR = 1e-13
# The kinds of factor that move for each first-order sensitivity.
BUMPED_KINDS = {"delta": (*PRICE_KINDS, "property"), "vega": ("volatility",), "pv01": RATE_KINDS, "cs01": ("spread",)}
# The column of a position that names the one factor, curve or surface behind a sensitivity.
NAMING_COLUMNS = {"delta": "underlying", "gamma": "underlying", "vega": "volatility", "cs01": "spread"}

Columns = dict[str, np.ndarray]


class FactorSensitivity(NamedTuple):
    """One of the entity's sensitivities to a factor, a curve or a surface."""

    factor: str
    measure: str
    amount: float


def as_columns(rows: Sequence[FactorSensitivity]) -> Columns:
    """The sensitivities as the arrays `factor`, `measure` and `amount`."""
    return {
        "factor": np.array([row.factor for row in rows], str),
        "measure": np.array([row.measure for row in rows], str),
        "amount": np.array([row.amount for row in rows], float),
    }


def quoted_moves(holdings: Holdings) -> Floats:
    """For each factor in use, the move that its sensitivity is quoted for: 1%, a volatility point, or 1 bp."""
    factors = holdings.book.factors
    used = holdings.factors
    kinds = factors.kinds[used]
    levels = holdings.by_portfolio.base.levels[used, 0]
    is_price = np.isin(kinds, (*PRICE_KINDS, "property", "fx"))
    is_rate_volatility = np.isin(used, holdings.volatilities.get("debt_general", []))
    is_lognormal_volatility = (kinds == "volatility") & ~is_rate_volatility
    differences = np.select([is_price, is_lognormal_volatility], [PERCENT * levels, PERCENT], BASIS_POINT)
    return differences / np.where(factors.is_relative[used], levels, 1.0)


def position_sensitivities(holdings: Holdings, by_position: Revaluation) -> Columns:
    """Each position's sensitivities, by measure.

    A position has one underlying, one volatility and one spread curve, so all the factors of a kind can move at once.
    """
    kinds = holdings.book.factors.kinds[holdings.factors]
    bumps = [np.isin(kinds, bumped_kinds) for bumped_kinds in BUMPED_KINDS.values()]
    # For a position on a currency pair, delta and gamma are to its first currency rising against all others.
    on_pair = _is_on_currency_pair(holdings)
    first_currencies = holdings.positions["underlying"][on_pair].astype("U3")
    currencies, currency_of_position = np.unique(first_currencies, return_inverse=True)
    bumps += [_currency_bump(holdings, currency) for currency in currencies]

    slopes, curvatures = _differences(holdings, by_position, np.column_stack(bumps))
    delta_bump = list(BUMPED_KINDS).index("delta")
    currency_bump = len(BUMPED_KINDS) + currency_of_position
    slopes[on_pair, delta_bump] = slopes[on_pair, currency_bump]
    curvatures[on_pair, delta_bump] = curvatures[on_pair, currency_bump]

    # Where a position does not depend on a kind, the differences are rounding error.
    noise = ROUNDING_ERROR * np.abs(by_position.values)[:, None] / BUMP
    slopes[np.abs(slopes) < noise] = 0
    curvatures[np.abs(curvatures) < noise / BUMP] = 0
    sensitivities = {measure: slopes[:, bump] for bump, measure in enumerate(BUMPED_KINDS)}
    sensitivities["gamma"] = curvatures[:, delta_bump]
    return sensitivities


def factor_sensitivities(holdings: Holdings, by_position: Columns) -> list[FactorSensitivity]:
    """The entity's sensitivities factor by factor, given those of its positions."""
    rows = []
    on_pair = _is_on_currency_pair(holdings)
    for measure, column in NAMING_COLUMNS.items():
        is_exposed = by_position[measure] != 0
        if column == "underlying":
            is_exposed &= ~on_pair
        names, name_of_position = np.unique(holdings.positions[column][is_exposed], return_inverse=True)
        amounts = np.bincount(name_of_position, by_position[measure][is_exposed])
        rows += [FactorSensitivity(name, measure, amount) for name, amount in zip(names, amounts, strict=True)]
    return rows + _rate_and_fx_sensitivities(holdings)


def _rate_and_fx_sensitivities(holdings: Holdings) -> list[FactorSensitivity]:
    """A position depends on several interest rates and exchange rates, so those move one at a time."""
    factors = holdings.book.factors
    used = holdings.factors
    bumped_rows = np.flatnonzero(np.isin(factors.kinds[used], (*RATE_KINDS, "fx")))
    one_at_a_time = np.arange(len(used))[:, None] == bumped_rows
    slopes, curvatures = _differences(holdings, holdings.by_portfolio, one_at_a_time)
    rows = []
    for place, slope, curvature in zip(used[bumped_rows], slopes.sum(axis=0), curvatures.sum(axis=0), strict=True):
        name = factors.names[place]
        if factors.kinds[place] == "fx":
            rows.append(FactorSensitivity(name, "delta", slope))
            rows.append(FactorSensitivity(name, "gamma", curvature))
        else:
            rows.append(FactorSensitivity(name, "pv01", slope))
    return rows


def _is_on_currency_pair(holdings: Holdings) -> Flags:
    factors = holdings.book.factors
    underlyings = holdings.positions["underlying"]
    return (underlyings != "") & ~np.isin(underlyings, factors.names[factors.kinds != "fx"])


def _currency_bump(holdings: Holdings, currency: str) -> np.ndarray:
    """For each factor in use: 1 if it is a price of the currency, -1 if it is the inverse of one, and else 0."""
    names = holdings.book.factors.names[holdings.factors]
    is_exchange_rate = holdings.book.factors.kinds[holdings.factors] == "fx"
    direction = np.strings.startswith(names, currency).astype(int) - np.strings.endswith(names, currency)
    return np.where(is_exchange_rate, direction, 0)


def _differences(holdings: Holdings, priced: Priced, bumps: np.ndarray) -> tuple[Floats, Floats]:
    """The first and second central differences, each owners x bumps.

    `bumps` is factors x bumps, with 1 to move a factor and -1 to move its inverse.
    """
    steps = np.hstack([bumps, -1.0 * bumps]) * BUMP
    # The inverse of a price rises by h when the price falls by h / (1 + h).
    is_inverse = np.tile(bumps, 2) < 0
    steps = np.where(is_inverse, steps / (1 - PERCENT * steps), steps)
    moves = quoted_moves(holdings)[:, None] * steps
    is_relative = holdings.book.factors.is_relative[holdings.factors]
    up_then_down = Scenarios(undated(moves.shape[1]), holdings.factors, is_relative, moves)
    up, down = np.hsplit(priced.pnl(up_then_down), 2)
    return (up - down) / (2 * BUMP), (up + down) / BUMP**2
