from argparse import ArgumentParser

from capital.runs.steps import execute_here
from reports.documents.formatting import shown
from reports.management import base
from reports.management.arguments import (
    add_statement_arguments,
    chosen_entity,
    chosen_kind,
    chosen_statement,
    iso_date,
)
from reports.services.starting import create_report_run


class Command(base.Command):
    help = "Runs each business day, backtests, and drafts the capital statement, or another --report."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_statement_arguments(parser)
        parser.add_argument("--from", type=iso_date, help="the first day to run, to fill in history")

    def run(self, options: base.Options) -> None:
        entity = chosen_entity(options["entity"])
        kind = chosen_kind(entity, options)
        run = create_report_run(
            entity=entity, kind=kind, day=options["date"], first=options["from"], user=None, queued=False
        )
        with self.progress(run.title) as show_progress:
            execute_here(run, show_progress)

        statement = chosen_statement(options)
        headline = statement.headline
        rows = []
        for name, figure in statement.report.figures.items():
            rows.append((figure.label, shown(headline[name], figure.style) or "none"))
        self.print_table((f"{entity}, {statement.day}", entity.currency), rows)

        approval = statement.approval
        result = {
            **headline,
            "entity": entity.code,
            "report": kind,
            "version": statement.version,
            "status": approval.status,
            "hash": approval.content_id,
        }
        self.answer(result, statement.findings(), f"\n{run.outcome} Hash {approval.content_id[:16]}.")
