"""The figures that Article 365 asks for each day."""

from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import numpy as np

from capital.engine import ENGINE_VERSION
from capital.engine.arrays import number_or_none
from capital.engine.basel.rules import rules_on
from capital.engine.book import Book
from capital.engine.findings import Finding
from capital.engine.fingerprint import Fingerprint, fingerprint
from capital.engine.holdings import Holdings
from capital.engine.measurement import Measurement, measure
from capital.engine.position_risk import PositionRisk, position_risk
from capital.engine.scenarios.stress import spans_twelve_months

ES_CONFIDENCE = 0.975


@dataclass(frozen=True)
class DayFigures:
    """The entity's figures for a day: all that later days' averages and backtests need."""

    day: date
    var_1d: float
    var_10d: float
    stressed_var_10d: float | None
    hypothetical: dict[str, float] | None
    """By portfolio. It lacks those with supplied vectors, and is None if the previous close had no positions."""
    classes: dict[str, dict[str, float | None]]
    """For each risk class that can be told apart, its ten-day `var`, `es` and `stressed_var`."""
    fingerprint: Fingerprint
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
    """As JSON: `nodes`, `window`, `stress_window` and `findings`."""
    vectors: dict[str, np.ndarray]
    positions: PositionRisk | None


def _nodes(measured: Measurement, day: date) -> list[dict[str, Any]]:
    rules, current, stress = rules_on(day), measured.current, measured.stress
    columns = {
        "value": measured.values,
        "var_1d": current.var(rules.var_confidence),
        "var_10d": current.var(rules.var_confidence, rules.holding_days),
        "es_1d": current.es(ES_CONFIDENCE),
        "es_10d": current.es(ES_CONFIDENCE, rules.holding_days),
        "stressed_var_10d": stress.var(rules.var_confidence, rules.holding_days) if stress else None,
        **current.shares(rules.var_confidence, ES_CONFIDENCE, rules.holding_days),
    }
    return [
        {"path": list(node.path), "kind": node.kind}
        | {name: None if column is None else number_or_none(column[place]) for name, column in columns.items()}
        for place, node in enumerate(measured.tree.nodes)
    ]


def _classes(holdings: Holdings, measured: Measurement) -> dict[str, dict[str, float | None]]:
    rules, stress = rules_on(holdings.day), measured.stress.by_class(holdings) if measured.stress else {}
    at = (rules.var_confidence, rules.holding_days)
    return {
        name: {
            "var": float(current.var(*at)[0]),
            "es": float(current.es(ES_CONFIDENCE, rules.holding_days)[0]),
            "stressed_var": float(stress[name].var(*at)[0]) if stress else None,
        }
        for name, current in measured.current.by_class(holdings).items()
    }


def _article_365_findings(book: Book, day: date, measured: Measurement) -> list[Finding]:
    findings, current, stress = [], measured.current, measured.stress
    if len(current.scenarios) < rules_on(day).shortest_window:
        message = f"The VaR window has {len(current.scenarios)} scenarios; Article 365(1) asks for a year."
        findings.append(Finding("short_window", "warning", message))
    if stress and not spans_twelve_months(book.calendar, stress.scenarios.days):
        message = (
            f"The stress window, {stress.first_day} to {stress.last_day}, is shorter than the twelve months "
            "of Article 365(2). Set stress_days to year."
        )
        findings.append(Finding("short_stress_window", "warning", message))
    return findings


def measure_day(book: Book, day: date, *, stressed: bool = True, by_position: bool = False) -> DayRisk:
    holdings = Holdings(book, day)
    measured = measure(holdings, book.parameters_on(day), rules_on(day).var_confidence, stressed=stressed)
    factors, hypothetical = holdings.factor_names, None
    previous_close = book.calendar.shift(day, -1)
    if book.snapshots_on(previous_close):
        before = Holdings(book, previous_close)
        hypothetical = before.next_day_pnl()
        factors |= before.factor_names

    factor_names, nodes = sorted(factors), _nodes(measured, day)
    figures = DayFigures(
        day,
        var_1d=nodes[0]["var_1d"],
        var_10d=nodes[0]["var_10d"],
        stressed_var_10d=nodes[0]["stressed_var_10d"],
        hypothetical=hypothetical,
        classes=_classes(holdings, measured),
        fingerprint=fingerprint(book, day, factor_names, stressed=stressed),
    )
    findings = measured.findings + _article_365_findings(book, day, measured)
    details: dict[str, Any] = {"nodes": nodes, "findings": [asdict(finding) for finding in findings]}
    vectors = {"portfolios": np.array(holdings.portfolios, str)}
    for name, simulation in (("window", measured.current), ("stress_window", measured.stress)):
        details[name] = None
        if simulation:
            first, last = simulation.first_day.isoformat(), simulation.last_day.isoformat()
            details[name] = {"first": first, "last": last, "scenarios": len(simulation.scenarios)}
            vectors |= {f"{name}_days": simulation.scenarios.days, f"{name}_pnl": simulation.by_portfolio}
    tail = measured.current.tail(rules_on(day).var_confidence, ES_CONFIDENCE) if by_position else None
    positions = position_risk(holdings, measured.current.scenarios, tail) if tail else None
    return DayRisk(figures, factor_names, details, vectors, positions)
