from typing import Any

from reports.kinds import ECONOMIC_CAPITAL
from reports.kinds.economic.document import economic_sections
from reports.management.yearly import YearCommand


class Command(YearCommand):
    help = "Computes a book folder's economic capital, its allocation and RAROC. Needs no database."

    def run(self, options: dict[str, Any]) -> None:
        result, findings, heading = self.simulate(ECONOMIC_CAPITAL, "Economic capital", options)
        sections = economic_sections(result, heading.subject, heading.currency, None)
        self.present(result, findings, sections, heading, options["out"])
