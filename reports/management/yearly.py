"""What the commands share that simulate a year from a book folder."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from capital.engine.core.findings import Finding
from capital.readers.book import as_book, read_book, read_folder
from reports.kinds.registry import one_year_reports
from reports.management import base
from reports.management.reading import add_reading_arguments, chosen_reading

OVERRIDES = ("scenarios", "seed")


class YearCommand(base.Command):
    needs_database = False
    source_help = "a book folder"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("source", type=Path, help=self.source_help)
        parser.add_argument("--date", type=base.iso_date, required=True, help="the valuation date")
        for name in OVERRIDES:
            parser.add_argument(f"--{name}", type=int, help="in place of the book's setting")
        base.add_out_argument(parser)
        add_reading_arguments(parser)

    def simulate(
        self, kind: str, title: str, options: dict[str, Any]
    ) -> tuple[dict[str, Any], list[Finding], base.Heading]:
        settings, tables = read_book(read_folder(options["source"]), chosen_reading(options))
        given = [{"setting": name, "value": str(options[name])} for name in OVERRIDES if options[name] is not None]
        records = tables.records | {"year_settings": tables.records.get("year_settings", []) + given}
        with self.progress("Simulating") as report:
            simulation = one_year_reports()[kind].simulation(as_book(settings, tables), options["date"], records)
            result, findings = simulation.result(simulation.losses(report))
        heading = base.Heading(title, settings.entity.name, options["date"], settings.entity.currency)
        return {"date": heading.day, "currency": heading.currency} | result, tables.findings + findings, heading
