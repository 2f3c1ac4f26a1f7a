from typing import Any

from capital.engine.core.records import InputTable, number, text
from capital.engine.solvency.formula import SCR_ITEMS, solvency_capital
from capital.engine.solvency.rules import solvency_rules_on
from capital.readers.records import read_records
from reports.kinds import SOLVENCY
from reports.kinds.solvency.documents.capital import solvency_sections
from reports.kinds.solvency.documents.templates import formula_template, template_sections
from reports.management import base
from reports.management.reading import chosen_table
from reports.management.yearly import YearCommand

CHARGES = InputTable("charge", ("item",), {"item": text("Which charge.", *SCR_ITEMS), "amount": number("Its amount.")})


class Command(YearCommand):
    help = "Computes the Solvency II SCR of a book folder, or from a table of charges. Needs no database."
    source_help = "an insurer's book folder, or a table of item and amount"

    def run(self, options: dict[str, Any]) -> None:
        if options["source"].is_dir():
            result, findings, heading = self.simulate(SOLVENCY, "Solvency", options)
            sections = [*solvency_sections(result, heading.subject, heading.currency), *template_sections(result)]
            # As for a table, these three are the standard formula's, so that they belong together.
            result |= {name: result["standard_formula"][name] for name in ("bscr", "diversification", "scr")}
        else:
            table, rules = chosen_table(options["source"], options), solvency_rules_on(options["date"])
            rows, findings = read_records(table, CHARGES)
            result = dict(solvency_capital({row["item"]: row["amount"] for row in rows}, rules), rules=rules.label)
            heading, sections = base.Heading("Solvency", table.source, options["date"]), [formula_template(result)]
            findings = findings + table.findings
        self.present(result, findings, sections, heading, options["out"])
