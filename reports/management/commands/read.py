from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from capital.engine.core.errors import Problems
from capital.readers.preview import describe_column, describe_file, describe_series
from reports.management import base
from reports.management.reading import add_reading_arguments, chosen_table


class Command(base.Command):
    help = "Shows how a file is understood: its columns, and the series in it. Needs no database."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a text file or a workbook")
        add_reading_arguments(parser)

    def run(self, options: dict[str, Any]) -> None:
        table, problems = chosen_table(options["file"], options), Problems()
        columns = [describe_column(table, column) for column in table.columns]
        for column in columns:
            problems.found += column.pop("problems")
        with problems.gathering():
            series = list(describe_series(table))
        problems.raise_any()

        file = describe_file(table)
        facts = [(name.replace("_", " ").capitalize(), str(value)) for name, value in file.items() if value is not None]
        self.table(("", ""), facts, numeric=False)
        self.table(
            ("Column", "Read as", "Holds", "Written", "Read"),
            (
                (
                    each["header"][:50],
                    (each["name"] or "left out")[:50],
                    ", ".join(filter(None, (each["kind"], each["format"]))),
                    " | ".join(each["written"]),
                    " | ".join(each["read"]),
                )
                for each in columns
            ),
            numeric=False,
        )
        if series:
            headers = ("Series", "Observations", "First date", "First value", "Last date", "Last value")
            self.table(headers, ([str(value)[:50] for value in each.values()] for each in series))
        self.answer(file | {"columns": columns, "series": series}, table.findings)
