"""Every table of records, by the name of its file.

Importing this also registers the regimes, which whoever reads a book's parameters needs.
"""

import capital.engine.regimes.registry  # noqa: F401
from capital.engine.core.records import InputTable
from capital.engine.one_year.input_tables import YEAR_TABLES
from capital.engine.regimes.frtb.classes import FRTB_TABLES
from capital.engine.risk.at_risk.input_tables import AT_RISK_TABLES
from capital.engine.solvency.input_tables import SOLVENCY_TABLES

INPUT_TABLES: dict[str, InputTable] = AT_RISK_TABLES | YEAR_TABLES | SOLVENCY_TABLES | FRTB_TABLES
ONCE_IGNORED_TABLES = (
    "assets",
    "business_plan",
    "default_rates",
    "factor_correlations",
    "fund_holdings",
    "hedges",
    "plan_stresses",
    "volatilities",
)
"""Release 0.1 ignored files with these names, so a book may hold one that means something else."""
