"""The flags that say how to read a file, for every command that reads one."""

from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from capital.readers.book import read_file
from capital.readers.cells.table import Table
from capital.readers.options import OPTIONS, Reading, split_setting
from reports.management.arguments import flag_for
from reports.management.base import Options


def _column_mapping(text: str) -> tuple[str, str]:
    """Splits THEIRS=OURS at the last equals sign, since a file's header may hold one too."""
    if "=" not in text:
        raise ArgumentTypeError(f"'{text}' maps nothing. Write it like 'Adj Close=SPX'.")
    theirs, ours = text.rsplit("=", 1)
    return theirs, ours


def add_reading_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading files", "Needed only where a file does not show it.")
    for name, option in OPTIONS.items():
        group.add_argument(flag_for(name), choices=option.choices or None, help=option.meaning)
    group.add_argument(
        "--column",
        type=_column_mapping,
        action="append",
        metavar="THEIRS=OURS",
        help="reads a column under another name, or with none leaves it out; may be repeated",
    )
    group.add_argument(
        "--set",
        action="append",
        metavar="NAME=VALUE",
        help="gives a column that the file (in a book, the positions) lacks one value in every row; may be repeated",
    )


def chosen_reading(options: Options) -> Reading:
    """The reading that the flags describe."""
    settings = {name: options[name] for name in OPTIONS}
    settings["columns"] = dict(options["column"] or ())
    settings["set"] = dict(split_setting(text) for text in options["set"] or ())
    return Reading.parse(settings)


def chosen_table(path: Path, options: Options) -> Table:
    """Reads the file as the flags say."""
    return Table.read(path.name, read_file(path), chosen_reading(options))
