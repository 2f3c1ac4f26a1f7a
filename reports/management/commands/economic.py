from reports.kinds.economic.document import economic_sections
from reports.kinds.economic.report import ECONOMIC_REPORT
from reports.management import base
from reports.management.one_year import OneYearCommand


class Command(OneYearCommand):
    help = "Computes a book folder's economic capital, its allocation and RAROC. Needs no database."

    def run(self, options: base.Options) -> None:
        year = self.simulate(ECONOMIC_REPORT, "Economic capital", options)
        sections = economic_sections(year.result, year.heading.subject, year.heading.currency, None)
        self.present(year.as_json(), year.findings, sections, year.heading, options["out"])
