"""Liquidity-adjusted VaR: selling costs half the bid-ask spread."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, counted
from capital.engine.core.records import Record
from capital.engine.market.quotes import Series
from capital.engine.measures.empirical import value_at_risk
from capital.engine.methods.covariance import Covariance
from capital.engine.methods.generators import monte_carlo
from capital.engine.risk.measurement import Measurement
from capital.engine.scenarios.moves import Scenarios

NARROWEST_SPREAD = 1e-8
STRUCK_AT_MARKET = ("future", "rate_future", "fx_forward", "swap", "cds")


def _spreads(lines: list[Record], name: str, days: np.ndarray) -> Floats:
    own = sorted((line["date"], line["spread_bp"] / 10_000) for line in lines if line["name"] == name)
    values, _ = Series(np.array([day for day, _ in own], "datetime64[D]"), np.array([s for _, s in own])).last_quotes(
        days
    )
    if np.isnan(values[0]):
        raise InputError(f"The bid-ask spreads of {name} start on {own[0][0]}. They must reach back to {days[0]}.")
    return values


def _jointly_simulated(
    measured: Measurement, spreads: Floats, sizes: Floats, confidence: float, horizon: int
) -> Floats:
    """The VaR without and with the cost. Log spreads are drawn with the moves, and so can widen as prices fall."""
    window, logs = measured.current, np.log(np.maximum(spreads, NARROWEST_SPREAD))
    history, own = window.scenarios, len(window.scenarios.supplied)
    joint = replace(history, supplied=np.vstack([history.supplied, logs - logs.mean(axis=1, keepdims=True)]))
    moves = joint.logs()
    # Prices move over the horizon, and the spread is paid once.
    moves[: -len(logs)] *= np.sqrt(horizon)
    parameters = replace(measured.parameters, errors="normal")
    draws = monte_carlo(joint, 1, np.zeros(len(moves)), Covariance(np.atleast_2d(np.cov(moves))).root(), parameters)

    def gross_and_net(block: Scenarios) -> Floats:
        cost = sizes @ np.exp(block.supplied[own:] + logs.mean(axis=1, keepdims=True)) / 2
        pnl = window.revalue(horizon)(replace(block, supplied=block.supplied[:own])).sum(axis=0)
        return np.array([pnl, pnl - cost])

    return value_at_risk(np.hstack([gross_and_net(block) for block in draws.blocks()]), confidence, parameters.quantile)


def liquidity_adjusted(
    measured: Measurement, values: Floats, lines: list[Record], confidence: float, horizon: int
) -> tuple[dict[str, Any], list[Finding]]:
    """`values` are the positions' market values."""
    holdings, names = measured.holdings, sorted({line["name"] for line in lines})
    if unknown := [
        name for name in names if name not in holdings.book.factors.place and name not in holdings.book.units
    ]:
        raise InputError(f"'{unknown[0]}' has bid-ask spreads, and is neither a factor nor a portfolio.")
    underlying, portfolio = holdings.positions["underlying"], np.array(holdings.portfolios)[holdings.portfolio_of_row]
    key = np.where(np.isin(underlying, names), underlying, portfolio)
    sizes = np.array([np.abs(values[key == name]).sum() for name in names])
    spreads = np.array([_spreads(lines, name, measured.current.scenarios.days) for name in names])

    var = float(measured.current.over(horizon).var(confidence)[0])
    stressed_spreads = spreads.mean(axis=1) + ndtri(confidence) * spreads.std(axis=1, ddof=1)
    simulated, with_spreads = _jointly_simulated(measured, spreads, sizes, confidence, horizon).tolist()
    result = {
        "var": var,
        "mean_and_deviation": var + float(sizes @ stressed_spreads) / 2,
        "historical_spreads": var
        + float(value_at_risk(-(sizes @ spreads) / 2, confidence, measured.parameters.quantile)),
        "simulated_var": simulated,
        "simulated_jointly": with_spreads,
        "value_covered": float(sizes.sum()),
    }
    uncovered = int((~np.isin(key, names) & ~holdings.matured).sum())
    message = f"Liquidity-adjusted VaR takes no cost for {counted(uncovered, 'position')} without a bid-ask spread."
    findings = [Finding("no_bid_ask_spread", "info", message)] * bool(uncovered)
    if unfunded := int(
        (np.isin(holdings.positions["type"], STRUCK_AT_MARKET) & np.isin(key, names) & ~holdings.matured).sum()
    ):
        message = (
            f"Liquidity-adjusted VaR puts the spread on market values. That is too little for"
            f" {counted(unfunded, 'position')} in futures, forwards or swaps, whose value is far below their size."
        )
        findings.append(Finding("spread_on_market_value", "warning", message))
    return result, findings
