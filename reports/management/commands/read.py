from argparse import ArgumentParser
from pathlib import Path

from capital.engine.core.errors import Problems
from capital.readers.preview import (
    ColumnDescription,
    FileDescription,
    SeriesDescription,
    describe_column,
    describe_file,
    describe_series,
)
from reports.management import base
from reports.management.reading import add_reading_arguments, chosen_table

LONGEST_TEXT_SHOWN = 50
COLUMN_HEADERS = ("Column", "Read as", "Holds", "Written", "Read")
SERIES_HEADERS = ("Series", "Observations", "First date", "First value", "Last date", "Last value")


def _file_rows(file: FileDescription) -> list[tuple[str, str]]:
    return [(name.replace("_", " ").capitalize(), str(value)) for name, value in file.items() if value is not None]


def _column_row(column: ColumnDescription) -> list[str]:
    holds = column["kind"]
    if column["format"]:
        holds += f", {column['format']}"
    read_as = column["name"] or "left out"
    return [
        column["header"][:LONGEST_TEXT_SHOWN],
        read_as[:LONGEST_TEXT_SHOWN],
        holds,
        " | ".join(column["written"]),
        " | ".join(column["read"]),
    ]


def _series_row(series: SeriesDescription) -> list[str]:
    return [str(value)[:LONGEST_TEXT_SHOWN] for value in series.values()]


def _without_problems(column: ColumnDescription) -> dict[str, object]:
    """A file with problems gets no answer, so the answer has no place for them."""
    return {name: value for name, value in column.items() if name != "problems"}


class Command(base.Command):
    help = "Shows how a file is understood: its columns, and the series in it. Needs no database."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a text file, a workbook or a Parquet file")
        add_reading_arguments(parser)

    def run(self, options: base.Options) -> None:
        table = chosen_table(options["file"], options)
        columns = [describe_column(table, column) for column in table.columns]
        problems = Problems()
        for column in columns:
            problems.found += column["problems"]
        with problems.gathering():
            series = list(describe_series(table))
        problems.raise_any()

        file = describe_file(table)
        self.print_table(("", ""), _file_rows(file), numeric=False)
        self.print_table(COLUMN_HEADERS, map(_column_row, columns), numeric=False)
        if series:
            self.print_table(SERIES_HEADERS, map(_series_row, series))
        result = {**file, "columns": [_without_problems(column) for column in columns], "series": series}
        self.answer(result, table.findings)
