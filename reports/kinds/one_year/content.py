"""Puts together the statements that rest on the one-year simulation: economic capital and solvency."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import date
from typing import Any

from capital.engine import ENGINE_VERSION
from capital.engine.book.book import ALWAYS, Book, Dated
from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import Floats
from capital.engine.core.encoding import digest_json, encode_json
from capital.engine.core.findings import Finding
from capital.engine.core.records import Records
from capital.engine.one_year.economic import economic_capital
from capital.engine.one_year.input_tables import YEAR_TABLES
from capital.engine.one_year.simulation import Year, YearLosses
from capital.engine.risk.fingerprint import fingerprint
from capital.engine.solvency.input_tables import SOLVENCY_TABLES
from capital.engine.solvency.insurer import Insurer
from capital.marketdata.checks import as_findings, used_oddities
from reports.kinds import ECONOMIC_CAPITAL, SOLVENCY, Content
from reports.kinds.schema import STATEMENT_SCHEMA

# Economic capital reads these only to say that it leaves them out.
INSURANCE = ("liabilities", "lines")
TABLES = {ECONOMIC_CAPITAL: (*YEAR_TABLES, *INSURANCE), SOLVENCY: (*YEAR_TABLES, *SOLVENCY_TABLES)}


def tables_hash(records: Records) -> str:
    """Without empty cells, so that a column that a later release adds changes no hash."""
    filled = {name: [{k: v for k, v in row.items() if v is not None} for row in rows] for name, rows in records.items()}
    return digest_json({name: rows for name, rows in filled.items() if rows})


def as_simulated(book: Book, market_history: int) -> Book:
    """The simulation uses none of the daily model's parameters. Its window is its market history."""
    return replace(book, parameters=Dated([(ALWAYS, Parameters(window=market_history))]), stress_starts=Dated())


def book_hashes(book: Book, day: date, factors: Sequence[str], market_history: int) -> dict[str, str]:
    hashes = fingerprint(as_simulated(book, market_history), day, factors, stressed=False)
    return {"market": hashes.market, "positions": hashes.positions}


class Simulation:
    def __init__(self, kind: str, book: Book, day: date, records: Records) -> None:
        self.kind, self.day = kind, day
        self.book = as_simulated(book, Parameters().window)
        self.records = {name: records[name] for name in TABLES[kind] if records.get(name)}
        self.insurer = Insurer(self.book, day, self.records) if kind == SOLVENCY else None
        self.year = self.insurer.year if self.insurer else Year(self.book, day, self.records)
        self.factor_names = sorted(self.year.holdings.factor_names) if self.year.holdings else []

    def losses(self, report: Callable[[int, int], None]) -> YearLosses:
        """In this process, where a run spreads the blocks over workers."""
        blocks: list[Mapping[str, Floats]] = []
        for block in self.year.blocks:
            blocks.append(self.year.simulate(block))
            report(len(blocks), len(self.year.blocks))
        return self.year.join(blocks)

    def result(self, losses: YearLosses) -> tuple[dict[str, Any], list[Finding]]:
        result, findings = self.insurer.report(losses) if self.insurer else economic_capital(self.year, losses)
        if not self.insurer and any(name in self.records for name in INSURANCE):
            message = "Insurance liabilities and underwriting risk are left out. The solvency report has them."
            findings = [Finding("insurance_left_out", "warning", message), *findings]
        days = self.book.calendar.ending(self.day, self.year.settings.market_history + 1)
        oddities = used_oddities(self.book, self.factor_names, days, {})
        return json.loads(encode_json(result)), [*findings, *as_findings(oddities)]

    def content(self, losses: YearLosses, context: dict[str, Any]) -> Content:
        result, findings = self.result(losses)
        if context["model_change_waits"]:
            message = "The settings or correlations were changed without approval so far. The approved ones were used."
            findings = [*findings, Finding("model_change_waits", "warning", message)]
        return {
            "schema": STATEMENT_SCHEMA,
            "kind": self.kind,
            "date": self.day.isoformat(),
            "context": context,
            "engine_version": ENGINE_VERSION,
            "factors": self.factor_names,
            "inputs": book_hashes(self.book, self.day, self.factor_names, self.year.settings.market_history)
            | {"tables": tables_hash(self.records)},
            "result": result,
            "provisional": False,
            "findings": [asdict(each) for each in sorted(findings, key=lambda f: f.severity != "warning")],
        }
