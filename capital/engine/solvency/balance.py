"""The table `balance`: own funds, given charges, and the other single figures that an insurer supplies."""

from collections.abc import Mapping

from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.solvency.input_tables import NOT_POSITIVE, SIGNED

Balance = Mapping[str, float]
"""Amounts by item. An item that was not given is absent, which the findings tell apart from a written zero."""

REQUIRED_ITEMS = ("tier1", "mcr_floor")
# A ratio above this was surely written in percent.
HIGHEST_WARNING_RATIO = 10


def balance_of(rows: list[Record]) -> dict[str, float]:
    """Reads the table, and refuses missing items, wrong signs and percentages."""
    balance = {row["item"]: row["amount"] for row in rows}
    problems = [f"balance: the item {item} is missing. Add it." for item in REQUIRED_ITEMS if item not in balance]
    for item, amount in balance.items():
        if item in NOT_POSITIVE:
            if amount > 0:
                problems.append(f"balance: {item} must be zero or negative.")
        elif amount < 0 and item not in SIGNED:
            problems.append(f"balance: {item} must be zero or positive.")
    if balance.get("tax_rate", 0) > 1 or balance.get("warning_ratio", 0) > HIGHEST_WARNING_RATIO:
        problems.append("balance: tax_rate and warning_ratio are decimals, such as 0.25 and 1.3.")
    if problems:
        raise InputError(*problems)
    return balance
