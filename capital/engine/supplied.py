"""Figures that the bank supplies instead of AtRisk computing them."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

WHOLE_ENTITY = ""

# The items of each table. `pnl` is by portfolio; the others are for the whole entity.
SUPPLIED_ITEMS = {
    "pnl": ("actual", "hypothetical"),
    "history": ("var_1d", "var_10d", "stressed_var_10d", "hypothetical", "actual"),
    "charges": ("irc", "crm", "crm_net_long", "crm_net_short"),
}


class SuppliedKey(NamedTuple):
    table: str
    item: str
    day: date
    portfolio: str = WHOLE_ENTITY


Supplied = Mapping[SuppliedKey, float]
