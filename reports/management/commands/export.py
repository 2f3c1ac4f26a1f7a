from argparse import ArgumentParser
from pathlib import Path

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from reports.management import base
from reports.management.arguments import (
    add_statement_arguments,
    chosen_statement,
)
from reports.models import Statement
from reports.selectors.statements import statements_of
from reports.services.files import StatementFiles, trusted_certificates


def _chosen_version(options: base.Options) -> Statement:
    latest = chosen_statement(options)
    version = options["statement_version"]
    if version is None:
        return latest
    if not 1 <= version <= latest.version:
        raise InputError(f"The statement for {latest.day} has versions 1 to {latest.version}.")
    return statements_of(latest.entity, latest.kind).get(day=latest.day, version=version)


class Command(base.Command):
    help = "Writes a statement's documents and evidence pack to a folder, marked as drafts until it is approved."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_statement_arguments(parser)
        parser.add_argument("--out", type=Path, required=True, help="the folder to write to")
        parser.add_argument("--statement-version", type=int, help="an earlier version than the latest")
        parser.add_argument("--as-filed", action="store_true", help="the regulator's copies of a filed statement")

    def run(self, options: base.Options) -> None:
        statement = _chosen_version(options)
        folder = options["out"]
        files = StatementFiles(statement, as_filed=options["as_filed"])
        folder.mkdir(parents=True, exist_ok=True)
        # All files are made before any is written, so that a failure leaves no partial export.
        contents = self._make_files(files, folder)
        for path, content in contents.items():
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content)

        findings = files.font_findings()
        if hasattr(statement, "outdated"):
            findings.append(Finding("outdated", "warning", statement.outdated.reason))
        if reason := statement.report.why_no_attachment(statement.data):
            findings.append(Finding("no_attachment", "info", reason))
        paths = [str(path) for path in contents]
        self.answer({"status": statement.approval.status, "files": paths}, findings, "\n".join(paths))

    def _make_files(self, files: StatementFiles, folder: Path) -> dict[Path, bytes]:
        contents = {}
        with self.progress(f"Exporting: {files.statement}") as show_progress:
            for name in files.names:
                path = folder / files.folder(name) / files.download_name(name)
                contents[path] = files.download(name, None)
                show_progress(len(contents), len(files.names))
        if files.stamp.approved:
            contents[folder / "certificate.pem"] = trusted_certificates()
        return contents
