"""Every table of records, by the name of its file."""

from capital.engine.at_risk.layouts import AT_RISK_LAYOUTS
from capital.engine.records import Layout

LAYOUTS: dict[str, Layout] = {**AT_RISK_LAYOUTS}
