"""Measures one day of a book, for whichever regimes its parameters choose."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, cast

from capital.engine.book.book import Book
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.regimes.regime import Regime
from capital.engine.regimes.registry import REGIMES, needs_var, regimes_of
from capital.engine.regimes.rules import rules_on
from capital.engine.risk.daily import (
    DayDetails,
    DayRisk,
    DaySummary,
    Overnight,
    day_measurement,
    day_positions,
    day_var,
    day_without_var,
    stored_findings,
)
from capital.engine.risk.holdings_cache import holdings_on
from capital.engine.risk.measurement import Measurement
from capital.engine.scenarios.stress import spans_twelve_months


def _short_windows(measured: Measurement, *, stressed: bool) -> list[Finding]:
    """Warns of windows that are shorter than the law asks."""
    holdings = measured.holdings
    findings = []
    scenarios = len(measured.current.scenarios)
    if scenarios < rules_on(holdings.day).shortest_window:
        message = f"The VaR window has {scenarios} scenarios; Article 365(1) asks for a year."
        findings.append(Finding("short_window", "warning", message))
    if stressed and not spans_twelve_months(holdings.book.calendar, measured.stress.scenarios.days):
        message = (
            f"The stress window, {measured.stress.first_day} to {measured.stress.last_day}, is shorter than the twelve"
            " months of Article 365(2). Set stress_days to year."
        )
        findings.append(Finding("short_stress_window", "warning", message))
    return findings


def _with_own_measures(risk: DayRisk, regime: Regime, measured: Measurement) -> DayRisk:
    """Adds what the regime measures for itself. A parallel run's failure is stored, and does not stop the close."""
    holdings = measured.holdings
    figures: dict[str, Any] = {"fingerprint": regime.fingerprint(holdings.book, holdings.day, risk.factors)}
    details: Mapping[str, Any] | None = None
    try:
        measures = regime.measure(measured)
    except InputError as error:
        if regime.name == measured.parameters.regime:
            raise
        figures["failure"] = error.problems
    else:
        figures |= measures.figures
        details = measures.details
    summary = replace(risk.figures, of_regimes={**risk.figures.of_regimes, regime.name: figures})
    return replace(risk, figures=summary, details=cast(DayDetails, {**risk.details, regime.name: details}))


def day_risk(measured: Measurement, overnight: Overnight, *, stressed: bool) -> DayRisk:
    """Measures VaR if a regime needs it, and then whatever else each regime needs."""
    if needs_var(measured.parameters):
        risk = day_var(measured, overnight, stressed=stressed)
        risk.details["findings"].extend(stored_findings(_short_windows(measured, stressed=stressed)))
    else:
        risk = day_without_var(measured.holdings)
    for regime in regimes_of(measured.parameters):
        if regime.has_own_measures:
            risk = _with_own_measures(risk, regime, measured)
    return risk


def measure_day(book: Book, day: date, *, stressed: bool = True, by_position: bool = False) -> DayRisk:
    """Measures a book that is small enough to price at once. `large` has the steps for the others."""
    book.calendar.require_business_day(day)
    has_var = needs_var(book.parameters_on(day))
    previous = book.calendar.shift(day, -1)
    overnight = Overnight()
    if has_var and book.snapshots_on(previous):
        overnight = Overnight.of(holdings_on(book, previous))
    measured = day_measurement(holdings_on(book, day))
    risk = day_risk(measured, overnight, stressed=stressed)
    if by_position and has_var:
        return replace(risk, positions=day_positions(measured))
    return risk


def has_other_inputs(regime: Regime, summary: DaySummary, book: Book, factor_names: Sequence[str]) -> bool:
    """Whether the book gives the regime's own measures other inputs than they had when the day was measured."""
    current = ""
    if regime.has_own_measures and regime.name in book.parameters_on(summary.day).regimes:
        current = regime.fingerprint(book, summary.day, factor_names)
    return current != summary.regime_fingerprint(regime.name)


def regimes_with_other_inputs(summary: DaySummary, book: Book, factor_names: Sequence[str]) -> list[Regime]:
    return [regime for regime in REGIMES.values() if has_other_inputs(regime, summary, book, factor_names)]
