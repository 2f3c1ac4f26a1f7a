"""Every table of records, by the name of its file."""

from capital.engine.at_risk.layouts import AT_RISK_LAYOUTS
from capital.engine.frtb.classes import FRTB_LAYOUTS
from capital.engine.records import Layout
from capital.engine.solvency.layouts import SOLVENCY_LAYOUTS
from capital.engine.year.layouts import YEAR_LAYOUTS

LAYOUTS: dict[str, Layout] = AT_RISK_LAYOUTS | YEAR_LAYOUTS | SOLVENCY_LAYOUTS | FRTB_LAYOUTS
