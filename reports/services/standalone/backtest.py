"""Backtests a table of VaR forecasts against P&L. Its columns are arrays by day, with NaN for an empty cell."""

from collections.abc import Mapping
from datetime import date
from statistics import NormalDist

import numpy as np

from backtesting.statistics.attribution import attribution_test
from backtesting.statistics.battery import run_tests
from backtesting.statistics.coverage import zone_of
from backtesting.statistics.schema import Attribution, Battery
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, counted
from capital.engine.market.ranges import RANGES
from capital.engine.measures.empirical import tail_probability
from capital.engine.regimes.rules import rules_on
from capital.readers.tables.pnl import BACKTEST_SERIES
from reports.documents.blocks import Section, Text, facts
from reports.documents.formatting import shown
from reports.kinds.sections.validation import LEVEL_NOTE, SCORES, tests_table

OPTIONAL_COLUMNS = ("es", "pit", "risk_theoretical")
FEWEST_DAYS_FOR_SCALE = 10
SIZE_QUANTILE = 0.9
PIT_MARGIN = 2
"""A pit may miss the tail probability by this factor, for rounding and for the steps of an empirical distribution."""


class TableBacktest(Battery):
    """The traffic light and the statistical tests. `observations` and `exceptions` count the rows with gaps too."""

    exceptions_by_series: dict[str, int]
    zone: str
    addend: float | None
    """None unless the table has the regulation's number of days and confidence."""
    attribution: Attribution | None


def backtest_columns(columns: Mapping[str, Floats], confidence: float) -> tuple[TableBacktest, list[Finding]]:
    """Counts exceptions in every P&L series, and runs the statistical tests on the first."""
    var = columns["var"]
    tail = float(tail_probability(confidence))
    series = _pnl_series(columns)
    pnl = next(iter(series.values()), np.full(len(var), np.nan))
    is_complete = ~np.isnan(pnl + var)
    if not is_complete.any():
        raise InputError("No row has both a VaR and a P&L.")

    tested_pnl = pnl[is_complete]
    tested_var = var[is_complete]
    optional = {name: columns[name][is_complete] for name in OPTIONAL_COLUMNS if name in columns}
    usable = {name: values for name, values in optional.items() if not np.isnan(values).any()}
    findings = _rows_with_gaps(var, series)
    for name in optional:
        if name not in usable:
            findings.append(Finding("incomplete_column", "warning", f"The column {name} has gaps, and was not used."))
    findings += _contradictions(tested_pnl, tested_var, usable, tail)
    findings += _scale_warnings(var, series, tail)

    counts = {name: _count_exceptions(amounts, var) for name, amounts in series.items()}
    exceptions = max(counts.values())
    battery = run_tests(tested_pnl, tested_var, confidence, usable.get("es"), usable.get("pit"))
    battery["observations"] = len(var)
    battery["exceptions"] = exceptions
    attribution = None
    if "risk_theoretical" in usable:
        attribution = attribution_test(tested_pnl, usable["risk_theoretical"])
    result: TableBacktest = {
        **battery,
        "exceptions_by_series": counts,
        "zone": zone_of(exceptions, len(var), tail),
        "addend": _addend(exceptions, len(var), confidence),
        "attribution": attribution,
    }
    return result, findings


def _pnl_series(columns: Mapping[str, Floats]) -> dict[str, Floats]:
    """The P&L columns that are not wholly empty."""
    return {name: columns[name] for name in BACKTEST_SERIES if name in columns and not np.isnan(columns[name]).all()}


def _count_exceptions(pnl: Floats, var: Floats) -> int:
    """As in the statement, a day that lacks either figure counts against the model."""
    is_covered = -pnl <= var
    return int((~is_covered).sum())


def _addend(exceptions: int, days: int, confidence: float) -> float | None:
    rules = rules_on(date.today())
    if days == rules.backtest_days and confidence == rules.var_confidence:
        return rules.addend(exceptions)
    return None


def _rows_with_gaps(var: Floats, series: Mapping[str, Floats]) -> list[Finding]:
    gaps = int(np.isnan(var + sum(series.values())).sum())
    if not gaps:
        return []
    message = f"{counted(gaps, 'row')} without a VaR or a P&L count as exceptions, and are left out of the tests."
    return [Finding("missing_observation", "warning", message)]


def _contradictions(pnl: Floats, var: Floats, optional: Mapping[str, Floats], tail: float) -> list[Finding]:
    """Warnings of columns that cannot be of the same forecast as the VaR."""
    wrong_rows = {}
    if "es" in optional:
        wrong_rows["an ES below the VaR. Give both at the same confidence"] = optional["es"] < var
    if "pit" in optional:
        pit = optional["pit"]
        is_exception = -pnl > var
        problem = "a pit on the other side of the VaR than the P&L. It must be the forecast chance of that P&L or less"
        wrong_rows[problem] = np.where(is_exception, pit > PIT_MARGIN * tail, pit < tail / PIT_MARGIN)

    findings = []
    for problem, is_wrong in wrong_rows.items():
        if is_wrong.any():
            message = f"On {counted(int(is_wrong.sum()), 'row')} the table has {problem}."
            findings.append(Finding("inconsistent_column", "warning", message))
    return findings


def _scale_warnings(var: Floats, series: Mapping[str, Floats], tail: float) -> list[Finding]:
    """A VaR in another unit than its P&L gives no exceptions, or nothing else, whatever the model is worth."""
    plausible = RANGES["var_over_pnl"]
    # A high quantile of the P&L's sizes is steadier than its own tail, which may hold two or three days.
    to_tail = max(NormalDist().inv_cdf(1 - tail), 1) / NormalDist().inv_cdf((1 + SIZE_QUANTILE) / 2)
    findings = []
    for name, pnl in series.items():
        is_compared = ~np.isnan(pnl + var) & (pnl != 0)
        if is_compared.sum() < FEWEST_DAYS_FOR_SCALE:
            continue
        expected = to_tail * float(np.quantile(np.abs(pnl[is_compared]), SIZE_QUANTILE))
        usual_var = float(np.median(var[is_compared]))
        if not plausible.low * expected <= usual_var <= plausible.high * expected:
            message = (
                f"The column var is about {usual_var / expected:,.3g} times what the column {name} suggests. "
                "Check that both have the same unit and scale, such as percent or thousands, and the same horizon."
            )
            findings.append(Finding("implausible_var", "warning", message, subject=name))
    return findings


def backtest_sections(result: TableBacktest) -> list[Section]:
    """Lays the result out, for the terminal or a document."""
    summary = [
        ("Exceptions", f"{result['exceptions']:,} in {result['observations']:,} days"),
        ("Zone", result["zone"]),
    ]
    if result["addend"] is not None:
        summary.append(("Addend", shown(result["addend"], "factor")))
    if result["es_multiplier"] is not None:
        summary.append(("Size-based multiplier", shown(result["es_multiplier"], "factor")))
    attribution = result["attribution"]
    if attribution:
        spearman = shown(attribution["spearman"], "number")
        summary.append(("P&L attribution", f"{attribution['zone']}: Spearman {spearman}, KS {attribution['ks']:.3f}"))
    note = Text(f"{LEVEL_NOTE} {SCORES[result['scores']]}", is_note=True)
    return [Section("Traffic light", [facts(*summary)]), Section("Statistical tests", [tests_table(result), note])]
