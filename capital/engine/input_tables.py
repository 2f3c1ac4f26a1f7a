"""Every table of records, by the name of its file."""

from capital.engine.core.records import Layout
from capital.engine.one_year.input_tables import YEAR_LAYOUTS
from capital.engine.regimes.frtb.classes import FRTB_LAYOUTS
from capital.engine.risk.at_risk.input_tables import AT_RISK_LAYOUTS
from capital.engine.solvency.input_tables import SOLVENCY_LAYOUTS

LAYOUTS: dict[str, Layout] = AT_RISK_LAYOUTS | YEAR_LAYOUTS | SOLVENCY_LAYOUTS | FRTB_LAYOUTS
