"""Figures that the bank supplies instead of AtRisk computing them."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

WHOLE_ENTITY = ""
"""Stands in place of a portfolio's name on a figure for the entity as a whole."""

# The groups of non-modellable factors in the FRTB's stress scenario measure.
SES_GROUPS = ("idiosyncratic_credit", "idiosyncratic_equity", "other")
STANDARDISED_CHARGES = ("sa_model_desks", "sa_other_desks", "sa_all_desks")
US_ADD_ONS = ("specific_debt", "specific_equity", "specific_other", "specific_advanced", "de_minimis")
CONTROL_TOTALS = "control_totals"
"""The source system's count and value of each portfolio's trades. They are reconciled to, and decide no figure."""
# The column that names whose figure it is. The other tables are for the whole entity.
SUPPLIED_BY = {"pnl": "portfolio", "desk_charges": "portfolio", "stress_losses": "factor", CONTROL_TOTALS: "portfolio"}
# The figures that each table may hold.
SUPPLIED_ITEMS = {
    "pnl": ("actual", "hypothetical", "risk_theoretical"),
    "history": ("var_1d", "var_10d", "stressed_var_10d", "hypothetical", "actual"),
    "charges": ("irc", "crm", "crm_net_long", "crm_net_short", *US_ADD_ONS, "drc", *STANDARDISED_CHARGES),
    "desk_charges": ("standardised",),
    "stress_losses": SES_GROUPS,
    CONTROL_TOTALS: ("count", "value"),
}


class SuppliedKey(NamedTuple):
    """What one supplied amount is."""

    table: str
    item: str
    day: date
    portfolio: str = WHOLE_ENTITY
    """Whose figure it is. In `stress_losses` that is a factor."""


Supplied = Mapping[SuppliedKey, float]


def series_of(supplied: Supplied, table: str, item: str, owner: str = WHOLE_ENTITY) -> list[tuple[date, float]]:
    """The days and amounts supplied for one item of one owner, the oldest first."""
    series = []
    for key, amount in supplied.items():
        if key.item == item and key.table == table and key.portfolio == owner:
            series.append((key.day, amount))
    return sorted(series)
