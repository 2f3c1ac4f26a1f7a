from argparse import ArgumentParser
from typing import Any

from capital.runs.steps import execute_here
from reports.close import create_close
from reports.documents.formatting import shown
from reports.management import base

LINES = {
    "var_1d": ("VaR, 1 day", "amount"),
    "var_10d": ("VaR, 10 days", "amount"),
    "var_average": ("  60-day average", "amount"),
    "stressed_var_10d": ("Stressed VaR, 10 days", "amount"),
    "stressed_var_average": ("  60-day average", "amount"),
    "observations": ("Days backtested", "count"),
    "exceptions_hypothetical": ("Exceptions, hypothetical P&L", "count"),
    "exceptions_actual": ("Exceptions, actual P&L", "count"),
    "zone": ("Zone", "text"),
    "multiplier_var": ("Multiplier, VaR", "factor"),
    "multiplier_stressed_var": ("Multiplier, stressed VaR", "factor"),
    "own_funds": ("Own funds requirement", "amount"),
    "rwa": ("Risk-weighted assets", "amount"),
}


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
        rows = [(label, shown(figures[name], style) or "not supplied") for name, (label, style) in LINES.items()]
        self.table((f"{entity}, {statement.day}", entity.currency), rows)
        standing = {
            "entity": entity.code,
            "version": statement.version,
            "status": approval.status,
            "hash": approval.content_id,
        }
        self.answer(figures | standing, statement.findings(), f"\n{run.outcome} Hash {approval.content_id[:16]}.")
