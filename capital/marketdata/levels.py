"""Judges a factor's quotes by their plausible range, which shows a unit that is wrong throughout."""

import numpy as np

from capital.engine.core.arrays import Flags, Floats
from capital.engine.market.factors import CURVE_KINDS, RATE_KINDS, Factor, currency_pair
from capital.engine.market.quotes import Series
from capital.engine.market.ranges import HIGH_RATE_CURRENCIES, LARGEST_DECIMAL_RATE, LONG_RUN_PER_DOLLAR, RANGES

RANGE_OF_KIND = {
    "equity": "price",
    "commodity": "price",
    "property": "price",
    "fx": "exchange_rate",
    "zero_rate": "rate",
    "par_yield": "rate",
    "fixing": "rate",
    "spread": "spread",
    "volatility": "volatility",
    "dividend_yield": "dividend_yield",
}
FEWEST_MOVES = 20
LONGEST_DAILY_STEP = np.timedelta64(4, "D")
"""Quotes that are further apart than a long weekend give no daily move."""


def implausible_level(factor: Factor, series: Series, in_question: Flags) -> str:
    """Says why the quotes in question are not plausible, or gives an empty text if they are."""
    plausible = RANGES[RANGE_OF_KIND[factor.kind]]
    levels = series.values / factor.quotes_per_level
    values = levels / _long_run_rate(factor) if factor.kind == "fx" else plausible.in_unit(levels)
    outside = np.flatnonzero(plausible.excludes(values) & in_question)
    if len(outside):
        last = outside[-1]
        quote = f"{series.values[last]:g} {factor.unit}".strip()
        return f"{factor.name} at {quote} on {series.days[last]} ({plausible})"
    # A single new quote must not bring back a warning about the history before it.
    if factor.kind in (*CURVE_KINDS, "fixing"):
        moves_doubt = _implausible_moves(factor, series.where(in_question), levels[in_question])
        return moves_doubt or _implausible_median(factor, levels[in_question])
    return ""


def _implausible_median(factor: Factor, levels: Floats) -> str:
    """Some levels are plausible on a day of crisis, and not for months on end."""
    # A distressed spread is no mistake if it is declared in basis points, since there is no smaller unit.
    if factor.kind == "spread" and factor.unit != "bp":
        plausible = RANGES["usual_spread"]
    elif factor.kind in RATE_KINDS and factor.currency in HIGH_RATE_CURRENCIES:
        plausible = RANGES["usual_high_rate"]
    else:
        return ""
    if len(levels) < FEWEST_MOVES:
        return ""
    median = float(np.median(plausible.in_unit(levels)))
    if plausible.low <= median <= plausible.high:
        return ""
    return f"{factor.name}, which is about {plausible.written(median)} with the unit {factor.unit} ({plausible})"


def _long_run_rate(factor: Factor) -> float:
    """NaN for a pair with a currency that has no stable level, which is then not judged."""
    first, second = currency_pair(factor.name)
    return LONG_RUN_PER_DOLLAR.get(second, np.nan) / LONG_RUN_PER_DOLLAR.get(first, np.nan)


def _implausible_moves(factor: Factor, series: Series, levels: Floats) -> str:
    """Tells 3% that is written as 0.03 from a rate that is really near zero, which moves as much as any other."""
    moves = np.abs(np.diff(levels))[np.diff(series.days) <= LONGEST_DAILY_STEP]
    moves = moves[moves > 0]
    if len(moves) < FEWEST_MOVES:
        return ""
    plausible = RANGES["daily_move"]
    usual_move = float(np.median(plausible.in_unit(moves)))
    is_too_still = usual_move < plausible.low and np.abs(levels).max() < LARGEST_DECIMAL_RATE
    # A policy rate moves seldom, and then by much.
    is_too_wild = usual_move > plausible.high and factor.kind != "fixing"
    if not (is_too_still or is_too_wild):
        return ""
    return f"{factor.name}, whose daily move is about {usual_move:.2g} bp with the unit {factor.unit} ({plausible})"
