"""What the commands share that simulate a year from a book folder."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any, NamedTuple

from capital.engine.core.findings import Finding
from capital.engine.core.records import Records
from capital.readers.book import as_book, read_book, read_folder
from reports.kinds.one_year.report import OneYearReport
from reports.management.arguments import flag_for, iso_date
from reports.management.base import Options
from reports.management.reading import add_reading_arguments, chosen_reading
from reports.management.standalone import Heading, StandaloneCommand, add_out_argument

SETTINGS_WITH_FLAGS = ("scenarios", "seed")


class SimulatedYear(NamedTuple):
    """The outcome of a simulation, ready to be presented."""

    result: Any
    """The figures, in the schema of the report that was simulated."""
    findings: list[Finding]
    heading: Heading

    def as_json(self) -> dict[str, object]:
        return {"date": self.heading.day, "currency": self.heading.currency, **self.result}


def _with_flags(records: Records, options: Options) -> Records:
    """Adds the flags to the book's settings. Of two rows for one setting, the later holds."""
    settings = list(records.get("year_settings", []))
    for name in SETTINGS_WITH_FLAGS:
        if options[name] is not None:
            settings.append({"setting": name, "value": str(options[name])})
    return {**records, "year_settings": settings}


class OneYearCommand(StandaloneCommand):
    """A command that computes one of the one-year reports."""

    source_help = "a book folder"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("source", type=Path, help=self.source_help)
        parser.add_argument("--date", type=iso_date, required=True, help="the valuation date")
        for name in SETTINGS_WITH_FLAGS:
            parser.add_argument(flag_for(name), type=int, help="in place of the book's setting")
        add_out_argument(parser)
        add_reading_arguments(parser)

    def simulate(self, report: OneYearReport[Any], title: str, options: Options) -> SimulatedYear:
        """Reads the book folder, and simulates the year that follows --date."""
        settings, tables = read_book(read_folder(options["source"]), chosen_reading(options))
        day = options["date"]
        with self.progress("Simulating") as show_progress:
            simulation = report.simulation(as_book(settings, tables), day, _with_flags(tables.records, options))
            result, findings = simulation.result(simulation.losses(show_progress))
        heading = Heading(title, settings.entity.name, day, settings.entity.currency)
        return SimulatedYear(result, tables.findings + findings, heading)
