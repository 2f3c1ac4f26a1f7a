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
        parser.add_argument(
            "--reason", default="", help="why, if it corrects an approved day; the next statement has it"
        )
        add_reading_arguments(parser)

    def run(self, options: base.Options) -> None:
        with self.progress(f"Loading {options['book']}"):
            loaded = load_book(read_folder(options["book"]), chosen_reading(options), options["reason"])
        text = f"{loaded.entity} ({loaded.entity.code}). {loaded.summary}"
        if loaded.held:
            text += " A preparer submits it from the inbox."
        result = {"entity": loaded.entity.code, "changes": loaded.changes, "stored": loaded.held is None}
        self.answer(result, loaded.findings, text)
