from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from capital.engine.allocation.allocations import allocate, is_subadditive, totals, unallocated
from capital.engine.allocation.measures import MEASURES, Measure
from capital.engine.allocation.shapley import MOST_UNITS_EXACT
from capital.engine.core.arrays import number_or_none
from capital.engine.core.findings import Finding
from capital.engine.measures.empirical import require_confidence
from capital.readers.pnl import read_outcomes
from reports.kinds.sections.allocation import allocation_sections
from reports.management import base
from reports.management.reading import add_reading_arguments, chosen_table


class Command(base.Command):
    help = "Allocates the risk of a table of scenarios to its units, in eight ways. Needs no database."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("table", type=Path, help="one P&L column for each unit, and optionally a probability")
        parser.add_argument("--confidence", type=float, default=0.99, help="(default 0.99)")
        parser.add_argument("--measure", choices=MEASURES, default="var", help="behind the first five allocations")
        parser.add_argument("--losses", action="store_true", help="the table's numbers are losses, not gains")
        parser.add_argument("--no-shapley", action="store_true", help="leave out the one allocation that is slow")
        base.add_out_argument(parser)
        add_reading_arguments(parser)

    def run(self, options: dict[str, Any]) -> None:
        require_confidence(options["confidence"])
        table = chosen_table(options["table"], options)
        outcomes = read_outcomes(table, losses=options["losses"])
        losses, findings = 0.0 - outcomes.pnl, list(table.findings)
        measure = Measure(options["measure"], options["confidence"], losses.shape[1], outcomes.probabilities)
        figures, shares = (
            totals(losses.sum(axis=0), measure),
            allocate(losses, measure, None if options["no_shapley"] else 1),
        )
        result = {
            "measure": measure.name,
            "confidence": measure.confidence,
            "scenarios": measure.count,
            "total": figures,
            "subadditive": is_subadditive(figures[measure.name], shares["undiversified"]),
            "units": {
                unit: {name: number_or_none(each[row]) for name, each in shares.items()}
                for row, unit in enumerate(outcomes.names)
            },
            "unallocated": {
                name: number_or_none(left) for name, left in unallocated(shares, figures, measure.name).items()
            },
        }
        if not result["subadditive"]:
            message = "The total's VaR exceeds the sum of the units'. VaR is not subadditive here: use --measure tvar."
            findings.append(Finding("not_subadditive", "warning", message))
        if len(losses) > MOST_UNITS_EXACT and not options["no_shapley"]:
            findings.append(Finding("sampled_shapley", "info", "The Shapley values come from sampled orders of entry."))
        self.present(
            result, findings, allocation_sections(result), base.Heading("Allocation", table.source), options["out"]
        )
