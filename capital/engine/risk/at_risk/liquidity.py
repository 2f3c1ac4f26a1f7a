"""Liquidity-adjusted VaR: selling costs half the bid-ask spread."""

from dataclasses import replace
from typing import TypedDict

import numpy as np
from scipy.special import ndtri

from capital.engine.core.arrays import Days, Flags, Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, counted
from capital.engine.core.records import Record
from capital.engine.market.quotes import Series
from capital.engine.measures.empirical import value_at_risk
from capital.engine.methods.covariance import Covariance
from capital.engine.methods.generators import monte_carlo
from capital.engine.pricing.registry import has_trait
from capital.engine.pricing.units import BASIS_POINTS_IN_ONE
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement

# A spread of zero has no logarithm.
NARROWEST_SPREAD = 1e-8


class LiquidityAdjustedVar(TypedDict):
    """VaR with the cost of selling, worked out in three ways."""

    var: float
    """The VaR without the cost."""
    mean_and_deviation: float
    """With the cost at each spread's mean plus a normal quantile times its standard deviation."""
    historical_spreads: float
    """With the quantile of the cost over the window's days."""
    simulated_var: float
    """The VaR of the joint simulation, without the cost."""
    simulated_jointly: float
    """The VaR of the joint simulation, with the cost."""
    value_covered: float
    """The gross value of the positions that have a spread."""


def liquidity_adjusted(
    measured: Measurement, values: Floats, lines: list[Record], confidence: float, horizon: int
) -> tuple[LiquidityAdjustedVar, list[Finding]]:
    """Liquidity-adjusted VaR, from the positions' market `values` and the `lines` of bid-ask spreads."""
    holdings = measured.holdings
    names = sorted({line["name"] for line in lines})
    for name in names:
        if name not in holdings.book.factors.place and name not in holdings.book.units:
            raise InputError(f"'{name}' has bid-ask spreads, and is neither a factor nor a portfolio.")
    # A position takes its underlying's spread if there is one, and otherwise its portfolio's.
    underlyings = holdings.positions["underlying"]
    portfolios = np.array(holdings.portfolios)[holdings.portfolio_of_row]
    name_of_row = np.where(np.isin(underlyings, names), underlyings, portfolios)
    sizes = np.array([np.abs(values[name_of_row == name]).sum() for name in names])
    spreads = np.array([_spreads(lines, name, measured.current.scenarios.days) for name in names])

    var = float(measured.current.over(horizon).var(confidence)[0])
    stressed_spreads = spreads.mean(axis=1) + ndtri(confidence) * spreads.std(axis=1, ddof=1)
    simulated_var, simulated_jointly = _jointly_simulated(measured, spreads, sizes, confidence, horizon)
    daily_costs = (sizes @ spreads) / 2
    result = LiquidityAdjustedVar(
        var=var,
        mean_and_deviation=var + float(sizes @ stressed_spreads) / 2,
        historical_spreads=var + float(value_at_risk(-daily_costs, confidence, measured.parameters.quantile)),
        simulated_var=simulated_var,
        simulated_jointly=simulated_jointly,
        value_covered=float(sizes.sum()),
    )
    return result, _findings(holdings, has_spread=np.isin(name_of_row, names))


def _spreads(lines: list[Record], name: str, days: Days) -> Floats:
    """One name's spread on each of the days, as a decimal."""
    observed = sorted((line["date"], line["spread_bp"] / BASIS_POINTS_IN_ONE) for line in lines if line["name"] == name)
    observed_days = [day for day, _ in observed]
    series = Series(np.array(observed_days, "datetime64[D]"), np.array([spread for _, spread in observed]))
    spreads, _ = series.last_quotes(days)
    if np.isnan(spreads[0]):
        raise InputError(
            f"The bid-ask spreads of {name} start on {observed_days[0]}. They must reach back to {days[0]}."
        )
    return spreads


def _jointly_simulated(
    measured: Measurement, spreads: Floats, sizes: Floats, confidence: float, horizon: int
) -> tuple[float, float]:
    """The VaR without and with the cost. Log spreads are drawn with the moves, and so can widen as prices fall."""
    window = measured.current
    log_spreads = np.log(np.maximum(spreads, NARROWEST_SPREAD))
    mean_log_spreads = log_spreads.mean(axis=1, keepdims=True)
    # The spreads join the scenarios as further supplied series, after the book's own.
    book_series = len(window.scenarios.supplied)
    joint = replace(window.scenarios, supplied=np.vstack([window.scenarios.supplied, log_spreads - mean_log_spreads]))
    moves = joint.logs()
    # Prices move over the horizon, and the spread is paid once.
    moves[: -len(spreads)] *= np.sqrt(horizon)
    root = Covariance(np.atleast_2d(np.cov(moves))).root()
    parameters = replace(measured.parameters, errors="normal")
    draws = monte_carlo(joint, 1, np.zeros(len(moves)), root, parameters)

    revalue = window.revalue(horizon)
    gross_and_net = []
    for block in draws.blocks():
        cost = sizes @ np.exp(block.supplied[book_series:] + mean_log_spreads) / 2
        pnl = revalue(replace(block, supplied=block.supplied[:book_series])).sum(axis=0)
        gross_and_net.append(np.array([pnl, pnl - cost]))
    without_cost, with_cost = value_at_risk(np.hstack(gross_and_net), confidence, parameters.quantile).tolist()
    return without_cost, with_cost


def _findings(holdings: Holdings, has_spread: Flags) -> list[Finding]:
    is_live = ~holdings.matured
    findings = []
    uncovered = int((is_live & ~has_spread).sum())
    if uncovered:
        message = f"Liquidity-adjusted VaR takes no cost for {counted(uncovered, 'position')} without a bid-ask spread."
        findings.append(Finding("no_bid_ask_spread", "info", message))
    understated = int((is_live & has_spread & has_trait(holdings.positions["type"], "is_struck_at_market")).sum())
    if understated:
        message = (
            f"Liquidity-adjusted VaR puts the spread on market values. That is too little for"
            f" {counted(understated, 'position')} in futures, forwards or swaps, whose value is far below their size."
        )
        findings.append(Finding("spread_on_market_value", "warning", message))
    return findings
