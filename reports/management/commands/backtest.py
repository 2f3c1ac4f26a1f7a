from argparse import ArgumentParser
from pathlib import Path

from capital.engine.measures.empirical import require_confidence
from capital.readers.tables.pnl import read_backtest
from reports.management import base
from reports.management.reading import add_reading_arguments, chosen_table
from reports.management.standalone import Heading, StandaloneCommand, add_out_argument
from reports.services.standalone.backtest import backtest_columns, backtest_sections


class Command(StandaloneCommand):
    help = "Backtests a table of VaR forecasts against P&L. Needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "table", type=Path, help="date, var, and pnl or hypothetical and actual; optionally es, pit"
        )
        parser.add_argument("--confidence", type=float, default=0.99, help="of the VaR and ES (default 0.99)")
        parser.add_argument("--negative-var", action="store_true", help="the VaR is written as a negative P&L")
        add_out_argument(parser)
        add_reading_arguments(parser)

    def run(self, options: base.Options) -> None:
        require_confidence(options["confidence"])
        table = chosen_table(options["table"], options)
        columns = read_backtest(table, negative_var=options["negative_var"])
        result, findings = backtest_columns(columns, options["confidence"])
        heading = Heading("Backtest", table.source)
        self.present(result, table.findings + findings, backtest_sections(result), heading, options["out"])
