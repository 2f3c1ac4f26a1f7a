from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from reports.kinds.crr.report import XBRL
from reports.management import base
from reports.selectors.statements import statements_of
from reports.services.files import StatementFiles, trusted_certificates


class Command(base.Command):
    help = "Writes a statement's documents and evidence pack to a folder, marked as drafts until it is approved."

    def add_arguments(self, parser: ArgumentParser) -> None:
        base.add_statement_arguments(parser)
        parser.add_argument("--out", type=Path, required=True, help="the folder to write to")
        parser.add_argument("--statement-version", type=int, help="an earlier version than the latest")

    def run(self, options: dict[str, Any]) -> None:
        statement = base.chosen_statement(options)
        if (version := options["statement_version"]) is not None:
            if not 1 <= version <= statement.version:
                raise InputError(f"The statement for {statement.day} has versions 1 to {statement.version}.")
            statement = statements_of(statement.entity, statement.kind).get(day=statement.day, version=version)
        options["out"].mkdir(parents=True, exist_ok=True)
        files, contents = StatementFiles(statement), {}
        with self.progress(f"Exporting: {statement}") as report:
            for name in files.names:
                # In a folder of its own, since its prescribed name does not say what it is.
                folder = options["out"] / "xbrl-csv" if name == XBRL else options["out"]
                contents[folder / files.download_name(name)] = files.download(name, None)
                report(len(contents), len(files.names))
        if files.stamp.approved:
            contents[options["out"] / "certificate.pem"] = trusted_certificates()
        for path, content in contents.items():
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content)
        paths = [str(path) for path in contents]
        outdated = [Finding("outdated", "warning", statement.outdated.reason)] if hasattr(statement, "outdated") else []
        self.answer({"status": statement.approval.status, "files": paths}, outdated, "\n".join(paths))
