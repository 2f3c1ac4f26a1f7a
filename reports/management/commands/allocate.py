from argparse import ArgumentParser
from pathlib import Path

from capital.engine.allocation.measures import MEASURES
from capital.engine.measures.empirical import require_confidence
from capital.readers.tables.pnl import read_outcomes
from reports.kinds.sections.allocation import allocation_sections
from reports.management import base
from reports.management.reading import add_reading_arguments, chosen_table
from reports.management.standalone import Heading, StandaloneCommand, add_out_argument
from reports.services.standalone.allocation import allocate_outcomes


class Command(StandaloneCommand):
    help = "Allocates the risk of a table of scenarios to its units, in eight ways. Needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("table", type=Path, help="P&L by scenario and unit, and optionally a probability")
        parser.add_argument("--confidence", type=float, default=0.99, help="(default 0.99)")
        parser.add_argument("--measure", choices=MEASURES, default="var", help="behind the first five allocations")
        parser.add_argument("--losses", action="store_true", help="the table's numbers are losses, not gains")
        parser.add_argument("--no-shapley", action="store_true", help="leave out the one allocation that is slow")
        add_out_argument(parser)
        add_reading_arguments(parser)

    def run(self, options: base.Options) -> None:
        require_confidence(options["confidence"])
        table = chosen_table(options["table"], options)
        result, findings = allocate_outcomes(
            read_outcomes(table, losses=options["losses"]),
            measure_name=options["measure"],
            confidence=options["confidence"],
            with_shapley=not options["no_shapley"],
        )
        heading = Heading("Allocation", table.source)
        self.present(result, table.findings + findings, allocation_sections(result), heading, options["out"])
