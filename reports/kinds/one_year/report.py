"""What a report declares if it rests on the one-year simulation."""

from abc import ABC, abstractmethod
from datetime import date
from typing import Any

from capital.engine.book.book import Book
from capital.engine.core.records import Records
from capital.engine.one_year.economic import what_if
from capital.engine.one_year.input_tables import YearSettings
from capital.engine.one_year.results import WhatIf
from capital.engine.one_year.simulation import YearLosses
from capital.engine.one_year.unit_losses import UnitLosses
from reports.kinds.one_year.content import Firm, Simulation
from reports.kinds.one_year.periods import ComparedFigure
from reports.kinds.one_year.schema import OneYearContent, Result
from reports.kinds.report import Report


class OneYearReport(Report[OneYearContent[Result]], ABC):
    """A report of one day, from a year of simulated losses."""

    tables: tuple[str, ...]
    """The names of the input tables that it reads."""
    unused_settings: tuple[str, ...] = ()
    """The rows of `year_settings` that have no bearing on it."""

    @abstractmethod
    def model_firm(self, book: Book, day: date, records: Records) -> Firm[Result]:
        """Checks the inputs, and builds the year to simulate."""

    def compared_figures(self, content: OneYearContent[Result]) -> list[ComparedFigure]:
        """The figures that the next period's report shows beside its own. By default they are the headline figures."""
        return [(figure.label, figure.style, figure.read(content)) for figure in self.figures.values()]

    def capital_by_risk(self, content: OneYearContent[Result]) -> dict[str, float]:
        """The parts that add up to the main figure, by label. The bridge between two periods has a step for each."""
        return {"All risks": self.figures[self.main_figure].read(content)}

    def unit_losses(self, firm: Any, losses: YearLosses) -> UnitLosses | None:
        """The losses to store with the statement, for what-ifs. `firm` is the one that `model_firm` gave."""
        return None

    def what_if(self, units: UnitLosses, records: Records, settings: YearSettings, unit: str, scale: float) -> WhatIf:
        """Gives the use of capital, from the stored losses and tables, with one unit scaled."""
        return what_if(units, records.get("budgets", []), settings, unit, scale)

    def simulation(self, book: Book, day: date, records: Records) -> Simulation[Result]:
        """Sets up the simulation from those of the tables that this report reads."""
        tables_read = {name: records[name] for name in self.tables if records.get(name)}
        return Simulation(self.kind, self.model_firm, book, day, tables_read)
