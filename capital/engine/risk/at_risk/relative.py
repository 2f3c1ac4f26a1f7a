"""Risk against a benchmark: the method applied to each portfolio less what it should have held."""

from dataclasses import replace
from typing import Any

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
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement, prefixed


def tracking_figures(daily_differences: Floats, confidence: float, horizon: int) -> dict[str, float]:
    normal = fit_normal(daily_differences)
    return {
        "tracking_error": normal.deviation * horizon**0.5,
        "tracking_error_var": normal.measures(confidence, horizon)[0],
    }


def _short_benchmark(holdings: Holdings, portfolio: str, weights: list[Record]) -> Positions:
    book, names = holdings.book, np.array([line["factor"] for line in weights])
    if wrong := [
        name for name in names if name not in book.factors.place or book.factors[name].kind not in PRICE_KINDS
    ]:
        raise InputError(f"The benchmark of {portfolio} has '{wrong[0]}', which is no equity or commodity factor.")
    value = holdings.values[holdings.portfolios.index(portfolio)]
    if np.isnan(value):
        raise InputError(f"{portfolio} has a benchmark, so its P&L vectors need their market values.")
    spots = {"id": np.strings.add("benchmark ", names), "type": np.full(len(names), "spot"), "underlying": names}
    one_each = Snapshot.of(portfolio, holdings.day, Positions(spots | {"quantity": np.ones(len(names))}))
    priced = Holdings(replace(book, snapshots=by_portfolio([one_each])), holdings.day)
    prices = dict(
        zip(priced.positions["underlying"], priced.revaluation(np.arange(len(names)), len(names)).values, strict=True)
    )
    return Positions(
        spots | {"quantity": np.array([-value * line["weight"] / prices[line["factor"]] for line in weights])}
    )


def relative_risk(
    measured: Measurement, weights: list[Record], confidence: float, horizon: int
) -> tuple[list[dict[str, Any]], list[Finding]]:
    holdings, results, findings = measured.holdings, [], []
    for portfolio in sorted({line["portfolio"] for line in weights}):
        if portfolio not in holdings.portfolios:
            raise InputError(f"'{portfolio}' has a benchmark, and is no portfolio with positions on {holdings.day}.")
        own = [snapshot for snapshot in holdings.snapshots if snapshot.portfolio == portfolio]
        short = _short_benchmark(holdings, portfolio, [line for line in weights if line["portfolio"] == portfolio])
        held = next((snapshot for snapshot in own if snapshot.kind == POSITIONS), None)
        active = Snapshot.of(
            portfolio,
            held.day if held else holdings.day,
            Positions.joined([short, *([held.content()] if held else [])]),
        )
        book = replace(holdings.book, snapshots=by_portfolio([*own, active]))
        relative = Measurement(Holdings(book, holdings.day), measured.parameters, confidence)
        window = relative.current
        var, es = window.over(horizon).total.measures(confidence, window.over(horizon).periods)
        figures = {"portfolio": portfolio, "var": var, "es": es if np.isfinite(es) else None}
        results.append(figures | tracking_figures(window.historical_pnl()[0], confidence, horizon))
        known = measured.findings()
        findings += prefixed(f"{portfolio} against its benchmark", (f for f in relative.findings() if f not in known))
    return results, findings
