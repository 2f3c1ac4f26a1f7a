"""The flags that say how to read a file, for every command that reads one."""

from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path
from typing import Any

from capital.readers.book import read_file
from capital.readers.options import OPTIONS, Reading
from capital.readers.table import Table


def _pair(text: str) -> tuple[str, str]:
    written, is_paired, ours = text.rpartition("=")
    if not is_paired:
        raise ArgumentTypeError(f"'{text}' maps nothing. Write it like 'Adj Close=SPX'.")
    return written, ours


def add_reading_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading files", "Needed only where a file does not show it.")
    for name, option in OPTIONS.items():
        group.add_argument(f"--{name.replace('_', '-')}", choices=option.choices or None, help=option.meaning)
    group.add_argument(
        "--column",
        type=_pair,
        action="append",
        metavar="THEIRS=OURS",
        help="reads a column under another name, or with none leaves it out; may be repeated",
    )


def chosen_reading(options: dict[str, Any]) -> Reading:
    return Reading.parse({name: options[name] for name in OPTIONS} | {"columns": dict(options["column"] or ())})


def chosen_table(path: Path, options: dict[str, Any]) -> Table:
    return Table.read(path.name, read_file(path), chosen_reading(options))
