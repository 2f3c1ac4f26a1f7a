from argparse import ArgumentParser
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from backtesting.statistics.attribution import attribution_test
from backtesting.statistics.battery import run_tests
from backtesting.statistics.coverage import zone_of
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, counted
from capital.engine.measures.empirical import require_confidence, tail_probability
from capital.engine.regimes.rules import rules_on
from capital.readers.pnl import BACKTEST_SERIES, read_backtest
from reports.documents.blocks import Section, Text, facts
from reports.documents.formatting import shown
from reports.kinds.sections.validation import LEVEL_NOTE, SCORES, tests_table
from reports.management import base
from reports.management.reading import add_reading_arguments, chosen_table


def _contradictions(pnl: Floats, var: Floats, optional: dict[str, Floats], tail: float) -> list[Finding]:
    """Columns that cannot be of the same forecast as the VaR."""
    pit, hits = optional.get("pit", np.full(len(var), tail)), -pnl > var
    rows = {
        "an ES below the VaR. Give both at the same confidence": optional.get("es", var) < var,
        # The margin allows for rounding, and for the steps of an empirical distribution.
        "a pit on the other side of the VaR than the P&L. It must be the forecast chance of that P&L or less": (
            np.where(hits, pit > 2 * tail, pit < tail / 2)
        ),
    }
    return [
        Finding("inconsistent_column", "warning", f"On {counted(int(wrong.sum()), 'row')} the table has {problem}.")
        for problem, wrong in rows.items()
        if wrong.any()
    ]


def _backtest(columns: dict[str, Floats], confidence: float) -> tuple[dict[str, Any], list[Finding]]:
    var, rules, tail = columns["var"], rules_on(date.today()), float(tail_probability(confidence))
    series = {name: columns[name] for name in BACKTEST_SERIES if name in columns and not np.isnan(columns[name]).all()}
    pnl = next(iter(series.values()), np.full(len(var), np.nan))
    whole = ~np.isnan(pnl + var)
    if not whole.any():
        raise InputError("No row has both a VaR and a P&L.")
    # As in the statement, a day that lacks a figure counts against the model.
    counts = {name: int((~(-amounts <= var)).sum()) for name, amounts in series.items()}
    findings = []
    if gaps := int(np.isnan(var + sum(series.values())).sum()):
        message = f"{counted(gaps, 'row')} without a VaR or a P&L count as exceptions, and are left out of the tests."
        findings.append(Finding("missing_observation", "warning", message))
    optional: dict[str, Floats] = {
        name: columns[name][whole] for name in ("es", "pit", "risk_theoretical") if name in columns
    }
    for name in [name for name, values in optional.items() if np.isnan(values).any()]:
        del optional[name]
        findings.append(Finding("incomplete_column", "warning", f"The column {name} has gaps, and was not used."))
    findings += _contradictions(pnl[whole], var[whole], optional, tail)

    exceptions, is_basel = max(counts.values()), (len(var), confidence) == (rules.backtest_days, rules.var_confidence)
    return (
        run_tests(pnl[whole], var[whole], confidence, optional.get("es"), optional.get("pit"))
        | {
            "observations": len(var),
            "exceptions": exceptions,
            "exceptions_by_series": counts,
            "zone": zone_of(exceptions, len(var), tail),
            "addend": rules.addend(exceptions) if is_basel else None,
            "attribution": (
                attribution_test(pnl[whole], optional["risk_theoretical"]) if "risk_theoretical" in optional else None
            ),
        },
        findings,
    )


class Command(base.Command):
    help = "Backtests a table of VaR forecasts against P&L. Needs no database."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "table", type=Path, help="date, var, and pnl or hypothetical and actual; optionally es, pit"
        )
        parser.add_argument("--confidence", type=float, default=0.99, help="of the VaR and ES (default 0.99)")
        base.add_out_argument(parser)
        add_reading_arguments(parser)

    def run(self, options: dict[str, Any]) -> None:
        require_confidence(options["confidence"])
        table = chosen_table(options["table"], options)
        result, findings = _backtest(read_backtest(table), options["confidence"])
        summary = {
            "Exceptions": f"{result['exceptions']:,} in {result['observations']:,} days",
            "Zone": result["zone"],
            "Addend": shown(result["addend"], "factor"),
            "Size-based multiplier": shown(result["es_multiplier"], "factor"),
        }
        if attribution := result["attribution"]:
            summary["P&L attribution"] = (
                f"{attribution['zone']}: Spearman {shown(attribution['spearman'], 'number')}, KS"
                f" {attribution['ks']:.3f}"
            )
        sections = [
            Section("Traffic light", [facts(*((label, text) for label, text in summary.items() if text))]),
            Section(
                "Statistical tests",
                [tests_table(result), Text(f"{LEVEL_NOTE} {SCORES[result['scores']]}", is_note=True)],
            ),
        ]
        self.present(
            result, table.findings + findings, sections, base.Heading("Backtest", table.source), options["out"]
        )
