from argparse import ArgumentParser
from typing import Any

from capital.runs.steps import execute_here
from reports.documents.formatting import shown
from reports.kinds.registry import REPORTS
from reports.management import base
from reports.services.starting import create_report_run


class Command(base.Command):
    help = "Runs each business day, backtests, and drafts the capital statement, or another --report."

    def add_arguments(self, parser: ArgumentParser) -> None:
        base.add_statement_arguments(parser)
        parser.add_argument("--from", type=base.iso_date, help="the first day to run, to fill in history")

    def run(self, options: dict[str, Any]) -> None:
        entity = base.chosen_entity(options["entity"])
        kind = base.chosen_kind(entity, options)
        run = create_report_run(
            entity=entity, kind=kind, day=options["date"], first=options["from"], user=None, queued=False
        )
        with self.progress(run.title) as report:
            execute_here(run, report)
        statement = base.chosen_statement(options)
        figures, approval = statement.headline, statement.approval
        rows = [
            (item.label, shown(figures[name], item.style) or "none") for name, item in REPORTS[kind].figures.items()
        ]
        self.table((f"{entity}, {statement.day}", entity.currency), rows)
        standing = {
            "entity": entity.code,
            "report": kind,
            "version": statement.version,
            "status": approval.status,
            "hash": approval.content_id,
        }
        self.answer(figures | standing, statement.findings(), f"\n{run.outcome} Hash {approval.content_id[:16]}.")
