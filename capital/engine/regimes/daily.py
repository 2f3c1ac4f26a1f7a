"""The figures that Article 365 asks for each day."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from capital.engine import ENGINE_VERSION
from capital.engine.book.book import Book
from capital.engine.book.parameters import FRTB
from capital.engine.core.arrays import number_or_none
from capital.engine.core.findings import Finding
from capital.engine.methods.flags import var_flags
from capital.engine.regimes.frtb.daily import measure_frtb
from capital.engine.regimes.rules import rules_on
from capital.engine.risk.fingerprint import Fingerprint, fingerprint
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement, Window
from capital.engine.risk.position_risk import PositionRisk, position_risk, quoted_moves
from capital.engine.scenarios.stress import spans_twelve_months

ES_CONFIDENCE = 0.975


@dataclass(frozen=True)
class DayFigures:
    """The figures of a day that later days' averages and backtests need."""

    day: date
    var_1d: float
    var_10d: float
    stressed_var_10d: float | None
    tail_1d: float | None
    """One-day ES at the VaR's confidence, for the backtests of ES."""
    desks: dict[str, list[float | None]]
    """Each portfolio's `var_1d` and `tail_1d`."""
    hypothetical: dict[str, float] | None
    """By portfolio. It lacks those with supplied vectors, and is None if the previous close had no positions."""
    classes: dict[str, dict[str, float | None]]
    """For each risk class that can be told apart, its ten-day `var`, `es`, `stressed_var` and `var_contribution`."""
    fingerprint: Fingerprint
    desk_var_975: dict[str, float]
    """Each portfolio's one-day VaR at 97.5%, for the FRTB's backtest of desks."""
    frtb: dict[str, Any] | None
    engine_version: str = ENGINE_VERSION

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"day": self.day.isoformat()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "DayFigures":
        day, hashes = date.fromisoformat(stored["day"]), Fingerprint(**stored["fingerprint"])
        return cls(**{**stored, "day": day, "fingerprint": hashes})


@dataclass(frozen=True, eq=False)
class DayRisk:
    figures: DayFigures
    factors: list[str]
    """The factors in use, which the fingerprint covers."""
    details: dict[str, Any]
    """As JSON: `nodes`, `fit`, `window`, `stress_window`, `frtb` and `findings`."""
    vectors: dict[str, np.ndarray]
    positions: PositionRisk | None = None


def _nodes(measured: Measurement, stress: Window | None) -> list[dict[str, Any]]:
    rules = rules_on(measured.holdings.day)
    one_day, ten_days = measured.current.over(1), measured.current.over(rules.holding_days)
    return measured.tree.rows(
        value=measured.values,
        var_1d=one_day.var(rules.var_confidence),
        var_10d=ten_days.var(rules.var_confidence),
        tail_1d=one_day.es(rules.var_confidence),
        es_1d=one_day.es(ES_CONFIDENCE),
        es_10d=ten_days.es(ES_CONFIDENCE),
        stressed_var_10d=stress.over(rules.holding_days).var(rules.var_confidence) if stress else None,
        **ten_days.shares(rules.var_confidence, ES_CONFIDENCE),
    )


def class_figures(
    current: Window, stress: Window | None, horizon: int, var_confidence: float, es_confidence: float
) -> dict[str, dict[str, float | None]]:
    names, classes = current.by_class(horizon)
    stressed = stress.by_class(horizon)[1].var(var_confidence) if stress else np.full(len(names) + 1, np.nan)
    columns = {"var": classes.var(var_confidence), "es": classes.es(es_confidence), "stressed_var": stressed}
    tail = classes.tail(var_confidence, es_confidence)
    columns["var_contribution"] = tail.contributions(classes.by_node[:, tail.scenarios])[0]
    return {
        name: {key: number_or_none(column[row]) for key, column in columns.items()} for row, name in enumerate(names, 1)
    }


def _findings(measured: Measurement, stress: Window | None) -> list[Finding]:
    holdings, window = measured.holdings, measured.current
    rules = rules_on(holdings.day)
    findings = measured.findings() + var_flags(
        measured.tree, *window.over(1).measures(rules.var_confidence), rules.var_confidence
    )
    if len(window.scenarios) < rules.shortest_window:
        message = f"The VaR window has {len(window.scenarios)} scenarios; Article 365(1) asks for a year."
        findings.append(Finding("short_window", "warning", message))
    if stress and not spans_twelve_months(holdings.book.calendar, stress.scenarios.days):
        message = (
            f"The stress window, {stress.first_day} to {stress.last_day}, is shorter than the twelve months "
            "of Article 365(2). Set stress_days to year."
        )
        findings.append(Finding("short_stress_window", "warning", message))
    return findings


def hypothetical_pnl(holdings: Holdings) -> dict[str, float]:
    return holdings.next_day_pnl(time_passes=holdings.book.parameters_on(holdings.day).time_passes == "yes")


@dataclass(frozen=True)
class Overnight:
    """What the day did to the positions of the close before, and the factors that took."""

    hypothetical: dict[str, float] | None = None
    factors: Collection[str] = ()

    @classmethod
    def of(cls, before: Holdings) -> "Overnight":
        return cls(hypothetical_pnl(before), sorted(before.factor_names))


def day_positions(measured: Measurement, piece: Holdings | None = None) -> PositionRisk:
    rules = rules_on(measured.holdings.day)
    return position_risk(measured.current, rules.holding_days, rules.var_confidence, ES_CONFIDENCE, piece)


def day_measurement(holdings: Holdings) -> Measurement:
    return Measurement(holdings, holdings.book.parameters_on(holdings.day), rules_on(holdings.day).var_confidence)


def measure_day(book: Book, day: date, *, stressed: bool = True, by_position: bool = False) -> DayRisk:
    book.calendar.require_business_day(day)
    previous = book.calendar.shift(day, -1)
    overnight = Overnight.of(Holdings(book, previous)) if book.snapshots_on(previous) else Overnight()
    measured = day_measurement(Holdings(book, day))
    risk = day_risk(measured, overnight, stressed=stressed)
    return replace(risk, positions=day_positions(measured)) if by_position else risk


def day_risk(measured: Measurement, overnight: Overnight, *, stressed: bool) -> DayRisk:
    holdings = measured.holdings
    book, day, rules = holdings.book, holdings.day, rules_on(holdings.day)
    current = measured.current
    stress = measured.stress if stressed else None
    factor_names, nodes = sorted({*overnight.factors, *holdings.factor_names}), _nodes(measured, stress)
    frtb, frtb_details = measure_frtb(measured, factor_names) if FRTB in measured.parameters.regimes else (None, None)
    desk_var = current.over(1).var(ES_CONFIDENCE)[measured.tree.portfolio_rows]
    figures = DayFigures(
        day,
        **{name: nodes[0][name] for name in ("var_1d", "var_10d", "stressed_var_10d", "tail_1d")},
        desks={node["path"][-1]: [node["var_1d"], node["tail_1d"]] for node in nodes if node["kind"] == "portfolio"},
        hypothetical=overnight.hypothetical,
        classes=class_figures(current, stress, rules.holding_days, rules.var_confidence, ES_CONFIDENCE),
        fingerprint=fingerprint(book, day, factor_names, stressed=stressed),
        desk_var_975=dict(zip(holdings.portfolios, desk_var.tolist(), strict=True)),
        frtb=frtb,
    )
    findings = [asdict(finding) for finding in _findings(measured, stress)]
    details: dict[str, Any] = {"nodes": nodes, "fit": current.over(1).fit, "findings": findings, "frtb": frtb_details}
    vectors = {
        "portfolios": np.array(holdings.portfolios, str),
        "factors": book.factors.names[holdings.factors],
        "quoted_moves": quoted_moves(holdings),
    }
    for name, window in (("window", current), ("stress_window", stress)):
        details[name] = None
        if window:
            first, last = window.first_day.isoformat(), window.last_day.isoformat()
            details[name] = {"first": first, "last": last, "scenarios": len(window.scenarios)}
            vectors |= {f"{name}_days": window.scenarios.days, f"{name}_pnl": window.historical_pnl()}
    return DayRisk(figures, factor_names, details, vectors)
