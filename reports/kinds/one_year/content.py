"""Puts together a statement that rests on the one-year simulation, and hashes its inputs."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, Generic, Protocol, TypeVar

from capital.engine.book.book import Book
from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import Floats
from capital.engine.core.corrections import engine_in_use
from capital.engine.core.dated import ALWAYS, Dated
from capital.engine.core.encoding import digest_json, encode_json
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.core.records import Record, Records
from capital.engine.one_year.input_tables import FIRST_RELEASE_SETTINGS, YearSettings
from capital.engine.one_year.simulation import Year, YearLosses
from capital.engine.one_year.valuation_day import open_on
from capital.engine.risk.fingerprint import fingerprint
from capital.marketdata.checks import input_findings
from reports.kinds.one_year.schema import OneYearContent, OneYearContext, Result
from reports.kinds.schema import STATEMENT_SCHEMA, warnings_first

Figures = TypeVar("Figures", covariant=True)

# A book's window cannot be empty, so a report that reads no history takes the shortest.
SHORTEST_HISTORY = 1
UNDECIDED_SETTINGS = {
    "scr_basis": (
        "The MCR and the ratios rest on the internal model, and nobody has confirmed that the supervisor has approved"
        " it. In year_settings, set scr_basis to internal_model if so, and otherwise to standard_formula."
    ),
    "ageing": (
        "Positions do not age in the simulated year, so options keep their time value and nothing expires. In"
        " year_settings, set ageing to yes, or to no to keep it so."
    ),
}


class Firm(Protocol[Figures]):
    """A firm as one kind of report models it: the year to simulate, and the figures that its losses give."""

    @property
    def year(self) -> Year | None:
        """None if the report needs no simulation, and the firm's data allow none."""

    @property
    def factor_names(self) -> set[str]:
        """The market factors that the report reads."""

    def do_without_year(self, error: InputError) -> None:
        """Raises the error that the simulation failed with, unless the report can stand without it."""

    def report(self, losses: YearLosses | None) -> tuple[Figures, list[Finding]]: ...


def _filled_cells(row: Record) -> Record:
    return {column: value for column, value in row.items() if value is not None}


def _settings_to_hash(rows: list[Record]) -> list[Record]:
    """Release 0.1 had no rows for the newer settings, so each counts only where it departs from that release."""
    settings = YearSettings.of(rows)
    hashed = [row for row in rows if row["setting"] not in FIRST_RELEASE_SETTINGS]
    for name, first_value in FIRST_RELEASE_SETTINGS.items():
        if getattr(settings, name) != first_value:
            hashed.append({"setting": name, "value": getattr(settings, name)})
    return hashed


def tables_hash(records: Records) -> str:
    """Hashes the tables without their empty cells, so that a column that a later release adds changes no hash."""
    tables = {**records, "year_settings": _settings_to_hash(records.get("year_settings", []))}
    filled = {}
    for name, rows in tables.items():
        if rows:
            filled[name] = [_filled_cells(row) for row in rows]
    return digest_json(filled)


def history_days(content: OneYearContent[Any]) -> int:
    """The number of daily moves, up to its day, that a statement was computed from."""
    return content.get("history_days", content["result"]["settings"]["market_history"])


def as_simulated(book: Book, market_history: int) -> Book:
    """Gives the book without the daily model's parameters, which the simulation does not use.

    Its window becomes the market history, so that the book's hash covers the days that the simulation reads.
    """
    return replace(book, parameters=Dated([(ALWAYS, Parameters(window=market_history))]), stress_starts=Dated())


def book_hashes(book: Book, day: date, factors: Sequence[str], market_history: int) -> dict[str, str]:
    """Hashes the market data and the positions that a simulation reads."""
    hashes = fingerprint(as_simulated(open_on(book, day), market_history), day, factors, stressed=False)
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
        self.book = as_simulated(open_on(book, day), Parameters().window)
        self.firm = model_firm(as_simulated(book, Parameters().window), day, records)
        self.year = self.firm.year
        self.factor_names = sorted(self.firm.factor_names)
        self.history_days = max(self.year.history_days if self.year else 0, SHORTEST_HISTORY)
        self.quoted_days = self.year.quoted_days if self.year else self.book.calendar.ending(day, 1)
        self.blocks = self.year.blocks if self.year else range(0)

    def simulate(self, block: int) -> dict[str, Floats]:
        """Simulates one of the `blocks`, and gives each driver's losses by its name.

        It gives none if the block fails, and the report can do without the simulation.
        """
        try:
            return self.year.simulate(block) if self.year else {}
        except InputError as error:
            self.firm.do_without_year(error)
            return {}

    def join(self, blocks: Sequence[Mapping[str, Floats]]) -> YearLosses | None:
        """Joins the simulated blocks. It gives None for a report with no simulation."""
        if self.year is None:
            return None
        try:
            # A block may have failed in another process. Simulating it again brings its error here.
            return self.year.join([losses or self.year.simulate(block) for block, losses in enumerate(blocks)])
        except InputError as error:
            self.firm.do_without_year(error)
            return None

    def losses(self, show_progress: Callable[[int, int], None]) -> YearLosses | None:
        """Simulates every block in this process. A run spreads the blocks over workers instead."""
        blocks = []
        for block in self.blocks:
            blocks.append(self.simulate(block))
            show_progress(len(blocks), len(self.blocks))
        return self.join(blocks)

    def result(self, losses: YearLosses | None) -> tuple[Result, list[Finding]]:
        """Gives the figures as they would be read back from a stored statement, and the findings."""
        result, findings = self.firm.report(losses)
        doubts = input_findings(self.book, self.day, self.factor_names, self.quoted_days, {})
        return json.loads(encode_json(result)), [*findings, *doubts]

    def _governance_findings(self, context: OneYearContext) -> list[Finding]:
        findings = []
        if context["model_change_waits"]:
            message = "The settings or correlations were changed without approval so far. The approved ones were used."
            findings.append(Finding("model_change_waits", "warning", message))
        has_positions = self.year is not None and self.year.holdings is not None
        for name in context.get("undecided_settings", []):
            if name != "ageing" or has_positions:
                findings.append(Finding("undecided_setting", "warning", UNDECIDED_SETTINGS[name], name))
        return findings

    def content(self, losses: YearLosses | None, context: OneYearContext) -> OneYearContent[Result]:
        """Builds the statement."""
        result, findings = self.result(losses)
        findings += self._governance_findings(context)
        hashes = book_hashes(self.book, self.day, self.factor_names, self.history_days)
        hashes["tables"] = tables_hash(self.records)
        return {
            "schema": STATEMENT_SCHEMA,
            "kind": self.kind,
            "date": self.day.isoformat(),
            "context": context,
            "engine_version": engine_in_use().version,
            "factors": self.factor_names,
            "history_days": self.history_days,
            "inputs": hashes,
            "result": result,
            "provisional": False,
            "findings": warnings_first(findings),
        }
