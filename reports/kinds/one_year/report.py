"""What a report declares if it rests on the one-year simulation."""

from datetime import date

from capital.engine.book.book import Book
from capital.engine.core.records import Records
from reports.kinds.one_year.content import TABLES, Simulation
from reports.kinds.report import Content, Report


class OneYearReport(Report[Content]):
    """A report of one day, from a year of simulated losses."""

    keeps_losses: bool = False
    """Whether the simulated losses are stored with the statement, for what-ifs."""

    @property
    def tables(self) -> tuple[str, ...]:
        """The names of the input tables that it reads."""
        return TABLES[self.kind]

    def simulation(self, book: Book, day: date, records: Records) -> Simulation:
        return Simulation(self.kind, book, day, records)
