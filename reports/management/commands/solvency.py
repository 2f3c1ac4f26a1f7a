from capital.engine.core.records import InputTable, number, text
from capital.engine.solvency.formula import SCR_ITEMS, solvency_capital
from capital.engine.solvency.rules import solvency_rules_on
from capital.readers.tables.records import read_records
from reports.kinds.solvency.documents.capital import solvency_sections
from reports.kinds.solvency.documents.templates import formula_template, template_sections
from reports.kinds.solvency.documents.trail import trail_sections
from reports.kinds.solvency.report import SOLVENCY_REPORT
from reports.management import base
from reports.management.one_year import OneYearCommand
from reports.management.reading import chosen_table
from reports.management.standalone import Heading

TITLE = "Solvency"
CHARGES = InputTable("charge", ("item",), {"item": text("Which charge.", *SCR_ITEMS), "amount": number("Its amount.")})
FORMULA_TOTALS = ("bscr", "diversification", "scr")


class Command(OneYearCommand):
    help = "Computes the Solvency II SCR of a book folder, or from a table of charges. Needs no database."
    source_help = "an insurer's book folder, or a table of item and amount"

    def run(self, options: base.Options) -> None:
        if options["source"].is_dir():
            self._from_book(options)
        else:
            self._from_charges(options)

    def _from_book(self, options: base.Options) -> None:
        year = self.simulate(SOLVENCY_REPORT, TITLE, options)
        sections = solvency_sections(year.result, year.heading.subject, year.heading.currency)
        sections += template_sections(year.result)
        if options["out"]:
            sections += trail_sections(year.result, year.heading.currency)
        result = year.as_json()
        # As for a table of charges, these are the standard formula's, so that they belong together.
        for name in FORMULA_TOTALS:
            result[name] = year.result["standard_formula"][name]
        self.present(result, year.findings, sections, year.heading, options["out"])

    def _from_charges(self, options: base.Options) -> None:
        table = chosen_table(options["source"], options)
        rules = solvency_rules_on(options["date"])
        rows, findings = read_records(table, CHARGES)
        scr = solvency_capital({row["item"]: row["amount"] for row in rows}, rules)
        result = {**scr, "rules": rules.label}
        heading = Heading(TITLE, table.source, options["date"])
        self.present(result, findings + table.findings, [formula_template(scr)], heading, options["out"])
