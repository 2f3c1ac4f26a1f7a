from argparse import ArgumentParser
from typing import Any

from capital.runs.steps import execute_here
from reports.close import create_close
from reports.documents.common import HEADLINE_LABELS
from reports.documents.formatting import shown
from reports.management import base


class Command(base.Command):
    help = "Runs each business day, backtests, and drafts the capital statement."

    def add_arguments(self, parser: ArgumentParser) -> None:
        base.add_statement_arguments(parser)
        parser.add_argument("--from", type=base.iso_date, help="the first day to run, to fill in history")

    def run(self, options: dict[str, Any]) -> None:
        entity = base.chosen_entity(options["entity"])
        run = create_close(entity=entity, day=options["date"], first=options["from"], user=None, queued=False)
        with self.progress(run.title) as report:
            execute_here(run, report)
        statement = base.chosen_statement(options)
        figures, approval = statement.headline, statement.approval
        rows = [
            (label, shown(figures[name], style) or "not supplied") for name, (label, style) in HEADLINE_LABELS.items()
        ]
        self.table((f"{entity}, {statement.day}", entity.currency), rows)
        standing = {
            "entity": entity.code,
            "version": statement.version,
            "status": approval.status,
            "hash": approval.content_id,
        }
        self.answer(figures | standing, statement.findings(), f"\n{run.outcome} Hash {approval.content_id[:16]}.")
