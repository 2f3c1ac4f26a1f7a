from argparse import ArgumentParser
from pathlib import Path

from capital.readers.book import read_folder
from reports.management import base
from reports.management.reading import add_reading_arguments, chosen_reading
from reports.services.loading import load_book


class Command(base.Command):
    help = "Loads a book folder, all or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("book", type=Path, help="a folder with book.toml and its tables")
        add_reading_arguments(parser)

    def run(self, options: base.Options) -> None:
        with self.progress(f"Loading {options['book']}"):
            loaded = load_book(read_folder(options["book"]), chosen_reading(options))
        text = f"{loaded.entity} ({loaded.entity.code}). {loaded.summary}"
        self.answer({"entity": loaded.entity.code, "changes": loaded.changes}, loaded.findings, text)
