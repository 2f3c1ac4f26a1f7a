"""Risk against a benchmark: the method applied to each portfolio less what it should have held."""

from dataclasses import replace
from typing import TypedDict

import numpy as np

from capital.engine.book.book import by_portfolio
from capital.engine.book.positions import Positions
from capital.engine.book.snapshots import POSITIONS, Snapshot
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.core.records import Record
from capital.engine.market.factors import PRICE_KINDS
from capital.engine.methods.parametric import fit_normal
from capital.engine.pricing.types.spot import SPOT
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement, prefixed


class TrackingFigures(TypedDict):
    """The standard deviation of the P&L against the benchmark, and the normal VaR that goes with it."""

    tracking_error: float
    tracking_error_var: float


class RelativeRisk(TrackingFigures):
    """One portfolio's risk against its benchmark. The ES is None where it is infinite."""

    portfolio: str
    var: float | None
    es: float | None


def tracking_figures(daily_differences: Floats, confidence: float, horizon: int) -> TrackingFigures:
    """The tracking figures over the horizon, from each day's P&L less the benchmark's."""
    normal = fit_normal(daily_differences)
    var, _ = normal.measures(confidence, horizon)
    return {"tracking_error": normal.deviation * horizon**0.5, "tracking_error_var": var}


def relative_risk(
    measured: Measurement, weights: list[Record], confidence: float, horizon: int
) -> tuple[list[RelativeRisk], list[Finding]]:
    """The risk of each portfolio that has benchmark weights, and the findings that the book itself does not have."""
    results: list[RelativeRisk] = []
    findings = []
    for portfolio in sorted({line["portfolio"] for line in weights}):
        benchmark = [line for line in weights if line["portfolio"] == portfolio]
        active = Measurement(_active_holdings(measured.holdings, portfolio, benchmark), measured.parameters, confidence)
        simulation = active.current.over(horizon)
        var, es = simulation.total.measures(confidence, simulation.periods)
        tracking = tracking_figures(active.current.historical_pnl()[0], confidence, horizon)
        results.append({"portfolio": portfolio, "var": var, "es": es if np.isfinite(es) else None, **tracking})
        known = measured.findings()
        new = [finding for finding in active.findings() if finding not in known]
        findings += prefixed(f"{portfolio} against its benchmark", new)
    return results, findings


def _active_holdings(holdings: Holdings, portfolio: str, benchmark: list[Record]) -> Holdings:
    """The portfolio alone, with its benchmark sold short."""
    if portfolio not in holdings.portfolios:
        raise InputError(f"'{portfolio}' has a benchmark, and is no portfolio with positions on {holdings.day}.")
    snapshots = [snapshot for snapshot in holdings.snapshots if snapshot.portfolio == portfolio]
    positions = [_short_benchmark(holdings, portfolio, benchmark)]
    snapshot_day = holdings.day
    for snapshot in snapshots:
        if snapshot.kind == POSITIONS:
            positions.append(snapshot.content())
            snapshot_day = snapshot.day
    # Being last, this takes the place of the portfolio's own positions.
    snapshots.append(Snapshot.of(portfolio, snapshot_day, Positions.joined(positions)))
    return Holdings(replace(holdings.book, snapshots=by_portfolio(snapshots)), holdings.day)


def _short_benchmark(holdings: Holdings, portfolio: str, benchmark: list[Record]) -> Positions:
    """Short positions in the benchmark's factors, each worth its weight times the portfolio's value."""
    book = holdings.book
    names = [line["factor"] for line in benchmark]
    for name in names:
        if name not in book.factors.place or book.factors[name].kind not in PRICE_KINDS:
            raise InputError(f"The benchmark of {portfolio} has '{name}', which is no equity or commodity factor.")
    value = holdings.values[holdings.portfolios.index(portfolio)]
    if np.isnan(value):
        raise InputError(f"{portfolio} has a benchmark, so its P&L vectors need their market values.")

    one_of_each = Snapshot.of(portfolio, holdings.day, _spot_positions(names, np.ones(len(names))))
    units = Holdings(replace(book, snapshots=by_portfolio([one_of_each])), holdings.day)
    prices = dict(zip(units.positions["underlying"], units.by_position().values, strict=True))
    quantities = [-value * line["weight"] / prices[line["factor"]] for line in benchmark]
    return _spot_positions(names, np.array(quantities))


def _spot_positions(underlyings: list[str], quantities: Floats) -> Positions:
    columns = {
        "id": np.array([f"benchmark {name}" for name in underlyings]),
        "type": np.full(len(underlyings), SPOT.name),
        "underlying": np.array(underlyings),
        "quantity": quantities,
    }
    return Positions(columns)
