"""The standard formula's audit trail: each position's and line's part in each sub-module, and how they add up.

In a workbook the formulas lead from a position's value to the basic SCR. A charge's cell has the name `trail_` and
its risk, such as `trail_equity`, and the aggregations refer to those names.
"""

from dataclasses import replace

from capital.engine.solvency.results import Solvency
from reports.documents.blocks import Section
from reports.kinds.solvency.documents.trail.aggregation import aggregation_section
from reports.kinds.solvency.documents.trail.market import market_sections
from reports.kinds.solvency.documents.trail.other_modules import default_section, underwriting_sections

# Of a longer list the largest parts are shown, and the others are added up by class.
MOST_ROWS_ON_A_PAGE = 100
MOST_ROWS_IN_A_WORKBOOK = 10_000


def trail_sections(result: Solvency, currency: str) -> list[Section]:
    """Gives the trail twice: as annexes for the page and the PDF, and at greater length for the workbook."""
    trail = result.get("audit_trail")
    if trail is None:
        return []
    modules = result["standard_formula"]["modules"]
    others = [
        *default_section(trail, modules["default"], currency),
        *underwriting_sections(trail, modules, currency),
        *aggregation_section(trail, currency),
    ]
    on_page = market_sections(trail, modules["market"], currency, MOST_ROWS_ON_A_PAGE) + others
    in_workbook = market_sections(trail, modules["market"], currency, MOST_ROWS_IN_A_WORKBOOK) + others
    annexes = [replace(section, shown="annex") for section in on_page]
    return annexes + [replace(section, shown="workbook") for section in in_workbook]
