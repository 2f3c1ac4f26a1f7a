"""Puts together a statement that rests on the one-year simulation, and hashes its inputs."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Generic, Protocol, TypeVar

from capital.engine.book.book import Book
from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import Floats
from capital.engine.core.corrections import engine_in_use
from capital.engine.core.dated import ALWAYS, Dated
from capital.engine.core.encoding import digest_json, encode_json
from capital.engine.core.findings import Finding
from capital.engine.core.records import Record, Records
from capital.engine.one_year.simulation import Year, YearLosses
from capital.engine.risk.fingerprint import fingerprint
from capital.marketdata.checks import as_findings, used_oddities
from reports.kinds.one_year.schema import OneYearContent, OneYearContext, Result
from reports.kinds.schema import STATEMENT_SCHEMA, warnings_first

Figures = TypeVar("Figures", covariant=True)


class Firm(Protocol[Figures]):
    """A firm as one kind of report models it: the year to simulate, and the figures that its losses give."""

    year: Year

    def report(self, losses: YearLosses) -> tuple[Figures, list[Finding]]: ...


def _filled_cells(row: Record) -> Record:
    return {column: value for column, value in row.items() if value is not None}


def tables_hash(records: Records) -> str:
    """Hashes the tables without their empty cells, so that a column that a later release adds changes no hash."""
    filled = {}
    for name, rows in records.items():
        if rows:
            filled[name] = [_filled_cells(row) for row in rows]
    return digest_json(filled)


def as_simulated(book: Book, market_history: int) -> Book:
    """Gives the book without the daily model's parameters, which the simulation does not use.

    Its window becomes the market history, so that the book's hash covers the days that the simulation reads.
    """
    return replace(book, parameters=Dated([(ALWAYS, Parameters(window=market_history))]), stress_starts=Dated())


def book_hashes(book: Book, day: date, factors: Sequence[str], market_history: int) -> dict[str, str]:
    """Hashes the market data and the positions that a simulation reads."""
    hashes = fingerprint(as_simulated(book, market_history), day, factors, stressed=False)
    return {"market": hashes.market, "positions": hashes.positions}


class Simulation(Generic[Result]):
    """One report's simulation of one day, from its checked inputs to its statement."""

    def __init__(
        self,
        kind: str,
        model_firm: Callable[[Book, date, Records], Firm[Result]],
        book: Book,
        day: date,
        records: Records,
    ) -> None:
        self.kind = kind
        self.day = day
        self.records = records
        self.book = as_simulated(book, Parameters().window)
        self.firm = model_firm(self.book, day, records)
        self.year = self.firm.year
        self.factor_names = sorted(self.year.holdings.factor_names) if self.year.holdings else []

    def losses(self, show_progress: Callable[[int, int], None]) -> YearLosses:
        """Simulates every block in this process. A run spreads the blocks over workers instead."""
        blocks: list[Mapping[str, Floats]] = []
        for block in self.year.blocks:
            blocks.append(self.year.simulate(block))
            show_progress(len(blocks), len(self.year.blocks))
        return self.year.join(blocks)

    def result(self, losses: YearLosses) -> tuple[Result, list[Finding]]:
        """Gives the figures as they would be read back from a stored statement, and the findings."""
        result, findings = self.firm.report(losses)
        quoted_days = self.book.calendar.ending(self.day, self.year.settings.market_history + 1)
        oddities = used_oddities(self.book, self.factor_names, quoted_days, {})
        return json.loads(encode_json(result)), [*findings, *as_findings(oddities)]

    def content(self, losses: YearLosses, context: OneYearContext) -> OneYearContent[Result]:
        """Builds the statement."""
        result, findings = self.result(losses)
        if context["model_change_waits"]:
            message = "The settings or correlations were changed without approval so far. The approved ones were used."
            findings.append(Finding("model_change_waits", "warning", message))
        hashes = book_hashes(self.book, self.day, self.factor_names, self.year.settings.market_history)
        hashes["tables"] = tables_hash(self.records)
        return {
            "schema": STATEMENT_SCHEMA,
            "kind": self.kind,
            "date": self.day.isoformat(),
            "context": context,
            "engine_version": engine_in_use().version,
            "factors": self.factor_names,
            "inputs": hashes,
            "result": result,
            "provisional": False,
            "findings": warnings_first(findings),
        }
